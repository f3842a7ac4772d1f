namespace IrsController.Beamforming.Solvers;

/// <summary>
/// What every searching solver shares: it keeps its deadline, and a lack of memory is the input's fault.
/// </summary>
public abstract class PacedSolver : ISolver
{
    private readonly Pace pace = new();

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, channel.Elements);
        pace.Start(outOfTime);
        try
        {
            return Search(channel, table, states, pace);
        }
        catch (OutOfTimeException)
        {
            return new(null, CutShort: true);
        }
        catch (OutOfMemoryException)
        {
            // Workspace.Require cannot know what else the program holds.
            throw Workspace.Refusal(channel, "needs more memory than is free");
        }
    }

    /// <summary>Leaves its best pattern so far in <paramref name="states"/>, also where the pace throws.</summary>
    public abstract SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace);
}
