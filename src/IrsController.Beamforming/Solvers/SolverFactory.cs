using System.Numerics;

namespace IrsController.Beamforming.Solvers;

internal static class SolverFactory
{
    public static ISolver Create(SolverSettings settings, double snrDb) =>
        settings.Algorithm switch
        {
            Algorithm.Iterative => new IterativeSolver(settings.MaxSweeps),
            Algorithm.Refined => new RefinedSolver(settings, snrDb),
            Algorithm.Direct => new DirectSolver(settings.MaxSweeps),
            Algorithm.Sdr => new SdrSolver(settings.Seed),
            Algorithm.Admm => new AdmmSolver(),
            Algorithm.Ao => new AoSolver(settings, snrDb),
            Algorithm.Random => new RandomSolver(settings.Seed),
            _ => throw new ArgumentOutOfRangeException(nameof(settings)),
        };

    public static IContinuousSolver CreateContinuous(SolverSettings settings, double snrDb)
    {
        var solver = Create(
            settings.Algorithm == Algorithm.Iterative ? settings with { Algorithm = Algorithm.Direct } : settings,
            snrDb
        );
        return solver as IContinuousSolver ?? new FinestTable(solver);
    }

    /// <summary>Refuses a size that the algorithm cannot handle, before any estimate arrives.</summary>
    public static void CheckSize(Algorithm algorithm, int elements)
    {
        var limit = algorithm switch
        {
            Algorithm.Sdr => SdrSolver.MaxElements,
            Algorithm.Admm => AdmmSolver.MaxElements,
            _ => Limits.MaxElements,
        };
        if (elements > limit)
        {
            throw new InputException(
                $"The algorithm {algorithm} works on an M x M matrix and takes at most {limit} elements, not {elements}. "
                    + "Use Iterative or Refined, or switch elements together with Surface:Group."
            );
        }
    }

    /// <summary>The rate searches move between states, so they get 256 phases. Rounding to those costs 0.0002 dB.</summary>
    private sealed class FinestTable(ISolver solver) : IContinuousSolver
    {
        private readonly StateTable table = StateTable.Ideal(Limits.MaxPhaseBits);

        public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
        {
            var states = new byte[channel.Elements];
            var outcome = solver.Solve(channel, table, states);
            Array.ConvertAll(states, state => table[state]).CopyTo(reflections);
            return outcome;
        }
    }
}
