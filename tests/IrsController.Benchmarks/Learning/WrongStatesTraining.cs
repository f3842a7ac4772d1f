using IrsController.Beamforming;
using IrsController.Benches;

namespace IrsController.Benchmarks.Learning;

/// <summary>Trainings that are told ideal states, on boards that have others.</summary>
internal static class WrongStatesTraining
{
    /// <summary>The method was tuned on the channels from 100 to 139.</summary>
    private const int FirstChannel = 500;

    private const double TargetDb = 0.5;
    private const int TargetReadings = 400;
    private const double SharpWorstDb = 1.2;
    private const double MostOverclaimDb = 0.7;

    /// <summary>Above what a random pattern reflects. The channels take them in turn.</summary>
    private static readonly double[] DirectPathsDb = [-30, -10, 0, 6, 12];

    private static readonly (string Name, Func<int, int, StateTable> Of)[] Tables =
    [
        ("Gray code", (bits, _) => WrongStates.Gray(bits)),
        ("Reversed bits", (bits, _) => WrongStates.ReversedBits(bits)),
        ("Lossy, uneven states", WrongStates.Lossy),
        ("A varactor of 275 degrees", (bits, _) => WrongStates.Varactor(bits)),
        ("Shuffled states", WrongStates.Shuffled),
    ];

    [Benchmark("wrong-states", Slow = true)]
    public static void Table(int channels = 20)
    {
        var factory = TrainingQuality.Factory();
        foreach (var bits in (int[])[2, 3])
        {
            var right = Train(channels, factory, _ => StateTable.Ideal(bits));
            Report.Target(!right.Any(run => run.HasLearnt), Describe($"Ideal states, {bits} bits", right, "no alarm"));
            foreach (var (name, of) in Tables)
            {
                var runs = Train(channels, factory, number => of(bits, number));
                Report.Target(
                    runs.Average(run => run.LossDb) <= TargetDb && runs.Average(run => run.Readings) <= TargetReadings,
                    Describe($"{name}, {bits} bits", runs, $"{TargetDb} dB in {TargetReadings}")
                );
            }
        }

        Sharp(channels);
    }

    [Benchmark("sharp-varactor", Slow = true)]
    public static void Sharp(int channels = 20)
    {
        var factory = TrainingQuality.Factory();
        foreach (var (bits, resonance) in new[] { (8, 0.5), (6, 0.3) })
        {
            var runs = Train(channels, factory, _ => WrongStates.SharpVaractor(bits, resonance: resonance));
            var overclaims = runs.Count(run => run.LossDb - run.ExpectedDb > MostOverclaimDb);
            Report.Target(
                runs.Max(run => run.LossDb) <= SharpWorstDb && overclaims == 0,
                Describe($"A sharp varactor, {bits} bits", runs, $"{SharpWorstDb} dB at worst")
                    + $"; {overclaims} lost {MostOverclaimDb} dB more than they stated"
            );
        }
    }

    private static Run[] Train(int channels, RayTraced? factory, Func<int, StateTable> truthOf) =>
        [
            .. Enumerable
                .Range(FirstChannel, channels)
                .Select(number =>
                {
                    var truth = truthOf(number);
                    var directDb = DirectPathsDb[number % DirectPathsDb.Length];
                    var bench = WrongStates.Hide(number, truth, directDb, factory).Bench(powers: true, number);
                    var result = bench.Train();
                    return new Run(
                        bench.LossDb(result.States),
                        result.ExpectedShortfallDb,
                        bench.Readings,
                        result.LearntStates is not null,
                        result.MeasuredStates is { } measured ? WrongStates.WorstError(measured, truth) : null
                    );
                }),
        ];

    private static string Describe(string name, Run[] runs, string target) =>
        $"{name}: {runs.Average(run => run.LossDb):F2} dB short (expected {runs.Average(run => run.ExpectedDb):F2}, "
        + $"worst {runs.Max(run => run.LossDb):F2}) in {runs.Average(run => run.Readings):F0} readings ({target}); "
        + $"learnt in {runs.Count(run => run.HasLearnt)} and measured in {runs.Count(run => run.Error is not null)} "
        + $"of {runs.Length}, the worst state to {runs.Average(run => run.Error?.Degrees):F1} degrees "
        + $"and {runs.Average(run => run.Error?.Db):F2} dB";

    private sealed record Run(
        double LossDb,
        double? ExpectedDb,
        int Readings,
        bool HasLearnt,
        (double Degrees, double Db)? Error
    );
}
