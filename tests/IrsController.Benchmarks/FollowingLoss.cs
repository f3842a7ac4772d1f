using IrsController.Beamforming.Training;
using IrsController.Simulation.Tests;

namespace IrsController.Benchmarks;

/// <summary>The mean loss against the exact optimum over every reading after the first training, probes included.</summary>
internal static class FollowingLoss
{
    /// <summary>The follower was tuned on rooms 100 to 115.</summary>
    private const int FirstRoom = 2000;
    private const double WalkMm = 1200;
    private const int StillReadings = 600;

    [Benchmark("following")]
    public static void Run(int rooms = 16)
    {
        foreach (var powers in new[] { true, false })
        {
            var kind = powers ? "Powers" : "Responses";
            var seeds = Enumerable.Range(FirstRoom, rooms).ToArray();
            var still = seeds.Average(seed => Still(new(seed, powers)));
            Report.Target(still <= 0.3, $"{kind}, still: the probes cost {still:F2} dB (at most 0.3)");
            foreach (var (speed, outlierShare) in new[] { (1, 0.0), (3, 0.0), (1, 0.05) })
            {
                var walks = Array.ConvertAll(seeds, seed => Walk(new(seed, powers, outlierShare), speed));
                var loss = walks.Average(walk => walk.FollowedDb);
                var text =
                    $"{kind}, {speed} mm a reading, {outlierShare:P0} outliers: {loss:F2} dB, at worst {walks.Max(walk => walk.FollowedDb):F2}, "
                    + $"{walks.Sum(walk => walk.Retrainings)} retrainings; the first pattern ends {walks.Average(walk => walk.HeldDb):F1} short";
                Report.Target(loss <= 2, $"{text} (at most 2)");
            }
        }
    }

    private static double Still(WalkingBench bench)
    {
        var trained = TrainingMethods.Run(bench.Job, bench);
        return bench.Follow(trained, StillReadings) - bench.LossDb(trained.States);
    }

    /// <summary>The receiver walks during the training too.</summary>
    private static (double FollowedDb, double HeldDb, int Retrainings) Walk(WalkingBench bench, double mmPerReading)
    {
        bench.MmPerReading = mmPerReading;
        var trained = TrainingMethods.Run(bench.Job, bench);
        var readings = (int)(WalkMm / mmPerReading);
        return (bench.Follow(trained, readings), bench.LossDb(trained.States), bench.Retrainings);
    }
}
