using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Formats.Arrays;
using IrsController.Formats.Channels;

namespace IrsController.Tests.Fitting;

/// <summary>Logs that are short, noisy or mostly floor, where a linearised fit is too sure of itself.</summary>
public sealed class FewReadingsTests
{
    [Theory]
    [InlineData("fit-beam-called-outlier/sweep.csv", "truth.npz", 3, 10, -71.6)]
    [InlineData("fit-good-model-declined/random.csv", "random-truth.npz", 2, 36, -61)]
    [InlineData("fit-good-model-declined/sweep.csv", "sweep-truth.npz", 3, 10, -70.5)]
    [InlineData("fit-misses-single-wave/random.csv", "truth.npz", 2, 36, -61)]
    public void The_proposal_is_near_the_optimum_and_no_flaw_is_invented(
        string log,
        string truth,
        int bits,
        int columns,
        double leastDbm
    )
    {
        var path = Rig.InRepository($"tests/cases/lab-logs/{log}");
        truth = Path.Combine(Path.GetDirectoryName(path), truth);
        var fit = Irsctl.Json("fit", path, "--bits", $"{bits}", "--columns", $"{columns}");
        var response = ChannelFile.Read(truth, new()).Channel.Response(fit.States(), StateTable.Ideal(bits))[0];
        var floorMw = ArrayFile.Read(truth, all => all.Single(each => each.Name == "floor_mw").Reals()[0]);
        var trueDbm = 10 * Math.Log10(Math.Pow(response.Magnitude, 2) + floorMw);
        Assert.InRange(trueDbm, leastDbm, 0);
        Assert.Empty(fit["outliers"].AsArray());
        Assert.DoesNotContain("drift", fit["warnings"].ToJsonString());
        Assert.Equal(
            File.ReadLines(path).Skip(1).Max(row => double.Parse(row.Split(',')[^1])),
            (double)fit["bestMeasuredDbm"],
            0.01
        );
        if (fit["predictedIntervalDbm"] is { } interval)
        {
            Assert.InRange(trueDbm, (double)interval[0], (double)interval[1]);
            Assert.InRange((double)fit["predictedDbm"], (double)fit["bestMeasuredDbm"], 0);
        }
    }

    [SkippableFact]
    public void Measured_random_patterns_find_the_beam()
    {
        var places = ScoredLog.RandomBeams(Rig.Shared("data/ucla-random-beams/readings.npz"), "los", 36);
        Assert.All(places.Where((_, place) => place % 60 == 1), log => Assert.InRange(log.LossDb(log.Fit()), -10, 3));
    }
}
