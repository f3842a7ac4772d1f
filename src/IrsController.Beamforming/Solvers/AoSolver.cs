using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Alternating optimisation of the rate, after Zhang and Zhang: the best of eight starts, the iterative solution among
/// them.
/// </summary>
public sealed class AoSolver(SolverSettings settings, double snrDb) : PacedSolver
{
    public const int RandomStarts = 7;

    private readonly IterativeSolver iterative = new(settings.MaxSweeps);

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        RateSearch.RequireWorkspace(channel, settings.PowerAllocation);
        iterative.Search(channel, table, states, pace);
        var search = new RateSearch(channel, table, snrDb, settings.PowerAllocation, pace);
        return search.Improve(states, () => search.ClimbFromRandomStarts(RandomStarts, new Random(settings.Seed)));
    }
}
