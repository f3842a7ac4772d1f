using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Fitting;

/// <summary>
/// What a log's patterns do: which are the same, which elements they move, and in blocks of what size.
/// </summary>
public sealed class Design
{
    internal Design(IEnumerable<byte[]> rows, StateTable table, int columns)
    {
        var numbers = new Dictionary<string, int>();
        var distinct = new List<byte[]>();
        PatternOfRow = [.. rows.Select(NumberOf)];
        Patterns = distinct;
        Observed = new ObservedControls(distinct, table.PhaseBits);
        Shown = new ShownStates(distinct, table);
        var elements = distinct[0].Length;
        var height = BlockLength((elements + columns - 1) / columns, m => m / columns, columns);
        var width = BlockLength(columns, m => m % columns, 1);
        var blocks = new ControlMap(
            elements,
            m => m / columns / height * columns + m % columns / width,
            new Dictionary<int, byte>()
        );
        Surface = new SurfaceModel(columns, table, blocks);
        Controls = [.. distinct.Select(pattern => blocks.Collapse(pattern))];

        int NumberOf(byte[] pattern)
        {
            var key = Convert.ToBase64String(pattern);
            if (numbers.TryAdd(key, distinct.Count))
            {
                distinct.Add(pattern);
            }

            return numbers[key];
        }

        // The longest equal blocks of rows, or of columns, within which no pattern differs.
        int BlockLength(int lines, Func<int, int> lineOf, int step)
        {
            var edges = Enumerable
                .Range(0, elements)
                .Where(m => lineOf(m) > 0 && distinct.Exists(pattern => pattern[m] != pattern[m - step]))
                .Select(lineOf);
            var common = edges.Aggregate(0, (length, edge) => (int)BigInteger.GreatestCommonDivisor(length, edge));
            return common > 0 ? common : lines;
        }
    }

    public int[] PatternOfRow { get; }

    /// <summary>Each different pattern once, in the order of first appearance.</summary>
    public IReadOnlyList<byte[]> Patterns { get; }

    /// <summary>The same for the controls of <see cref="Surface"/>.</summary>
    internal IReadOnlyList<byte[]> Controls { get; }

    /// <summary>Its controls are the blocks, which form a coarser grid that a wave still crosses as a wave.</summary>
    public SurfaceModel Surface { get; }

    public ObservedControls Observed { get; }

    public ShownStates Shown { get; }

    /// <summary>The share of the blocks that never vary, or only with another.</summary>
    internal double UnresolvedShare => 1 - (double)Observed.Groups.Count / Surface.Map.Controls;

    /// <summary>Null for a pattern that parts a block.</summary>
    internal byte[]? ToControls(byte[] pattern)
    {
        var controls = Surface.Map.Collapse(pattern);
        return Surface.Map.Expand(controls).AsSpan().SequenceEqual(pattern) ? controls : null;
    }
}
