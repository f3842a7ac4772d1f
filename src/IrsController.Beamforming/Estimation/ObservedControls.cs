namespace IrsController.Beamforming.Estimation;

/// <summary>
/// The independent controls in a table of patterns. Elements that always keep the same step between their states move together:
/// with ideal states that step is a constant phase, so their paths add up to one.
/// </summary>
internal sealed class ObservedControls
{
    private readonly byte[] first;
    private readonly int stateMask;
    private readonly ControlMap map;

    public ObservedControls(IReadOnlyList<byte[]> patterns, int phaseBits)
    {
        (first, stateMask) = (patterns[0], (1 << phaseBits) - 1);
        var steps = patterns.Select(Steps).ToArray();
        var histories = Enumerable
            .Range(0, first.Length)
            .Select(m => Convert.ToBase64String(Array.ConvertAll(steps, row => row[m])))
            .ToArray();
        var still = Convert.ToBase64String(new byte[steps.Length]);
        var groups = Enumerable.Range(0, first.Length).ToLookup(m => histories[m]);
        NeverVarying = [.. groups[still]];
        Groups = [.. groups.Where(group => group.Key != still).Select(group => group.ToArray())];
        map = new ControlMap(
            first.Length,
            m => groups[histories[m]].First(),
            NeverVarying.ToDictionary(m => m, _ => (byte)0)
        );
    }

    public IReadOnlyList<int> NeverVarying { get; }

    /// <summary>The elements of each control.</summary>
    public IReadOnlyList<int[]> Groups { get; }

    /// <summary>Null for a pattern that moves what the table never moved, or parts a group: nothing is known about it.</summary>
    public byte[]? ToControls(byte[] pattern)
    {
        var controls = map.Collapse(Steps(pattern));
        return ToPattern(controls).AsSpan().SequenceEqual(pattern) ? controls : null;
    }

    public byte[] ToPattern(byte[] controls) =>
        [.. map.Expand(controls).Select((step, m) => (byte)((step + first[m]) & stateMask))];

    private byte[] Steps(byte[] pattern) => [.. pattern.Select((state, m) => (byte)((state - first[m]) & stateMask))];
}
