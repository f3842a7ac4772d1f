using IrsController.Benches;
using IrsController.Learning.Following;

namespace IrsController.Benchmarks.Learning;

/// <summary>
/// The mean loss against the exact optimum over every reading after the first training, probes included.
/// </summary>
internal static class FollowingLoss
{
    /// <summary>The follower was tuned on rooms 100 to 123.</summary>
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
            Walks($"{kind}, 1 mm a reading", seeds, seed => Walk(new(seed, powers), 1));
            Walks($"{kind}, 3 mm a reading", seeds, seed => Walk(new(seed, powers), 3));
            Walks($"{kind}, 1 mm and 5% outliers", seeds, seed => Walk(new(seed, powers, outlierShare: 0.05), 1));
            Walks($"{kind}, 1 mm during the training too", seeds, seed =>
                Walk(new(seed, powers) { MmPerReading = 1 }, 1)
            );
        }
    }

    private static void Walks(
        string name,
        int[] seeds,
        Func<int, (double FollowedDb, double HeldDb, int Retrainings)> walk
    )
    {
        var walks = seeds.Select(walk).ToArray();
        var loss = walks.Average(each => each.FollowedDb);
        Report.Target(
            loss <= 2,
            $"{name}: {loss:F2} dB (at most 2), at worst {walks.Max(each => each.FollowedDb):F2}, with "
                + $"{walks.Sum(each => each.Retrainings)} new trainings; "
                + $"the first pattern ends {walks.Average(each => each.HeldDb):F1} short"
        );
    }

    private static double Still(WalkingBench bench)
    {
        var trained = TrainingOnTheMove.Run(bench.Job, bench);
        return bench.Follow(trained, StillReadings) - bench.LossDb(trained.States);
    }

    private static (double FollowedDb, double HeldDb, int Retrainings) Walk(WalkingBench bench, double mmPerReading)
    {
        var trained = TrainingOnTheMove.Run(bench.Job, bench);
        bench.MmPerReading = mmPerReading;
        var readings = (int)(WalkMm / mmPerReading);
        return (bench.Follow(trained, readings), bench.LossDb(trained.States), bench.Retrainings);
    }
}
