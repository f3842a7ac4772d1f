using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Fitting;

/// <summary>
/// The independent controls in a table of patterns. Elements that always keep the same step between their states move
/// together: with ideal states that step is a constant phase, so their paths add up to one.
/// </summary>
public sealed class ObservedControls
{
    private readonly byte[] first;
    private readonly int stateMask;
    private readonly ControlMap map;
    private readonly ControlMap ofStates;

    internal ObservedControls(IReadOnlyList<byte[]> patterns, int phaseBits)
    {
        first = patterns[0];
        stateMask = (1 << phaseBits) - 1;

        // Each pattern parts the groups further. The last entry stands for an element that never moves.
        var groupOf = new int[first.Length + 1];
        var parts = new Dictionary<(int Group, int Step), int>();
        for (var row = 1; row < patterns.Count && parts.Count < groupOf.Length; row++)
        {
            parts.Clear();
            foreach (var (m, step) in Steps(patterns[row]).Append(byte.MinValue).Index())
            {
                parts.TryAdd((groupOf[m], step), parts.Count);
                groupOf[m] = parts[(groupOf[m], step)];
            }
        }

        var groups = Enumerable.Range(0, first.Length).ToLookup(m => groupOf[m]);
        NeverVarying = [.. groups[groupOf[^1]]];
        Groups = [.. groups.Where(group => group.Key != groupOf[^1]).Select(group => group.ToArray())];
        map = new ControlMap(first.Length, m => groupOf[m], NeverVarying.ToDictionary(m => m, _ => (byte)0));
        ofStates = new ControlMap(first.Length, m => groupOf[m], NeverVarying.ToDictionary(m => m, m => first[m]));
    }

    public IReadOnlyList<int> NeverVarying { get; }

    /// <summary>The elements of each control.</summary>
    public IReadOnlyList<int[]> Groups { get; }

    /// <summary>The elements of each group are always in the same state, so they add up under any table.</summary>
    internal bool SuitsAnyTable => Groups.All(group => group.All(m => first[m] == first[group[0]]));

    /// <summary>
    /// The best pattern that the log spans. A table that is not ideal needs <see cref="SuitsAnyTable"/>.
    /// </summary>
    /// <param name="solve">Gives the best states for a channel of the controls.</param>
    internal byte[] Best(Channel channel, StateTable table, Func<Channel, byte[]> solve) =>
        table.IsIdeal
            ? ToPattern(solve(Reduce(channel, table)))
            : ofStates.Expand(solve(ofStates.Reduce(channel, table)));

    /// <summary>False for a pattern that moves what the table never moved, or parts a group.</summary>
    internal bool Spans(byte[] pattern) => ToPattern(map.Collapse(Steps(pattern))).AsSpan().SequenceEqual(pattern);

    private byte[] ToPattern(byte[] controls) =>
        [.. map.Expand(controls).Select((step, m) => (byte)((step + first[m]) & stateMask))];

    /// <summary>The channel as the controls see it.</summary>
    private Channel Reduce(Channel channel, StateTable ideal)
    {
        var length = channel.Shape.Length;
        var turned = new Complex[first.Length * length];
        for (var m = 0; m < first.Length; m++)
        {
            channel.AddPath(m, ideal[first[m]], turned.AsSpan(m * length, length));
        }

        return map.Reduce(Channel.FromCascade(first.Length, channel.Shape, [.. channel.Direct], turned), ideal);
    }

    private byte[] Steps(byte[] pattern) => [.. pattern.Select((state, m) => (byte)((state - first[m]) & stateMask))];
}
