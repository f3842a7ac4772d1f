using IrsController.Benches;

namespace IrsController.Benchmarks.Learning;

/// <summary>
/// The daemon's mean loss against the exact optimum over every reading after the first training, probes included.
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
            var still = seeds
                .Select(seed => new Walk(seed, powers).Follow(StillReadings, _ => 0))
                .Average(walk => walk.LossDb - walk.HeldLossDb);
            Report.Target(still <= 0.3, $"{kind}, still: the probes cost {still:F2} dB (at most 0.3)");
            Walks($"{kind}, 1 mm a reading", seeds, seed => Follow(new(seed, powers), 1));
            Walks($"{kind}, 3 mm a reading", seeds, seed => Follow(new(seed, powers), 3));
            Walks($"{kind}, 1 mm and 5% outliers", seeds, seed => Follow(new(seed, powers, outlierShare: 0.05), 1));
            Walks($"{kind}, 1 mm during the training too", seeds, seed =>
                Follow(new(seed, powers) { MmInTraining = 1 }, 1)
            );
        }
    }

    private static void Walks(string name, int[] seeds, Func<int, WalkResult> walk)
    {
        var walks = seeds.Select(walk).ToArray();
        var loss = walks.Average(each => each.LossDb);
        Report.Target(
            loss <= 2,
            $"{name}: {loss:F2} dB (at most 2), at worst {walks.Max(each => each.LossDb):F2}, with "
                + $"{walks.Sum(each => each.Retrainings)} new trainings; "
                + $"the first pattern ends {walks.Average(each => each.HeldLossDb):F1} short"
        );
    }

    private static WalkResult Follow(Walk walk, double mmPerReading) =>
        walk.Follow((int)(WalkMm / mmPerReading), _ => mmPerReading);
}
