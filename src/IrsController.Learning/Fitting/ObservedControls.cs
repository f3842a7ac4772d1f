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
    }

    public IReadOnlyList<int> NeverVarying { get; }

    /// <summary>The elements of each control.</summary>
    public IReadOnlyList<int[]> Groups { get; }

    /// <summary>False for a pattern that moves what the table never moved, or parts a group.</summary>
    internal bool Spans(byte[] pattern) => ToPattern(map.Collapse(Steps(pattern))).AsSpan().SequenceEqual(pattern);

    internal byte[] ToPattern(byte[] controls) =>
        [.. map.Expand(controls).Select((step, m) => (byte)((step + first[m]) & stateMask))];

    /// <summary>The channel as the controls see it.</summary>
    internal Channel Reduce(Channel channel, StateTable ideal)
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
