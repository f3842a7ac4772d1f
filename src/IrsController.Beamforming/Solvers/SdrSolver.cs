using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The paper's Algorithm 1: semidefinite relaxation, Gaussian randomisation, direct quantisation.
/// The relaxation is solved in the low-rank form X = V V^H by row-wise ascent, and its dual gives a bound on every pattern's gain.
/// </summary>
internal sealed class SdrSolver(int seed) : ISolver, IContinuousSolver
{
    public const int MaxElements = 1024;
    private const int MaxSweeps = 1000;
    private const int Draws = 200;
    private const double Tolerance = 1e-10;

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        var (best, outcome) = Search(channel, phase => table[table.Toward(phase)], outOfTime);
        table.Round(best, states);

        // The bound holds for moduli up to 1; an amplifying state scales it.
        return outcome with
        {
            GainBoundDb =
                outcome.GainBoundDb
                + Decibels.FromPower(Math.Max(1, table.Values.ToArray().Max(value => value.Power()))),
        };
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
    {
        var (best, outcome) = Search(channel, phase => phase, null);
        best.AsSpan(..^1).CopyTo(reflections);
        return outcome;
    }

    private (Complex[] Phases, SolveOutcome Outcome) Search(
        Channel channel,
        Func<Complex, Complex> quantise,
        Func<bool>? outOfTime
    )
    {
        SolverFactory.CheckSize(Algorithm.Sdr, channel.Elements);
        var gain = new GainMatrix(channel, outOfTime);
        var random = new Random(seed);
        var rank = (int)Math.Ceiling(Math.Sqrt(gain.Size)) + 1;
        var rows = random.NextGaussians(gain.Size * rank);
        var duals = new double[gain.Size];
        var sweeps = Relax(gain, rows, rank, duals, outOfTime);

        var best = Enumerable
            .Range(0, Draws)
            .Select(_ =>
            {
                // The rows hold conj(V), which Dot undoes.
                var direction = random.NextGaussians(rank);
                return GainMatrix.Phases([
                    .. Enumerable
                        .Range(0, gain.Size)
                        .Select(i => ComplexVectors.Dot(rows.AsSpan(i * rank, rank), direction)),
                ]);
            })
            .MaxBy(phases => gain.Gain([.. phases.SkipLast(1).Select(quantise), Complex.One]))!;
        return (best, new(sweeps, Decibels.FromPower(gain.Scale * CertifiedBound(gain, duals, outOfTime))));
    }

    private static int Relax(GainMatrix gain, Complex[] rows, int rank, double[] duals, Func<bool>? outOfTime)
    {
        var pull = new Complex[rank];
        var previous = 0.0;
        for (var sweep = 1; ; sweep++)
        {
            for (var i = 0; i < gain.Size; i++)
            {
                var row = rows.AsSpan(i * rank, rank);
                row.Clear();
                ComplexVectors.MixRows(gain.Row(i), rows, pull);
                var norm = Math.Sqrt(ComplexVectors.NormSquared(pull));
                ComplexVectors.AddScaled(pull, norm > 0 ? 1 / norm : 0, row);
                duals[i] = norm + gain.Row(i)[i].Real;
            }

            var objective = duals.Sum();
            if (
                Math.Abs(objective - previous) <= Tolerance * objective
                || sweep == MaxSweeps
                || outOfTime?.Invoke() == true
            )
            {
                return sweep;
            }

            previous = objective;
        }
    }

    /// <summary>If diag(y) - C is positive definite, the sum of y bounds the gain. Cholesky proves that; an iterative eigenvalue could fall short.</summary>
    private static double CertifiedBound(GainMatrix gain, double[] duals, Func<bool>? outOfTime)
    {
        var slack = new Complex[gain.Values.Length];
        for (var shift = 1e-6 * Math.Max(1, duals.Sum()) / gain.Size; ; shift *= 4)
        {
            _ = outOfTime?.Invoke();
            Array.Clear(slack);
            ComplexVectors.AddScaled(gain.Values, -1, slack);
            for (var i = 0; i < gain.Size; i++)
            {
                slack[i * gain.Size + i] += duals[i] + shift;
            }

            if (Hermitian.TryFactor(slack, gain.Size))
            {
                return duals.Sum() + gain.Size * shift;
            }
        }
    }
}
