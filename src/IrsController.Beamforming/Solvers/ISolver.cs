namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Chooses a pattern for a channel. A solver reuses its workspace, so it serves one thread at a time.
/// </summary>
public interface ISolver
{
    /// <param name="states">On entry the pattern to start from (zeros for a cold solve), on return the answer.</param>
    /// <param name="outOfTime">
    /// Asked often during long work. True ends a search with the best pattern so far; it throws to abandon the solve.
    /// </param>
    /// <exception cref="InputException">This solver cannot handle a channel of this size.</exception>
    SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null);
}

/// <param name="Sweeps">Passes over the elements; null for a solver that makes none.</param>
/// <param name="GainBoundDb">A certified limit on the gain of any pattern, where the solver has one.</param>
/// <param name="CutShort">
/// The time ran out. If that was during the set-up, the pattern is still the one on entry.
/// </param>
public readonly record struct SolveOutcome(int? Sweeps, double? GainBoundDb = null, bool CutShort = false);
