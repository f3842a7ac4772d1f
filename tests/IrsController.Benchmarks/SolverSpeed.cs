using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;

namespace IrsController.Benchmarks;

internal static class SolverSpeed
{
    private const int Rounds = 9;

    /// <summary>The two sides take turns, so that a busy machine slows both alike.</summary>
    [Benchmark("speed")]
    public static void AgainstC()
    {
        using var yardstick = new Yardstick();
        (Algorithm, int, int, int, int, double)[] cases =
        [
            (Algorithm.Iterative, 64, 16, 16, 3, 1),
            (Algorithm.Iterative, 256, 1, 1, 1, 1),
            (Algorithm.Iterative, 256, 4, 4, 2, 1),
            (Algorithm.Iterative, 4096, 4, 4, 2, 1),
            (Algorithm.Iterative, 1024, 16, 16, 2, 1),
            (Algorithm.Refined, 256, 4, 4, 2, 400),
        ];
        foreach (var (algorithm, elements, rx, tx, bits, allowed) in cases)
        {
            var solve = new ColdSolve(algorithm, Yardstick.ChannelOf(elements, rx, tx), bits);
            var name = $"{algorithm} ({elements}, {rx}, {tx}, {bits})";
            var runs = algorithm == Algorithm.Refined ? 11 : 301;
            if (!yardstick.IsPresent)
            {
                Report.Line(
                    $"{name}: {solve.MedianMicroseconds(runs):F1} us; the C yardstick is not beside the checkout"
                );
                continue;
            }

            var rounds = Enumerable
                .Range(0, Rounds)
                .Select(_ => (C: yardstick.Run(elements, rx, tx, bits), Ours: solve.MedianMicroseconds(runs)))
                .ToArray();
            var ratio = rounds.Select(round => round.Ours / round.C.Microseconds).Median();
            var sameAnswer = Math.Abs(solve.Gain / rounds[0].C.Gain - 1) < 1e-5;
            Report.Target(
                ratio <= allowed && (sameAnswer || algorithm == Algorithm.Refined),
                $"{name}: {rounds.Select(round => round.Ours).Median():F1} us, C "
                    + $"{rounds.Select(round => round.C.Microseconds).Median():F1} us, ratio {ratio:F2} (at most "
                    + $"{allowed}){(sameAnswer ? ", same gain" : "")}"
            );
        }
    }

    [Benchmark("scaling")]
    public static void Scaling()
    {
        var perElement = new List<(double Nanoseconds, double Bytes)>();
        for (var elements = 256; elements <= Limits.MaxElements; elements *= 4)
        {
            var channel = Yardstick.ChannelOf(elements, 4, 4);
            var table = StateTable.Ideal(2);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var sweeps = new IterativeSolver(5).Solve(channel, table, new byte[elements]).Sweeps;
            var bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            perElement.Add(
                (
                    1000 * new ColdSolve(Algorithm.Iterative, channel, 2).MedianMicroseconds(101) / elements,
                    (double)bytes / elements
                )
            );
            Report.Line(
                $"M = {elements}: {perElement[^1].Nanoseconds:F0} ns and {perElement[^1].Bytes:F1} bytes of workspace "
                    + $"per element, {sweeps} sweeps"
            );
        }

        var time = perElement[^1].Nanoseconds / perElement[0].Nanoseconds;
        var memory = perElement[^1].Bytes / perElement[0].Bytes;
        Report.Target(
            time <= 2 && memory <= 2,
            $"per element at 65,536 against 256: time x {time:F2}, memory x {memory:F2} (at most 2)"
        );
    }

    private sealed class ColdSolve
    {
        private readonly ISolver solver;
        private readonly Channel channel;
        private readonly StateTable table;
        private readonly byte[] states;

        public ColdSolve(Algorithm algorithm, Channel channel, int bits)
        {
            solver = SolverFactory.Create(new() { Algorithm = algorithm }, 0);
            this.channel = channel;
            table = StateTable.Ideal(bits);
            states = new byte[channel.Elements];
            for (var warmed = 0.0; warmed < 1; )
            {
                warmed += Report.Seconds(Solve);
            }
        }

        public double Gain => channel.Response(states, table).Sum(value => value.Power());

        public double MedianMicroseconds(int runs) =>
            Enumerable.Range(0, runs).Select(_ => 1e6 * Report.Seconds(Solve)).ToArray().Median();

        private void Solve()
        {
            Array.Clear(states);
            solver.Solve(channel, table, states);
        }
    }
}
