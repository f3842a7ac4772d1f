using IrsController.Benches;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

/// <summary>A pattern is given up only for one that has measured better.</summary>
public sealed class EarlierPatternTests
{
    private static readonly Beamforming.SurfaceModel Small = Panel(6, 6);

    [Theory]
    [InlineData(true, 0, int.MaxValue)]
    [InlineData(false, 0, int.MaxValue)]
    [InlineData(true, 25, int.MaxValue)]
    [InlineData(false, 25, int.MaxValue)]
    [InlineData(true, 0, 100)]
    [InlineData(true, 0, 200)]
    [InlineData(false, 10, 100)]
    public void A_pause_of_the_transmitter_costs_a_good_pattern_nothing(bool powers, int from, int until) =>
        Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var bench = new Hidden(Waves(seed, Small), Small).Bench(powers, seed, floorDb: -15);
            bench.Spoil = (reading, response) => reading > from && reading < until ? 0 : response;
            var result = bench.Train(bench.Job() with { Earlier = bench.Optimum(), DefendsEarlier = true });
            Assert.InRange(bench.LossDb(result.States), -1e-9, 0.7);
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_poor_pattern_is_still_replaced(bool powers) => Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var bench = new Hidden(Waves(seed, Small), Small).Bench(powers, seed);
            var result = bench.Train(
                bench.Job() with
                {
                    Earlier = Small.RandomPattern(new(seed)),
                    DefendsEarlier = true,
                }
            );
            Assert.InRange(bench.LossDb(result.States), -1e-9, 0.7);
            Assert.False(result.IsFruitless);
        });
}
