using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers;

/// <summary>Alternating optimisation of the rate, after Zhang and Zhang: the best of eight starts, the iterative solution among them.</summary>
internal sealed class AoSolver(SolverSettings settings, double snrDb) : ISolver
{
    public const int RandomStarts = 7;

    private readonly IterativeSolver iterative = new(settings.MaxSweeps);

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        iterative.Solve(channel, table, states, outOfTime);
        var search = new RateSearch(channel, table, snrDb, settings.PowerAllocation, outOfTime);
        search.ClimbFrom(states.ToArray());
        search.ClimbFromRandomStarts(RandomStarts, new Random(settings.Seed));
        search.Best.CopyTo(states);
        return new(search.Sweeps);
    }
}
