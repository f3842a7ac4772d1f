using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace IrsController.Beamforming.Kernels;

/// <summary>
/// SIMD on complex numbers as they lie in memory, real and imaginary parts alternating. The same code serves AVX2 and
/// NEON. Nothing checks bounds: the first argument gives the length, and the caller makes the others at least as long.
/// </summary>
public static class ComplexVectors
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Complex numbers per vector.</summary>
    private static int Width => Vector<double>.Count / 2;

    /// <summary>The sum of conj(a) * b.</summary>
    [MethodImpl(Inline)]
    public static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        Vector<double> straight = default,
            crossed = default,
            straight2 = default,
            crossed2 = default;
        nint i = 0;
        for (; i + 2 * Width <= a.Length; i += 2 * Width)
        {
            Vector<double> a1 = Load(a, i),
                a2 = Load(a, i + Width),
                b1 = Load(b, i),
                b2 = Load(b, i + Width);
            straight = Fma(a1, b1, straight);
            straight2 = Fma(a2, b2, straight2);
            crossed = Fma(TimesJ(a1), b1, crossed);
            crossed2 = Fma(TimesJ(a2), b2, crossed2);
        }

        var sum = Total(straight + straight2, crossed + crossed2);
        for (; i < a.Length; i++)
        {
            sum += Complex.Conjugate(At(a, i)) * At(b, i);
        }

        return sum;
    }

    [MethodImpl(Inline)]
    public static double NormSquared(ReadOnlySpan<Complex> values)
    {
        Vector<double> squares = default;
        for (var i = 0; i < InVectors(values.Length); i += Width)
        {
            squares = Fma(Load(values, i), Load(values, i), squares);
        }

        var sum = Sum(squares);
        for (var i = InVectors(values.Length); i < values.Length; i++)
        {
            sum += At(values, i).Power();
        }

        return sum;
    }

    /// <summary>target += weight * source.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled(ReadOnlySpan<Complex> source, Complex weight, Span<Complex> target)
    {
        Vector<double> real = new(weight.Real),
            imaginary = new(weight.Imaginary);
        nint i = 0;
        for (; i + Width <= source.Length; i += Width)
        {
            var value = Load(source, i);
            Store(Fma(TimesJ(value), imaginary, Fma(value, real, Load(target, i))), target, i);
        }

        for (; i < source.Length; i++)
        {
            At(target, i) += weight * At(source, i);
        }
    }

    /// <summary>The sum of conj(left[r] * right[t]) * matrix[r][t], without forming the outer product.</summary>
    [MethodImpl(Inline)]
    public static Complex DotOuter(
        ReadOnlySpan<Complex> left,
        ReadOnlySpan<Complex> right,
        ReadOnlySpan<Complex> matrix
    )
    {
        Vector<double> straight = default,
            crossed = default;
        for (var t = 0; t < InPairs(right.Length); t += 2 * Width)
        {
            MixRows(left, ref At(matrix, t), right.Length, out var mixed1, out var mixed2);
            Vector<double> right1 = Load(right, t),
                right2 = Load(right, t + Width);
            straight += Fma(right1, mixed1, right2 * mixed2);
            crossed += Fma(TimesJ(right1), mixed1, TimesJ(right2) * mixed2);
        }

        if (InPairs(right.Length) < InVectors(right.Length))
        {
            var t = InPairs(right.Length);
            var mixed = MixRows(left, ref At(matrix, t), right.Length);
            straight = Fma(Load(right, t), mixed, straight);
            crossed = Fma(TimesJ(Load(right, t)), mixed, crossed);
        }

        var sum = Total(straight, crossed);
        for (var t = InVectors(right.Length); t < right.Length; t++)
        {
            sum += Complex.Conjugate(At(right, t)) * MixColumn(left, ref At(matrix, t), right.Length);
        }

        return sum;
    }

    /// <summary>matrix[r][t] += weight * left[r] * right[t].</summary>
    [MethodImpl(Inline)]
    public static void AddOuter(
        ReadOnlySpan<Complex> left,
        ReadOnlySpan<Complex> right,
        Complex weight,
        Span<Complex> matrix
    )
    {
        Vector<double> real = new(weight.Real),
            imaginary = new(weight.Imaginary);
        for (var t = 0; t < InPairs(right.Length); t += 2 * Width)
        {
            var scaled1 = Fma(Load(right, t), real, TimesJ(Load(right, t)) * imaginary);
            var scaled2 = Fma(Load(right, t + Width), real, TimesJ(Load(right, t + Width)) * imaginary);
            Vector<double> turned1 = TimesJ(scaled1),
                turned2 = TimesJ(scaled2);
            for (nint r = 0, i = 2 * t; r < 2 * left.Length; r += 2, i += 2 * right.Length)
            {
                Vector<double> leftReal = new(Unsafe.Add(ref Parts(left), r)),
                    leftImaginary = new(Unsafe.Add(ref Parts(left), r + 1));
                ref var first = ref Unsafe.Add(ref Parts(matrix), i);
                ref var second = ref Unsafe.Add(ref first, Vector<double>.Count);
                Fma(turned1, leftImaginary, Fma(scaled1, leftReal, Vector.LoadUnsafe(ref first)))
                    .StoreUnsafe(ref first);
                Fma(turned2, leftImaginary, Fma(scaled2, leftReal, Vector.LoadUnsafe(ref second)))
                    .StoreUnsafe(ref second);
            }
        }

        if (InPairs(right.Length) < InVectors(right.Length))
        {
            var t = InPairs(right.Length);
            var scaled = Fma(Load(right, t), real, TimesJ(Load(right, t)) * imaginary);
            for (var r = 0; r < left.Length; r++)
            {
                var i = t + r * right.Length;
                var sum = Fma(scaled, new(At(left, r).Real), Load(matrix, i));
                Store(Fma(TimesJ(scaled), new(At(left, r).Imaginary), sum), matrix, i);
            }
        }

        for (var t = InVectors(right.Length); t < right.Length; t++)
        {
            var scaled = weight * At(right, t);
            for (nint r = 0, i = t; r < left.Length; r++, i += right.Length)
            {
                At(matrix, i) += scaled * At(left, r);
            }
        }
    }

    /// <summary>result[t] = the sum of conj(weights[r]) * matrix[r][t].</summary>
    [MethodImpl(Inline)]
    public static void MixRows(ReadOnlySpan<Complex> weights, ReadOnlySpan<Complex> matrix, Span<Complex> result)
    {
        for (var t = 0; t < InPairs(result.Length); t += 2 * Width)
        {
            MixRows(weights, ref At(matrix, t), result.Length, out var mixed1, out var mixed2);
            Store(mixed1, result, t);
            Store(mixed2, result, t + Width);
        }

        if (InPairs(result.Length) < InVectors(result.Length))
        {
            var t = InPairs(result.Length);
            Store(MixRows(weights, ref At(matrix, t), result.Length), result, t);
        }

        for (var t = InVectors(result.Length); t < result.Length; t++)
        {
            At(result, t) = MixColumn(weights, ref At(matrix, t), result.Length);
        }
    }

    [MethodImpl(Inline)]
    private static void MixRows(
        ReadOnlySpan<Complex> weights,
        ref Complex row,
        nint stride,
        out Vector<double> mixed1,
        out Vector<double> mixed2
    )
    {
        Vector<double> byReal1 = default,
            byReal2 = default,
            byImaginary1 = default,
            byImaginary2 = default;
        for (nint r = 0, i = 0; r < 2 * weights.Length; r += 2, i += 2 * stride)
        {
            Vector<double> real = new(Unsafe.Add(ref Parts(weights), r)),
                imaginary = new(Unsafe.Add(ref Parts(weights), r + 1));
            ref var first = ref Unsafe.Add(ref Unsafe.As<Complex, double>(ref row), i);
            Vector<double> row1 = Vector.LoadUnsafe(ref first),
                row2 = Vector.LoadUnsafe(ref first, (nuint)Vector<double>.Count);
            byReal1 = Fma(row1, real, byReal1);
            byReal2 = Fma(row2, real, byReal2);
            byImaginary1 = Fma(row1, imaginary, byImaginary1);
            byImaginary2 = Fma(row2, imaginary, byImaginary2);
        }

        mixed1 = byReal1 - TimesJ(byImaginary1);
        mixed2 = byReal2 - TimesJ(byImaginary2);
    }

    [MethodImpl(Inline)]
    private static Vector<double> MixRows(ReadOnlySpan<Complex> weights, ref Complex row, nint stride)
    {
        Vector<double> byReal = default,
            byImaginary = default;
        for (var r = 0; r < weights.Length; r++)
        {
            byReal = Fma(Load(ref row, r * stride), new(At(weights, r).Real), byReal);
            byImaginary = Fma(Load(ref row, r * stride), new(At(weights, r).Imaginary), byImaginary);
        }

        return byReal - TimesJ(byImaginary);
    }

    [MethodImpl(Inline)]
    private static Complex MixColumn(ReadOnlySpan<Complex> weights, ref Complex column, nint stride)
    {
        Complex sum = default;
        for (nint r = 0; r < weights.Length; r++)
        {
            sum += Complex.Conjugate(At(weights, r)) * Unsafe.Add(ref column, r * stride);
        }

        return sum;
    }

    /// <summary>How much of a length fills whole pairs of vectors.</summary>
    [MethodImpl(Inline)]
    private static int InPairs(int length) => length & -(2 * Width);

    [MethodImpl(Inline)]
    private static int InVectors(int length) => length & -Width;

    [MethodImpl(Inline)]
    private static Vector<double> TimesJ(Vector<double> value) =>
        Width switch
        {
            1 => (
                Vector128.Shuffle(value.AsVector128(), Vector128.Create(1, 0)) ^ Vector128.Create(-0.0, 0.0)
            ).AsVector(),
            2 => (
                Vector256.Shuffle(value.AsVector256(), Vector256.Create(1, 0, 3, 2))
                ^ Vector256.Create(-0.0, 0.0, -0.0, 0.0)
            ).AsVector(),
            _ => (
                Vector512.Shuffle(value.AsVector512(), Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6))
                ^ Vector512.Create(-0.0, 0.0, -0.0, 0.0, -0.0, 0.0, -0.0, 0.0)
            ).AsVector(),
        };

    [MethodImpl(Inline)]
    private static Complex Total(Vector<double> real, Vector<double> imaginary) => new(Sum(real), Sum(imaginary));

    // Folding the halves first saves a shuffle and an addition over Vector.Sum.
    [MethodImpl(Inline)]
    private static double Sum(Vector<double> value) =>
        Width == 2 ? Vector128.Sum(value.AsVector256().GetLower() + value.AsVector256().GetUpper()) : Vector.Sum(value);

    [MethodImpl(Inline)]
    private static Vector<double> Fma(Vector<double> a, Vector<double> b, Vector<double> sum) =>
        Vector.MultiplyAddEstimate(a, b, sum);

    /// <summary>
    /// The values as doubles, whose index fits the processor's addressing modes where a complex one needs a shift.
    /// </summary>
    [MethodImpl(Inline)]
    private static ref double Parts(ReadOnlySpan<Complex> values) =>
        ref Unsafe.As<Complex, double>(ref MemoryMarshal.GetReference(values));

    [MethodImpl(Inline)]
    private static ref Complex At(ReadOnlySpan<Complex> values, nint index) =>
        ref Unsafe.Add(ref MemoryMarshal.GetReference(values), index);

    [MethodImpl(Inline)]
    private static Vector<double> Load(ReadOnlySpan<Complex> values, nint index) =>
        Load(ref MemoryMarshal.GetReference(values), index);

    [MethodImpl(Inline)]
    private static Vector<double> Load(ref Complex first, nint index) =>
        Vector.LoadUnsafe(ref Unsafe.As<Complex, double>(ref Unsafe.Add(ref first, index)));

    [MethodImpl(Inline)]
    private static void Store(Vector<double> value, Span<Complex> values, nint index) =>
        value.StoreUnsafe(ref Unsafe.As<Complex, double>(ref At(values, index)));
}
