using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;

namespace IrsController.Benchmarks;

/// <summary>Refined for nulls and several receivers, on known Rayleigh channels.</summary>
internal static class ObjectiveSolvers
{
    private const int Elements = 256;
    private const int FirstSeed = 9000;
    private const double AllowedMs = 50;

    private static readonly (
        Objective Objective,
        string Split,
        string? Weights,
        int Tx,
        int Subcarriers,
        int Bits
    )[] Cases =
    [
        (Objective.MaxMin, "1,1", null, 1, 1, 1),
        (Objective.MaxMin, "1,1,1,1", null, 1, 1, 2),
        (Objective.MaxMin, "1,1,1,1", null, 4, 1, 3),
        (Objective.MaxMin, "2,2", null, 4, 1, 2),
        (Objective.MaxMin, "1,1", null, 1, 16, 1),
        (Objective.Maximise, "1,1,1", "1,2,1", 1, 1, 1),
        (Objective.Maximise, "1,1", "1,-1", 1, 1, 1),
        (Objective.Maximise, "1,1,1,1", "1,1,-1,-1", 1, 1, 2),
        (Objective.Maximise, "1,1,2", "1,1,-1", 4, 1, 2),
        (Objective.Minimise, "1,1", null, 1, 1, 1),
        (Objective.Minimise, "1,1,1,1", null, 1, 1, 2),
        (Objective.Minimise, "2,2", null, 4, 4, 2),
    ];

    /// <summary>The rival is Ao with starts of its own, which Refined does not see.</summary>
    [Benchmark("objectives")]
    public static void AgainstAscent(int channels = 16)
    {
        foreach (var (objective, split, weights, tx, subcarriers, bits) in Cases)
        {
            var receivers = ReceiverSet.Parse(split, weights)!;
            var shape = new LinkShape(receivers.All.Sum(receiver => receiver.RxAntennas), tx, subcarriers);
            var table = StateTable.Ideal(bits);
            var goal = new Goal(objective, 0, PowerAllocation.Equal, 0);
            var refined = new SolverSettings { Algorithm = Algorithm.Refined, Objective = objective };
            var leads = new List<double>();
            var milliseconds = new List<double>();
            for (var seed = FirstSeed; seed < FirstSeed + channels; seed++)
            {
                var channel = Rayleigh(Elements, shape, directScale: 8 * (seed % 3), seed);
                leads.Add(Merit(refined) - Merit(refined with { Algorithm = Algorithm.Ao, Seed = seed }));
                var before = Environment.CpuUsage.TotalTime;
                Merit(refined);
                milliseconds.Add((Environment.CpuUsage.TotalTime - before).TotalMilliseconds);

                double Merit(SolverSettings settings)
                {
                    var states = new byte[Elements];
                    SolverFactory.Create(settings, goal.SnrDb, receivers).Solve(channel, table, states);
                    return goal.Merit(receivers.Part(Reading.OfResponse(channel.Response(states, table), shape)));
                }
            }

            Report.Target(
                leads.Min() >= -1e-9 && milliseconds.Median() < AllowedMs,
                $"{objective} {split} {weights}, Nt {tx}, K {subcarriers}, {bits} bit(s): ahead of eight ascents by "
                    + $"{leads.Average():F3} {(objective == Objective.Minimise ? "dB" : "bit/s/Hz")}, "
                    + $"at least {leads.Min():F3}; {milliseconds.Median():F1} ms of CPU (under {AllowedMs})"
            );
        }
    }

    /// <summary>
    /// Sizes at the limits, each of which would run for long. The time is the processor's, not the wall's.
    /// </summary>
    [Benchmark("deadlines")]
    public static void Deadlines()
    {
        const double AllowedGapMs = 150;
        var deadline = TimeSpan.FromSeconds(1);
        (Algorithm, Objective, int, LinkShape, int)[] cases =
        [
            (Algorithm.Admm, Objective.Maximise, 512, new(16, 16, 4), 2),
            (Algorithm.Admm, Objective.Maximise, 512, new(16, 16, 32), 2),
            (Algorithm.Sdr, Objective.Maximise, 1024, new(4, 4), 2),
            (Algorithm.Sdr, Objective.Maximise, 1024, new(1, 1), 8),
            (Algorithm.Iterative, Objective.Maximise, 2048, new(2, 2, 1024), 8),
            (Algorithm.Direct, Objective.Maximise, 65_536, new(16, 16), 8),
            (Algorithm.Refined, Objective.Maximise, 65_536, new(1, 1), 8),
            (Algorithm.Refined, Objective.Maximise, 65_536, new(16, 16), 2),
            (Algorithm.Refined, Objective.Maximise, 8, new(64, 64, 512), 2),
            (Algorithm.Refined, Objective.Minimise, 65_536, new(4, 4), 8),
            (Algorithm.Refined, Objective.MaxMin, 8, new(64, 64, 512), 2),
            (Algorithm.Refined, Objective.MaxMin, 512, new(2, 1, 4096), 8),
        ];
        foreach (var (algorithm, objective, elements, shape, bits) in cases)
        {
            var channel = Rayleigh(elements, shape, directScale: 1, FirstSeed);
            var half = shape.RxAntennas / 2;
            var receivers = objective == Objective.MaxMin ? ReceiverSet.FromSplit([half, half], null) : null;
            var solver = SolverFactory.Create(new() { Algorithm = algorithm, Objective = objective }, 0, receivers);

            // The last case's garbage is not this one's work.
            GC.Collect();
            var started = Environment.CpuUsage.TotalTime;
            var asked = started;
            var longestGapMs = 0.0;
            var outcome = solver.Solve(channel, StateTable.Ideal(bits), new byte[elements], OutOfTime);
            OutOfTime();
            Report.Target(
                longestGapMs <= AllowedGapMs,
                $"{algorithm} {objective}, M {elements}, {shape}, {bits} bit(s): {(outcome.CutShort ? "cut" : "done")} "
                    + $"after {(asked - started).TotalSeconds:F2} s; at most {longestGapMs:F0} ms between checks"
            );

            bool OutOfTime()
            {
                var now = Environment.CpuUsage.TotalTime;
                longestGapMs = Math.Max(longestGapMs, (now - asked).TotalMilliseconds);
                asked = now;
                return now - started >= deadline;
            }
        }
    }

    private static Channel Rayleigh(int elements, LinkShape shape, double directScale, int seed)
    {
        var random = new Random(seed);
        Complex[] direct = [.. random.NextGaussians(shape.Length).Select(value => value * directScale)];
        var incident = random.NextGaussians(elements * shape.Subcarriers * shape.TxAntennas);
        var reflected = random.NextGaussians(elements * shape.Subcarriers * shape.RxAntennas);
        return Channel.FromHops(elements, shape, direct, incident, reflected);
    }
}
