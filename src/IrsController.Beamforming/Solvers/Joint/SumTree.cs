using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>The states that one element may take in a block.</summary>
internal sealed record Choice(int Element, byte[] States);

/// <summary>
/// What some elements can add to the responses, under each of their patterns, in a k-d tree that grows on demand.
/// </summary>
internal sealed class SumTree
{
    private const int LeafSize = 4;

    private readonly Choice[] choices;
    private readonly int length;
    private readonly double[] emphasis;
    private readonly Pace pace;
    private readonly Complex[] sums;
    private readonly int[] order;

    /// <param name="origin">Added to every sum.</param>
    /// <param name="addStep">Adds to the responses what an element changes by taking a state.</param>
    /// <param name="emphasis">
    /// How much each real coordinate matters. The tree splits where that times the extent is largest.
    /// </param>
    public SumTree(
        Choice[] choices,
        Complex[] origin,
        Action<int, byte, Complex[]> addStep,
        double[] emphasis,
        Pace pace
    )
    {
        this.choices = choices;
        this.emphasis = emphasis;
        this.pace = pace;
        length = origin.Length;
        order = [.. Enumerable.Range(0, choices.Aggregate(1, (product, choice) => product * choice.States.Length))];
        sums = new Complex[order.Length * length];
        origin.CopyTo(sums, 0);
        var filled = 1;
        var step = new Complex[length];
        foreach (var choice in choices)
        {
            // The first option comes last, since it overwrites the sums that the others start from.
            for (var option = choice.States.Length - 1; option >= 0; option--)
            {
                Array.Clear(step);
                addStep(choice.Element, choice.States[option], step);
                sums.AsSpan(0, filled * length).CopyTo(sums.AsSpan(option * filled * length));
                for (var i = 0; i < filled; i++)
                {
                    ComplexVectors.AddScaled(step, Complex.One, sums.AsSpan((option * filled + i) * length));
                }

                pace.Spend(filled * (length + 2));
            }

            filled *= choice.States.Length;
        }

        Root = NodeOf(0, order.Length);
    }

    public Node Root { get; }

    /// <summary>The number of the pattern at a place of the tree.</summary>
    public int PatternAt(int place) => order[place];

    public ReadOnlySpan<Complex> Sum(int pattern) => sums.AsSpan(pattern * length, length);

    public void Write(int pattern, byte[] states)
    {
        foreach (var choice in choices)
        {
            states[choice.Element] = choice.States[pattern % choice.States.Length];
            pattern /= choice.States.Length;
        }
    }

    /// <summary>The two halves of a node that is no leaf.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Node Low, Node High) Split(Node node)
    {
        if (node.Halves is { } known)
        {
            return known;
        }

        var parts = MemoryMarshal.Cast<Complex, double>(sums.AsSpan());
        var middle = node.Box[2 * node.Axis];
        var cut = node.From;
        for (var place = node.From; place < node.To; place++)
        {
            var pattern = order[place];
            order[place] = order[cut];
            order[cut] = pattern;
            cut += parts[2 * pattern * length + node.Axis] < middle ? 1 : 0;
        }

        // Sums that differ only by rounding may all fall on one side.
        cut = cut == node.From || cut == node.To ? (node.From + node.To) / 2 : cut;
        node.Halves = (NodeOf(node.From, cut), NodeOf(cut, node.To));
        return node.Halves.Value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Node NodeOf(int from, int to)
    {
        pace.Spend((to - from) * 2L * length + 4 * Pace.CallWork);
        var parts = MemoryMarshal.Cast<Complex, double>(sums.AsSpan());
        var box = new double[4 * length];
        var axis = 0;
        var extent = 0.0;
        for (var d = 0; d < 2 * length; d++)
        {
            var low = double.PositiveInfinity;
            var high = double.NegativeInfinity;
            foreach (var pattern in order.AsSpan(from, to - from))
            {
                low = double.MinNative(low, parts[2 * pattern * length + d]);
                high = double.MaxNative(high, parts[2 * pattern * length + d]);
            }

            box[2 * d] = (low + high) / 2;
            box[2 * d + 1] = (high - low) / 2;
            if ((high - low) * emphasis[d] > extent)
            {
                extent = (high - low) * emphasis[d];
                axis = d;
            }
        }

        // Of sums that are all alike, one is enough.
        to = extent > 0 ? to : from + 1;
        return new(from, to, box, axis, to - from > LeafSize ? extent : 0);
    }

    /// <param name="Box">The centre and the half width along each real coordinate, in turns.</param>
    /// <param name="Extent">Along <paramref name="Axis"/>, with its emphasis; 0 for a leaf.</param>
    internal sealed record Node(int From, int To, double[] Box, int Axis, double Extent)
    {
        public (Node Low, Node High)? Halves { get; set; }
    }
}
