using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Linear;

/// <summary>
/// The patterns that were measured. Their reflections are shifted and scaled to no mean and unit power, so two states
/// become 1 and -1 whatever they really are: what does not switch is part of the direct path.
/// </summary>
internal sealed class PatternSet
{
    // Overlaps are computed for as many patterns at once as stay in a cache of 1 MB.
    private const int CachedValues = 1 << 16;
    private const int MostBatchPatterns = 32;

    private readonly Complex[] reflections;
    private readonly Complex mean;
    private readonly Complex scale;
    private readonly List<byte[]> patterns = [];
    private readonly List<Complex[]> overlaps = [];

    public PatternSet(StateTable table, int controls)
    {
        var states = table.Values.ToArray();
        Controls = controls;
        mean = states.Aggregate(Complex.Add) / states.Length;
        scale = IsTwoState(table) ? states[0] - mean : Math.Sqrt(states.Average(state => (state - mean).Power()));
        if (states.All(state => state == states[0]))
        {
            throw new InputException(
                "Every state of Surface:Calibration reflects alike, so there is nothing to train. Check the table."
            );
        }

        IsReal = IsTwoState(table);
        reflections = IsReal ? [1, -1] : Array.ConvertAll(states, state => (state - mean) / scale);
    }

    /// <summary>
    /// The same patterns under another table, turned so that the paths fitted so far stay nearly right.
    /// </summary>
    public PatternSet(PatternSet earlier, StateTable table)
        : this(table, earlier.Controls)
    {
        var turn = ComplexVectors.Dot(reflections, earlier.reflections).UnitOr(1);
        reflections = Array.ConvertAll(reflections, reflection => reflection * turn);
        scale /= turn;
        patterns.AddRange(earlier.patterns);
    }

    public int Controls { get; }

    public int Count => patterns.Count;

    public bool IsReal { get; }

    public byte[] this[int reading] => patterns[reading];

    public void Add(byte[] pattern) => patterns.Add(pattern);

    /// <summary>
    /// The channel, for the surface's own states, that responds as these paths do to the scaled ones.
    /// </summary>
    public Channel ToChannel(LinkShape shape, Complex[] direct, Complex[] paths)
    {
        var inverse = 1 / scale;
        for (var i = 0; i < paths.Length; i++)
        {
            paths[i] *= inverse;
            direct[i % direct.Length] -= mean * paths[i];
        }

        return Channel.FromCascade(Controls, shape, direct, paths);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Respond(int reading, ReadOnlySpan<Complex> paths)
    {
        var pattern = patterns[reading];
        var sum = Complex.Zero;
        for (var c = 0; c < pattern.Length; c++)
        {
            sum += reflections[pattern[c]] * paths[c];
        }

        return sum;
    }

    /// <summary>Each path times its reflection under a reading's pattern.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reflect(int reading, Complex[] paths, Complex[] reflected)
    {
        var pattern = patterns[reading];
        for (var c = 0; c < pattern.Length; c++)
        {
            reflected[c] = reflections[pattern[c]] * paths[c];
        }
    }

    /// <summary>The real row whose product with the paths' parts is Re(gain x response).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillRow(int reading, Complex gain, double[] row)
    {
        Span<Complex> ofState = stackalloc Complex[reflections.Length];
        for (var state = 0; state < ofState.Length; state++)
        {
            ofState[state] = Complex.Conjugate(gain * reflections[state]);
        }

        var pattern = patterns[reading];
        var values = row.AsComplex();
        for (var c = 0; c < pattern.Length; c++)
        {
            values[c] = ofState[pattern[c]];
        }
    }

    /// <summary>For each pattern, its inner product with those up to it. They are computed once.</summary>
    public IReadOnlyList<Complex[]> Overlaps(Action checkpoint)
    {
        var batch = Math.Clamp(CachedValues / Controls, RealRows.Block, MostBatchPatterns);
        var earlier = RealRows.Zeros(overlaps.Count < Count ? RealRows.Block : 0, 2 * Controls);
        while (overlaps.Count < Count)
        {
            var first = overlaps.Count;
            var count = Math.Min(batch, Count - first);
            var parts = IsReal ? 1 : 2;
            var fresh = RealRows.Zeros(parts * count, 2 * Controls);
            for (var i = 0; i < fresh.Length; i++)
            {
                FillRow(first + i / parts, i % parts == 0 ? 1 : -Complex.ImaginaryOne, fresh[i]);
            }

            Complex[][] added = [.. Enumerable.Range(first + 1, count).Select(length => new Complex[length])];
            for (var start = 0; start < first + count; start += RealRows.Block)
            {
                checkpoint();
                for (var j = 0; j < RealRows.Block; j++)
                {
                    FillRow(Math.Min(start + j, Count - 1), 1, earlier[j]);
                }

                var dots = RealRows.Products(fresh, earlier);
                for (var i = 0; i < count; i++)
                {
                    for (var j = 0; j < Math.Min(RealRows.Block, added[i].Length - start); j++)
                    {
                        added[i][start + j] = new(dots[parts * i][j], IsReal ? 0 : dots[parts * i + 1][j]);
                    }
                }
            }

            overlaps.AddRange(added);
        }

        return overlaps;
    }

    private static bool IsTwoState(StateTable table) => table.Count == 2;
}
