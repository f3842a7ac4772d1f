using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The eigenvalues of Hermitian matrices of one size, by Householder reflections and the implicit QL method. MathNet's
/// routine cannot be interrupted, allocates at each call, and takes seconds over vectors that nothing here needs.
/// </summary>
internal sealed class Eigenvalues(int size)
{
    private const double Roundoff = 2.3e-16;
    private const int MaxRotationRounds = 60;

    private readonly double[] diagonal = new double[size];
    private readonly double[] offDiagonal = new double[size];
    private readonly Complex[] normal = new Complex[size];
    private readonly Complex[] image = new Complex[size];

    /// <summary>In ascending order, valid until the next call.</summary>
    /// <param name="matrix">Row by row, with both triangles and a norm near 1. It is overwritten.</param>
    public Span<double> Of(Span<Complex> matrix, Pace pace)
    {
        for (var last = size - 1; last >= 0; last--)
        {
            diagonal[last] = matrix[last * size + last].Real;
            if (last > 0)
            {
                offDiagonal[last - 1] = Reflect(matrix, last, pace);
            }
        }

        offDiagonal[size - 1] = 0;
        for (var first = 0; first < size; first++)
        {
            Isolate(first);
            pace.Spend(2L * Pace.CallWork * (size - first));
        }

        diagonal.AsSpan().Sort();
        return diagonal;
    }

    /// <summary>Folds a row into its entry beside the diagonal, and returns that entry's modulus.</summary>
    private double Reflect(Span<Complex> matrix, int row, Pace pace)
    {
        var v = normal.AsSpan(0, row);
        var w = image.AsSpan(0, row);
        matrix.Slice(row * size, row).CopyTo(v);
        var norm = Math.Sqrt(ComplexVectors.NormSquared(v));
        if (row == 1 || norm < Roundoff * Roundoff)
        {
            return norm;
        }

        // With unit rows v and w = 2 v A - 2 (v A v^H) v, the reflection turns A into A - v^H w - w^H v.
        v[^1] += v[^1].UnitOr(1).Times(norm);
        var scale = 1 / Math.Sqrt(ComplexVectors.NormSquared(v));
        w.Clear();
        for (var i = 0; i < row; i++)
        {
            v[i] = v[i].Times(scale);
            ComplexVectors.AddScaled(matrix.Slice(i * size, row), v[i].Times(2), w);
        }

        ComplexVectors.AddScaled(v, -ComplexVectors.Dot(v, w).Real, w);
        for (var i = 0; i < row; i++)
        {
            var target = matrix.Slice(i * size, row);
            ComplexVectors.AddScaled(w, -Complex.Conjugate(v[i]), target);
            ComplexVectors.AddScaled(v, -Complex.Conjugate(w[i]), target);
        }

        pace.Spend(3L * row * row);
        return norm;
    }

    /// <summary>Rotates until the entry beside this one vanishes, which leaves an eigenvalue on the diagonal.</summary>
    private void Isolate(int first)
    {
        for (var round = 0; round < MaxRotationRounds; round++)
        {
            var end = first;
            while (end < size - 1 && Math.Abs(offDiagonal[end]) > Roundoff)
            {
                end++;
            }

            if (end == first)
            {
                return;
            }

            Rotate(first, end);
        }
    }

    private void Rotate(int first, int end)
    {
        var gap = (diagonal[first + 1] - diagonal[first]) / (2 * offDiagonal[first]);
        var shift = diagonal[first] - offDiagonal[first] / (gap + Math.CopySign(Math.Sqrt(gap * gap + 1), gap));
        var pivot = diagonal[end] - shift;
        var sine = 1.0;
        var cosine = 1.0;
        var carried = 0.0;
        for (var i = end - 1; i >= first; i--)
        {
            var bulge = sine * offDiagonal[i];
            var kept = cosine * offDiagonal[i];
            var radius = Math.Sqrt(bulge * bulge + pivot * pivot);
            offDiagonal[i + 1] = radius;
            if (radius == 0)
            {
                diagonal[i + 1] -= carried;
                offDiagonal[end] = 0;
                return;
            }

            sine = bulge / radius;
            cosine = pivot / radius;
            var below = diagonal[i + 1] - carried;
            var mixed = (diagonal[i] - below) * sine + 2 * cosine * kept;
            carried = sine * mixed;
            diagonal[i + 1] = below + carried;
            pivot = cosine * mixed - kept;
        }

        diagonal[first] -= carried;
        offDiagonal[first] = pivot;
        offDiagonal[end] = 0;
    }
}
