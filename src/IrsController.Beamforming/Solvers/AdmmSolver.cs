using System.Numerics;
using IrsController.Beamforming.Kernels;
using MathNet.Numerics.LinearAlgebra;

namespace IrsController.Beamforming.Solvers;

/// <summary>ADMM on the sum path gain, after Ning et al. The matrix is normalised and rho is 1, since the published rule stalls at real path losses.</summary>
internal sealed class AdmmSolver : ISolver, IContinuousSolver
{
    public const int MaxElements = 512;
    private const int MaxIterations = 3000;
    private const double Tolerance = 1e-10;

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        var (phases, iterations) = Iterate(channel, outOfTime);
        table.Round(phases, states);
        return new(iterations);
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
    {
        var (phases, iterations) = Iterate(channel, null);
        phases.AsSpan(..^1).CopyTo(reflections);
        return new(iterations);
    }

    private static (Complex[] Phases, int Iterations) Iterate(Channel channel, Func<bool>? outOfTime)
    {
        SolverFactory.CheckSize(Algorithm.Admm, channel.Elements);
        var gain = new GainMatrix(channel, outOfTime);
        var factor = FactorIdentityPlusCost(gain);
        var x = Enumerable.Repeat(Complex.One, gain.Size).ToArray();
        var unit = x.ToArray();
        var multiplier = new Complex[gain.Size];
        var previousCost = double.NaN;
        for (var iteration = 1; ; iteration++)
        {
            for (var i = 0; i < x.Length; i++)
            {
                unit[i] = (x[i] - multiplier[i]).UnitOr(unit[i]);
                x[i] = unit[i] + multiplier[i];
            }

            Hermitian.Solve(factor, x);
            for (var i = 0; i < x.Length; i++)
            {
                multiplier[i] += unit[i] - x[i];
            }

            // The multiplier equals T x, so this is x^H T x.
            var cost = ComplexVectors.Dot(x, multiplier).Real;
            if (
                Math.Abs(cost - previousCost) <= Tolerance * cost
                || iteration == MaxIterations
                || outOfTime?.Invoke() == true
            )
            {
                return (GainMatrix.Phases(unit), iteration);
            }

            previousCost = cost;
        }
    }

    /// <summary>The Cholesky factor of I + T, where T = (largest I - C0) / (largest - smallest) and C0 is C without its constant corner.</summary>
    private static Complex[] FactorIdentityPlusCost(GainMatrix gain)
    {
        var matrix = Matrix<Complex>.Build.DenseOfRowMajor(gain.Size, gain.Size, gain.Values);
        matrix[gain.Size - 1, gain.Size - 1] = 0;
        var identity = Matrix<Complex>.Build.DenseIdentity(gain.Size);
        var norm = matrix.FrobeniusNorm();
        if (norm == 0)
        {
            return identity.ToRowMajorArray();
        }

        matrix /= norm;
        var eigenvalues = matrix.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).ToArray();
        var factor = (
            identity + (identity * eigenvalues.Max() - matrix) / (eigenvalues.Max() - eigenvalues.Min())
        ).ToRowMajorArray();
        return Hermitian.TryFactor(factor, gain.Size)
            ? factor
            : throw new InvalidOperationException("I + T has eigenvalues from 1 to 2.");
    }
}
