using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>Refined and Ao for a null or for several receivers.</summary>
internal sealed class JointSolver(SolverSettings settings, double snrDb, ReceiverSet? receivers) : PacedSolver
{
    private readonly IterativeSolver descent = new(settings.MaxSweeps, minimise: true);

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        JointLink[] links;
        if (settings.Objective == Objective.Minimise)
        {
            // The receivers' summed power is that of the whole channel.
            Workspace.Require(channel, 2L * channel.Shape.Length);
            descent.Search(channel, table, states, pace);
            links = [new(channel, 1, snrDb)];
        }
        else
        {
            Workspace.Require(channel, WorkspaceValues(channel, receivers!));
            links = new JointLink[receivers!.Count];
            for (var i = 0; i < links.Length; i++)
            {
                links[i] = new(receivers.Part(channel, i), receivers.All[i].Weight, snrDb);
                pace.Spend(links[i].Channel.StoredValues());
            }
        }

        var problem = new JointProblem(settings.Objective, links, settings.PowerAllocation);
        var search = new JointSearch(problem, table, settings.Seed, pace);
        return settings.Algorithm == Algorithm.Ao
            ? search.Improve(states, AoSolver.RandomStarts, effort: 0)
            : search.Improve(states, RefinedSolver.RandomStarts(settings.Effort), settings.Effort);
    }

    /// <summary>Each receiver has its own channel and a working copy, and of two hops each has the first.</summary>
    private static long WorkspaceValues(Channel channel, ReceiverSet receivers)
    {
        var hops = (long)channel.Elements * channel.Shape.Subcarriers;
        var tx = channel.Shape.TxAntennas;
        var firstHops = (receivers.Count - 1) * hops * tx;
        return channel.StoredValues() + RateState.WorkspaceValues(channel) + 3 * firstHops + receivers.Count * hops;
    }
}
