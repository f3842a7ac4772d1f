using IrsController.Beamforming;

namespace IrsController.Learning.Fitting;

/// <summary>The states that a log uses. Of the others it says nothing, and they may not even exist.</summary>
public sealed class ShownStates
{
    /// <summary>A state that was due so often is not missing by chance, even among 256.</summary>
    private const int TellingCount = 10;

    private readonly StateTable table;
    private readonly byte[] nearestShown;

    internal ShownStates(IReadOnlyList<byte[]> patterns, StateTable table)
    {
        this.table = table;
        byte[] all = [.. Enumerable.Range(0, table.Count).Select(state => (byte)state)];
        var isTelling = (long)patterns.Count * patterns[0].Length >= TellingCount * table.Count;
        byte[] shown = [.. all.Where(state => !isTelling || patterns.Any(pattern => pattern.Contains(state)))];
        Missing = [.. all.Except(shown).Select(state => (int)state)];
        nearestShown = Array.ConvertAll(all, state =>
            shown.Contains(state) ? state : shown.MinBy(other => (table[other] - table[state]).Power())
        );
    }

    public IReadOnlyList<int> Missing { get; }

    internal int Count => table.Count - Missing.Count;

    /// <summary>A solver gains nothing by a missing state here, since each reflects as the nearest shown one.</summary>
    internal StateTable Table => Missing is [] ? table : new(nearestShown.Select(state => table[state]));

    internal byte[] Nearest(byte[] pattern) => Array.ConvertAll(pattern, state => nearestShown[state]);

    internal bool Cover(byte[] pattern) => Array.TrueForAll(pattern, state => nearestShown[state] == state);
}
