using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// ADMM on the sum path gain, after Ning et al. The matrix is normalised and rho is 1, since the published rule stalls
/// at real path losses.
/// </summary>
internal sealed class AdmmSolver : PacedSolver, IContinuousSolver
{
    public const int MaxElements = 512;
    private const int MaxIterations = 3000;
    private const double Tolerance = 1e-10;

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        var factor = FactorIdentityPlusCost(channel, pace);
        var unit = new Complex[channel.Elements + 1];
        try
        {
            return new(Iterate(factor, unit, pace));
        }
        finally
        {
            table.Round(GainMatrix.Phases(unit), states);
        }
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
    {
        var pace = new Pace();
        var unit = new Complex[channel.Elements + 1];
        var iterations = Iterate(FactorIdentityPlusCost(channel, pace), unit, pace);
        GainMatrix.Phases(unit).AsSpan(..^1).CopyTo(reflections);
        return new(iterations);
    }

    private static int Iterate(Complex[] factor, Complex[] unit, Pace pace)
    {
        Array.Fill(unit, Complex.One);
        var x = unit.ToArray();
        var multiplier = new Complex[unit.Length];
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
            if (Math.Abs(cost - previousCost) <= Tolerance * cost || iteration == MaxIterations)
            {
                return iteration;
            }

            pace.Spend(factor.Length + Pace.CallWork * x.Length);
            previousCost = cost;
        }
    }

    /// <summary>
    /// The Cholesky factor of I + T, where T = (largest I - C0) / (largest - smallest) and C0 is C without its constant
    /// corner.
    /// </summary>
    private static Complex[] FactorIdentityPlusCost(Channel channel, Pace pace)
    {
        SolverFactory.CheckSize(Algorithm.Admm, channel.Elements);
        var gain = new GainMatrix(channel, otherMatrices: 1, pace);
        var matrix = gain.Values;
        matrix[^1] = 0;
        var norm = Math.Sqrt(ComplexVectors.NormSquared(matrix));
        var factor = new Complex[matrix.Length];
        var onDiagonal = 1.0;
        if (norm > 0)
        {
            ComplexVectors.AddScaled(matrix, 1 / norm, factor);
            var eigenvalues = new Eigenvalues(gain.Size).Of(factor, pace);
            var spread = eigenvalues[^1] - eigenvalues[0];
            Array.Clear(factor);
            ComplexVectors.AddScaled(matrix, -1 / (norm * spread), factor);
            onDiagonal += eigenvalues[^1] / spread;
        }

        for (var i = 0; i < gain.Size; i++)
        {
            factor[i * gain.Size + i] += onDiagonal;
        }

        return gain.TryFactor(factor, pace)
            ? factor
            : throw new InvalidOperationException("I + T has eigenvalues from 1 to 2.");
    }
}
