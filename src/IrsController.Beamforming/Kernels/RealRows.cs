using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace IrsController.Beamforming.Kernels;

/// <summary>Products of real matrices that are kept as arrays of rows, four rows at a time.</summary>
public static class RealRows
{
    public const int Block = 4;

    public static double[][] Zeros(int rows, int length)
    {
        var matrix = new double[rows][];
        for (var i = 0; i < rows; i++)
        {
            matrix[i] = new double[length];
        }

        return matrix;
    }

    /// <summary>The same memory, as pairs of a real and an imaginary part.</summary>
    public static Span<Complex> AsComplex(this double[] parts) => MemoryMarshal.Cast<double, Complex>(parts.AsSpan());

    /// <summary>Up to a block of rows.</summary>
    public static ReadOnlySpan<double[]> BlockAt(this double[][] rows, int first) =>
        rows.AsSpan(first, Math.Min(Block, rows.Length - first));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var sums = Vector<double>.Zero;
        var k = 0;
        for (; k <= a.Length - Vector<double>.Count; k += Vector<double>.Count)
        {
            sums = Vector.MultiplyAddEstimate(new Vector<double>(a[k..]), new Vector<double>(b[k..]), sums);
        }

        var sum = Vector.Sum(sums);
        for (; k < a.Length; k++)
        {
            sum += a[k] * b[k];
        }

        return sum;
    }

    /// <summary>The dot product of every row of a with every row of b, indexed [a][b].</summary>
    public static double[][] Products(double[][] a, double[][] b)
    {
        var products = Zeros(a.Length, b.Length);
        Span<double> dots = stackalloc double[Block * Block];
        for (var i = 0; i < a.Length; i += Block)
        {
            for (var j = 0; j < b.Length; j += Block)
            {
                Dots(a.BlockAt(i), b.BlockAt(j), 0, a[i].Length, dots);
                for (var row = i; row < Math.Min(i + Block, a.Length); row++)
                {
                    dots.Slice((row - i) * Block, Math.Min(Block, b.Length - j)).CopyTo(products[row].AsSpan(j));
                }
            }
        }

        return products;
    }

    /// <summary>Sets dots[4 i + j] to a[i] . b[j] over a range of columns, for two blocks of rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dots(ReadOnlySpan<double[]> a, ReadOnlySpan<double[]> b, int from, int to, Span<double> dots)
    {
        // A short block repeats its last row, which is cheaper than a kernel for each size.
        ref var b0 = ref Start(b, 0, to);
        ref var b1 = ref Start(b, 1, to);
        ref var b2 = ref Start(b, 2, to);
        ref var b3 = ref Start(b, 3, to);
        for (var i = 0; i < a.Length; i += 2)
        {
            ref var a0 = ref Start(a, i, to);
            ref var a1 = ref Start(a, i + 1, to);
            Vector<double> s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            Vector<double> t0 = default,
                t1 = default,
                t2 = default,
                t3 = default;
            var k = (nuint)from;
            for (; k + (nuint)Vector<double>.Count <= (nuint)to; k += (nuint)Vector<double>.Count)
            {
                var upper = Vector.LoadUnsafe(ref a0, k);
                var lower = Vector.LoadUnsafe(ref a1, k);
                Accumulate(upper, lower, Vector.LoadUnsafe(ref b0, k), ref s0, ref t0);
                Accumulate(upper, lower, Vector.LoadUnsafe(ref b1, k), ref s1, ref t1);
                Accumulate(upper, lower, Vector.LoadUnsafe(ref b2, k), ref s2, ref t2);
                Accumulate(upper, lower, Vector.LoadUnsafe(ref b3, k), ref s3, ref t3);
            }

            var pair = dots.Slice(i * Block, 2 * Block);
            pair[0] = Vector.Sum(s0);
            pair[1] = Vector.Sum(s1);
            pair[2] = Vector.Sum(s2);
            pair[3] = Vector.Sum(s3);
            pair[4] = Vector.Sum(t0);
            pair[5] = Vector.Sum(t1);
            pair[6] = Vector.Sum(t2);
            pair[7] = Vector.Sum(t3);
            for (; k < (nuint)to; k++)
            {
                for (var row = 0; row < 2; row++)
                {
                    var value = Unsafe.Add(ref row == 0 ? ref a0 : ref a1, k);
                    pair[row * Block] += value * Unsafe.Add(ref b0, k);
                    pair[row * Block + 1] += value * Unsafe.Add(ref b1, k);
                    pair[row * Block + 2] += value * Unsafe.Add(ref b2, k);
                    pair[row * Block + 3] += value * Unsafe.Add(ref b3, k);
                }
            }
        }
    }

    /// <summary>Adds a block of rows, each with its weight, to the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddWeighted(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> weights, Span<double> target)
    {
        ref var r0 = ref Start(rows, 0, target.Length);
        ref var r1 = ref Start(rows, 1, target.Length);
        ref var r2 = ref Start(rows, 2, target.Length);
        ref var r3 = ref Start(rows, 3, target.Length);
        var w0 = new Vector<double>(weights[0]);
        var w1 = new Vector<double>(rows.Length > 1 ? weights[1] : 0);
        var w2 = new Vector<double>(rows.Length > 2 ? weights[2] : 0);
        var w3 = new Vector<double>(rows.Length > 3 ? weights[3] : 0);
        ref var sums = ref MemoryMarshal.GetReference(target);
        nuint k = 0;
        for (; k + (nuint)Vector<double>.Count <= (nuint)target.Length; k += (nuint)Vector<double>.Count)
        {
            var sum = Vector.MultiplyAddEstimate(w0, Vector.LoadUnsafe(ref r0, k), Vector.LoadUnsafe(ref sums, k));
            sum = Vector.MultiplyAddEstimate(w1, Vector.LoadUnsafe(ref r1, k), sum);
            sum = Vector.MultiplyAddEstimate(w2, Vector.LoadUnsafe(ref r2, k), sum);
            Vector.MultiplyAddEstimate(w3, Vector.LoadUnsafe(ref r3, k), sum).StoreUnsafe(ref sums, k);
        }

        for (var tail = (int)k; tail < target.Length; tail++)
        {
            for (var i = 0; i < rows.Length; i++)
            {
                target[tail] += weights[i] * rows[i][tail];
            }
        }
    }

    /// <summary>Adds all the rows, each with its weight, to the target.</summary>
    public static void AddAll(double[][] rows, ReadOnlySpan<double> weights, Span<double> target)
    {
        for (var i = 0; i < rows.Length; i += Block)
        {
            AddWeighted(rows.BlockAt(i), weights[i..], target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        Vector<double> upper,
        Vector<double> lower,
        Vector<double> shared,
        ref Vector<double> upperSum,
        ref Vector<double> lowerSum
    )
    {
        upperSum = Vector.MultiplyAddEstimate(upper, shared, upperSum);
        lowerSum = Vector.MultiplyAddEstimate(lower, shared, lowerSum);
    }

    /// <summary>Slicing checks the length once, so that the loops need not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(ReadOnlySpan<double[]> rows, int index, int length) =>
        ref MemoryMarshal.GetReference(rows[Math.Min(index, rows.Length - 1)].AsSpan(0, length));
}
