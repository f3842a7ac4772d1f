using System.Numerics;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Joint;

namespace IrsController.Beamforming.Solvers;

public static class SolverFactory
{
    /// <param name="receivers">Null takes all receive antennas as one receiver.</param>
    /// <exception cref="InputException">The algorithm cannot take this objective.</exception>
    public static ISolver Create(SolverSettings settings, double snrDb, ReceiverSet? receivers = null)
    {
        CheckObjective(settings, receivers);
        var isJoint = !RaisesOneLink(settings, receivers);
        var minimise = settings.Objective == Objective.Minimise;
        return settings.Algorithm switch
        {
            Algorithm.Refined or Algorithm.Ao when isJoint => new JointSolver(settings, snrDb, receivers),
            Algorithm.Iterative => new IterativeSolver(settings.MaxSweeps, minimise),
            Algorithm.Refined => new RefinedSolver(settings, snrDb),
            Algorithm.Direct => new DirectSolver(settings.MaxSweeps, minimise),
            Algorithm.Sdr => new SdrSolver(settings.Seed),
            Algorithm.Admm => new AdmmSolver(),
            Algorithm.Ao => new AoSolver(settings, snrDb),
            Algorithm.Random => new RandomSolver(settings.Seed),
            _ => throw new ArgumentOutOfRangeException(nameof(settings)),
        };
    }

    public static IContinuousSolver CreateContinuous(
        SolverSettings settings,
        double snrDb,
        ReceiverSet? receivers = null
    )
    {
        CheckObjective(settings, receivers);
        var algorithm = settings.Algorithm == Algorithm.Iterative ? Algorithm.Direct : settings.Algorithm;
        var solver = Create(settings with { Algorithm = algorithm }, snrDb, receivers);
        return solver as IContinuousSolver ?? new FinestTable(solver);
    }

    /// <summary>Refuses an objective that the algorithm cannot take, before any estimate arrives.</summary>
    public static void CheckObjective(SolverSettings settings, ReceiverSet? receivers)
    {
        var takesIt = settings.Algorithm switch
        {
            Algorithm.Refined or Algorithm.Ao or Algorithm.Random => true,
            Algorithm.Iterative or Algorithm.Direct when settings.Objective == Objective.Minimise => true,
            _ => RaisesOneLink(settings, receivers),
        };
        if (!takesIt)
        {
            var job = settings.Objective switch
            {
                Objective.Minimise => "",
                _ when receivers!.Count == 1 => " with a negative weight",
                _ => $" for {receivers.Count} receivers",
            };
            throw new InputException(
                $"The algorithm {settings.Algorithm} cannot take the objective {settings.Objective}{job}. "
                    + "Use Refined (--algorithm or Solver:Algorithm), which takes every objective."
            );
        }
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
                $"The algorithm {algorithm} works on an M x M matrix and takes at most {limit} elements, "
                    + $"not {elements}. Use Iterative or Refined, or switch elements together with Surface:Group."
            );
        }
    }

    private static bool RaisesOneLink(SolverSettings settings, ReceiverSet? receivers) =>
        Goal.RaisesOneLink(settings.Objective, receivers?.All.Select(receiver => receiver.Weight).ToArray() ?? [1]);

    /// <summary>
    /// The rate searches move between states, so they get 256 phases. Rounding to those costs 0.0002 dB.
    /// </summary>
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
