using System.Numerics;
using System.Runtime.CompilerServices;

namespace IrsController.Beamforming.Kernels;

/// <summary>
/// Cholesky in place on a row-major matrix. MathNet's allocates at each call and throws on failure, which inner loops
/// cannot afford.
/// </summary>
internal static class Hermitian
{
    /// <summary>
    /// Overwrites the lower triangle with L, where matrix = L L^H. False if it is not positive definite.
    /// </summary>
    public static bool TryFactor(Span<Complex> matrix, int size) => TryFactor(matrix, size, 0, size);

    /// <summary>The same for a range of rows, once those before it are done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryFactor(Span<Complex> matrix, int size, int fromRow, int toRow)
    {
        for (var i = fromRow; i < toRow; i++)
        {
            var row = matrix.Slice(i * size, size);
            for (var j = 0; j < i; j++)
            {
                row[j] = (row[j] - ComplexVectors.Dot(matrix.Slice(j * size, j), row)).Times(
                    1 / matrix[j * size + j].Real
                );
            }

            var pivot = row[i].Real - ComplexVectors.NormSquared(row[..i]);
            if (!(pivot > 0))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Replaces b by the x that solves L L^H x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(ReadOnlySpan<Complex> factor, Span<Complex> vector)
    {
        // Both passes run along the rows of L when they work on the conjugate of the vector.
        var size = vector.Length;
        for (var i = 0; i < size; i++)
        {
            vector[i] = (Complex.Conjugate(vector[i]) - ComplexVectors.Dot(factor.Slice(i * size, i), vector)).Times(
                1 / factor[i * size + i].Real
            );
        }

        for (var i = size - 1; i >= 0; i--)
        {
            var value = vector[i].Times(1 / factor[i * size + i].Real);
            ComplexVectors.AddScaled(factor.Slice(i * size, i), -value, vector);
            vector[i] = Complex.Conjugate(value);
        }
    }

    public static double LogDeterminant(ReadOnlySpan<Complex> factor, int size)
    {
        double sum = 0,
            product = 1;
        for (var i = 0; i < size; i++)
        {
            product *= factor[i * size + i].Real;
            if (product > 1e100)
            {
                sum = sum + Math.Log(product);
                product = 1;
            }
        }

        return 2 * (sum + Math.Log(product));
    }

    /// <summary>Writes the lower triangle of I + rows * rows^H.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void IdentityPlusGram(ReadOnlySpan<Complex> rows, int size, Span<Complex> gram)
    {
        var width = rows.Length / size;
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                gram[i * size + j] = ComplexVectors.Dot(rows.Slice(j * width, width), rows.Slice(i * width, width));
            }

            gram[i * size + i] += 1;
        }
    }
}
