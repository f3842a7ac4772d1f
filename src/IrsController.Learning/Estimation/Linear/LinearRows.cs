using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Linear;

/// <summary>
/// The readings as real equations: target = Re(gain x response) + noise. A response gives two rows, and a power one.
/// Paths are passed as their real and imaginary parts in turn.
/// </summary>
internal sealed class LinearRows(PatternSet patterns, int perReading, Action checkpoint)
{
    private const int Batch = 8;

    public PatternSet Patterns => patterns;

    public Action Checkpoint => checkpoint;

    public int Count => Gains.Length;

    public int Unknowns => 2 * patterns.Controls;

    public Complex[] Gains { get; } = new Complex[perReading * patterns.Count];

    public double[] Targets { get; } = new double[perReading * patterns.Count];

    public double[] NoiseVariances { get; } = new double[perReading * patterns.Count];

    /// <summary>Its real part is what the row is expected to read, and a turn of the phase brings in the other.</summary>
    public Complex[] Expected { get; } = new Complex[perReading * patterns.Count];

    /// <summary>The variance of the largest turn of a phase in which the rows are linear, in squared radians.</summary>
    public double TurnVariance { get; set; } = double.PositiveInfinity;

    /// <summary>The prior variance of a complex weight across its phase, so that it turns this power no further.</summary>
    public double Across(double variance, double turnedPower) => Math.Min(variance / 2, TurnVariance * turnedPower);

    /// <summary>An unknown of which a unit adds this to every response, times a factor for each reading.</summary>
    public Feature Adding(Complex response, double variance, Func<int, double>? factor = null) =>
        new([.. Gains.Select((gain, row) => (gain * response).Real * (factor?.Invoke(ReadingOf(row)) ?? 1))], variance);

    public int ReadingOf(int row) => perReading == 1 ? row : row >> 1;

    /// <summary>What each set of paths contributes to each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] Respond(double[][] paths)
    {
        var columns = RealRows.Zeros(paths.Length, Count);
        Span<double> dots = stackalloc double[RealRows.Block * RealRows.Block];
        foreach (var (first, rows) in Batches(Batch))
        {
            for (var p = 0; p < paths.Length; p += RealRows.Block)
            {
                for (var n = 0; n < rows.Length; n += RealRows.Block)
                {
                    var block = rows.BlockAt(n);
                    RealRows.Dots(paths.BlockAt(p), block, 0, Unknowns, dots);
                    for (var i = 0; i < paths.BlockAt(p).Length; i++)
                    {
                        dots.Slice(i * RealRows.Block, block.Length).CopyTo(columns[p + i].AsSpan(first + n));
                    }
                }
            }
        }

        return columns;
    }

    /// <summary>The transpose of <see cref="Respond"/>.</summary>
    public double[][] BackProject(double[][] columns)
    {
        var paths = RealRows.Zeros(columns.Length, Unknowns);
        foreach (var (first, rows) in Batches(Batch))
        {
            for (var p = 0; p < columns.Length; p++)
            {
                RealRows.AddAll(rows, columns[p].AsSpan(first), paths[p]);
            }
        }

        return paths;
    }

    /// <summary>The matrix, a few rows at a time, since the whole may not fit in memory. The rows are reused.</summary>
    public IEnumerable<(int First, double[][] Rows)> Batches(int size)
    {
        var rows = RealRows.Zeros(Math.Min(size, Count), Unknowns);
        for (var first = 0; first < Count; first += size)
        {
            checkpoint();
            rows = Count - first < rows.Length ? rows[..(Count - first)] : rows;
            for (var i = 0; i < rows.Length; i++)
            {
                patterns.FillRow(ReadingOf(first + i), Gains[first + i], rows[i]);
            }

            yield return (first, rows);
        }
    }
}
