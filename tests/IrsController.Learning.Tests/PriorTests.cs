using System.Numerics;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Learning.Estimation;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

public sealed class PriorTests
{
    private static readonly SurfaceModel Small = Panel(8, 8);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_remembered_channel_needs_few_readings_and_a_wrong_one_costs_little(bool powers)
    {
        var seeds = Enumerable.Range(1, 6).ToArray();
        var priors = Array.ConvertAll(seeds, seed => Fit(Rayleigh(seed, 64), 128, powers: false, null).Fit.AsPrior());
        Assert.InRange(seeds.Average(seed => Fit(Changed(seed), 16, powers, null).LossDb), 4, 40);
        Assert.InRange(seeds.Average(seed => Fit(Changed(seed), 16, powers, priors[seed - 1]).LossDb), 0, 1.5);
        Assert.InRange(seeds.Average(seed => Fit(Waves(seed, Small), 96, powers, priors[seed - 1]).LossDb), 0, 1);
    }

    /// <summary>Weaker, in another phase, and with another direct path.</summary>
    private static Channel Changed(int seed) =>
        Channel.FromCascade(
            64,
            LinkShape.Scalar,
            [seed % 2 * 2],
            [.. Rayleigh(seed, 64).ToCascade().ToArray().Select(path => path * Complex.FromPolarCoordinates(0.4, seed))]
        );

    private static (ChannelFit Fit, double LossDb) Fit(Channel channel, int readings, bool powers, ChannelPrior prior)
    {
        var bench = new Hidden(channel, Small).Bench(powers);
        var estimator = new ChannelEstimator(Small, 1, () => { }) { Prior = prior };
        var random = new Random(2);
        foreach (var states in Enumerable.Range(0, readings).Select(_ => Small.RandomPattern(random)))
        {
            estimator.Add(new(states, bench.Measure(states)));
        }

        var fit = estimator.Fit();
        return (fit, bench.LossDb(StrongestPattern.Of(fit.Channel, Small.Table)));
    }
}
