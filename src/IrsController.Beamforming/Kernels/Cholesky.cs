using System.Runtime.CompilerServices;
using static IrsController.Beamforming.Kernels.RealRows;

namespace IrsController.Beamforming.Kernels;

/// <summary>A real symmetric matrix as L L^T. MathNet's is ten times slower, and cannot be interrupted.</summary>
public sealed class Cholesky
{
    /// <summary>Rounding can leave a nearly dependent row with no pivot; it gets this share of its diagonal.</summary>
    private const double SmallestPivot = 1e-14;

    private readonly double[][] lower;
    private readonly double[] inversePivots;
    private readonly Action checkpoint;

    /// <param name="lower">Row i holds at least columns 0 to i. It is overwritten.</param>
    public Cholesky(double[][] lower, Action checkpoint)
    {
        this.lower = lower;
        this.checkpoint = checkpoint;
        inversePivots = new double[lower.Length];
        for (var first = 0; first < Size; first += Block)
        {
            Forward(lower.BlockAt(first), 0, first);
            for (var i = first; i < Math.Min(first + Block, Size); i++)
            {
                var row = lower[i];
                for (var j = first; j < i; j++)
                {
                    row[j] = (row[j] - Dot(row.AsSpan(0, j), lower[j])) * inversePivots[j];
                }

                var pivot = Math.Max(row[i] - Dot(row.AsSpan(0, i), row), SmallestPivot * row[i]);
                row[i] = Math.Sqrt(pivot);
                inversePivots[i] = 1 / row[i];
                LogDeterminant += Math.Log(pivot);
            }
        }
    }

    public int Size => lower.Length;

    public double LogDeterminant { get; }

    /// <summary>Replaces each vector b by the inverse of the matrix times b.</summary>
    public void Solve(double[][] vectors)
    {
        Forward(vectors);
        Backward(vectors);
    }

    /// <summary>Replaces each vector b by L^-1 b.</summary>
    public void Forward(double[][] vectors)
    {
        for (var first = 0; first < vectors.Length; first += Block)
        {
            Forward(vectors.BlockAt(first), 0, Size);
        }
    }

    /// <summary>Replaces each vector b by L^-T b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(double[][] vectors)
    {
        Span<double> weights = stackalloc double[Block];
        for (var first = (Size - 1) / Block * Block; first >= 0; first -= Block)
        {
            var rows = lower.BlockAt(first);
            foreach (var vector in vectors)
            {
                for (var i = first + rows.Length - 1; i >= first; i--)
                {
                    vector[i] *= inversePivots[i];
                    weights[i - first] = -vector[i];
                    for (var j = first; j < i; j++)
                    {
                        vector[j] -= vector[i] * lower[i][j];
                    }
                }

                AddWeighted(rows, weights, vector.AsSpan(0, first));
            }
        }
    }

    /// <summary>The diagonal of the matrix's inverse.</summary>
    public double[] InverseDiagonal()
    {
        var diagonal = new double[Size];
        var units = Zeros(Block, Size);
        for (var first = 0; first < Size; first += Block)
        {
            var count = Math.Min(Block, Size - first);
            for (var i = 0; i < count; i++)
            {
                Array.Clear(units[i]);
                units[i][first + i] = 1;
            }

            Forward(units.AsSpan(0, count), first, Size);
            for (var i = 0; i < count; i++)
            {
                diagonal[first + i] = Dot(units[i], units[i]);
            }
        }

        return diagonal;
    }

    /// <summary>Substitutes over a range of columns, in a block of vectors that are zero before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<double[]> vectors, int from, int to)
    {
        if (to - from > 256)
        {
            checkpoint();
        }

        Span<double> dots = stackalloc double[Block * Block];
        for (var first = from; first < to; first += Block)
        {
            var rows = lower.BlockAt(first);
            Dots(vectors, rows, from, first, dots);
            for (var j = 0; j < rows.Length; j++)
            {
                var row = rows[j].AsSpan(first, j);
                var inversePivot = inversePivots[first + j];
                for (var v = 0; v < vectors.Length; v++)
                {
                    var vector = vectors[v].AsSpan(first, j + 1);
                    var rest = vector[j] - dots[v * Block + j];
                    for (var k = 0; k < row.Length; k++)
                    {
                        rest -= row[k] * vector[k];
                    }

                    vector[j] = rest * inversePivot;
                }
            }
        }
    }
}
