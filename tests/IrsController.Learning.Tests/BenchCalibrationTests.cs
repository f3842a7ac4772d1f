using System.Numerics;
using IrsController.Beamforming;
using IrsController.Benches;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

public sealed class BenchCalibrationTests
{
    private static readonly SurfaceModel Small = Panel(8, 8);

    /// <summary>Not square, so that rows and columns are no mirror images of each other.</summary>
    private static readonly SurfaceModel Oblong = Panel(16, 12);

    [Theory]
    [InlineData("Rows")]
    [InlineData("Columns")]
    [InlineData("SerpentineRows")]
    [InlineData("SerpentineColumns")]
    [InlineData("ReversedBytes")]
    [InlineData("Blocks8x8")]
    public void The_wiring_is_named_as_a_rule_and_never_wrongly(string order)
    {
        var findings = Enumerable
            .Range(1, 4)
            .Select(seed =>
                new Hidden(Waves(seed, Oblong), Oblong).WiredAs(order).Bench(powers: false, seed).Calibrate(384).Wiring
            )
            .Where(finding => finding is not null)
            .ToArray();
        Assert.InRange(findings.Length, 2, 4);
        Assert.All(findings, finding => Assert.Equal([order], finding.Orders));
        Assert.All(findings, finding => Assert.Equal(order == "Rows", finding.CostDb is null));

        // A wave that is nearly its own mirror image loses little, so the cost is judged on average.
        Assert.InRange(findings.Average(finding => finding.CostDb) ?? 3, 3, 40);
    }

    [Fact]
    public void A_channel_without_waves_names_no_wiring() =>
        Assert.All(Enumerable.Range(1, 8), seed =>
            Assert.Null(new Hidden(Rayleigh(seed, 64), Small).Bench(powers: false, seed).Calibrate(200).Wiring)
        );

    [Fact]
    public void Noise_drift_and_range_are_those_that_were_planted()
    {
        const double DbPerReading = 0.004;
        var channel = Waves(2, Small);
        var bench = new SimulatedBench(
            Small,
            1,
            new BenchReceiver(() => channel, Powers: true) { NoiseDb = 0.3, WholeDb = false }
        )
        {
            ReadingTime = TimeSpan.FromSeconds(0.5),
            Spoil = (reading, response) => response * Decibels.ToAmplitude(DbPerReading * reading),
        };
        var found = bench.Calibrate(512);
        Assert.Equal(512, bench.Readings);
        Assert.Equal(512, found.Readings);
        Assert.Equal(0.3, found.NoiseDb.Value, 0.1);
        Assert.Equal(120 * DbPerReading, found.DriftDbPerMinute.Value, 0.1);

        var random = new Random(1);
        var randomPower = Enumerable
            .Range(0, 2000)
            .Average(_ => Decibels.ToPower(bench.TrueDb(random.RandomPattern(64, 1))));
        Assert.Equal(bench.TrueDb(bench.Optimum()) - Decibels.FromPower(randomPower), found.RangeDb.Value, 0.7);
    }

    [Fact]
    public void What_the_readings_cannot_tell_is_null()
    {
        var quick = new Hidden(Waves(2, Small), Small).Bench(powers: true).Calibrate(96);
        Assert.Null(quick.DriftDbPerMinute);
        Assert.Null(quick.Trained.MeasuredStates);
        Assert.Null(quick.Trained.SuspectElements);

        var flat = new Hidden(Channel.FromCascade(64, LinkShape.Scalar, [10], new Complex[64]), Small);
        var dead = flat.Bench(powers: true).Calibrate();
        Assert.False(dead.ShowsSurface);
        Assert.Null(dead.RangeDb);
        Assert.Null(dead.Wiring);
    }
}
