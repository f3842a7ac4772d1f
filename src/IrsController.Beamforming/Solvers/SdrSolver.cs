using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The paper's Algorithm 1: semidefinite relaxation, Gaussian randomisation, direct quantisation.
/// The relaxation is solved in the low-rank form X = V V^H by row-wise ascent, and its dual gives a bound on every
/// pattern's gain.
/// </summary>
internal sealed class SdrSolver(int seed) : PacedSolver, IContinuousSolver
{
    public const int MaxElements = 1024;
    private const int MaxSweeps = 1000;
    private const int Draws = 200;
    private const int DrawsWhenLate = 4;
    private const double Tolerance = 1e-10;

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        var (best, outcome) = FindPhases(channel, phase => table[table.Toward(phase)], pace);
        table.Round(best, states);

        // The bound holds for moduli up to 1; an amplifying state scales it.
        var largestPower = Math.Max(1, table.Values.ToArray().Max(value => value.Power()));
        return outcome with { GainBoundDb = outcome.GainBoundDb + Decibels.FromPower(largestPower) };
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
    {
        var (best, outcome) = FindPhases(channel, phase => phase, new());
        best.AsSpan(..^1).CopyTo(reflections);
        return outcome;
    }

    private (Complex[] Phases, SolveOutcome Outcome) FindPhases(
        Channel channel,
        Func<Complex, Complex> quantise,
        Pace pace
    )
    {
        SolverFactory.CheckSize(Algorithm.Sdr, channel.Elements);
        var gain = new GainMatrix(channel, otherMatrices: 1, pace);
        var random = new Random(seed);
        var rank = (int)Math.Ceiling(Math.Sqrt(gain.Size)) + 1;
        var rows = random.NextGaussians(gain.Size * rank);
        var duals = new double[gain.Size];
        Complex[]? best = null;
        var bestGain = double.NegativeInfinity;
        try
        {
            var sweeps = Relax(gain, rows, rank, duals, pace);
            Draw(Draws, pace);
            return (best!, new(sweeps, Decibels.FromPower(gain.Scale * CertifiedBound(gain, duals, pace))));
        }
        catch (OutOfTimeException)
        {
            // The relaxation so far is no pattern until it is drawn from. There is no time left to prove a bound.
            Draw(DrawsWhenLate, new());
            return (best!, new(null, CutShort: true));
        }

        void Draw(int draws, Pace drawPace)
        {
            for (var draw = 0; draw < draws; draw++)
            {
                // The rows hold conj(V), which Dot undoes.
                var direction = random.NextGaussians(rank);
                var phases = GainMatrix.Phases([
                    .. Enumerable
                        .Range(0, gain.Size)
                        .Select(i => ComplexVectors.Dot(rows.AsSpan(i * rank, rank), direction)),
                ]);
                var drawnGain = gain.Gain([.. phases.SkipLast(1).Select(quantise), Complex.One]);
                if (drawnGain > bestGain)
                {
                    best = phases;
                    bestGain = drawnGain;
                }

                drawPace.Spend(gain.Values.Length + (long)Pace.CallWork * rank * gain.Size);
            }
        }
    }

    private static int Relax(GainMatrix gain, Complex[] rows, int rank, double[] duals, Pace pace)
    {
        var gradient = new Complex[rank];
        var previous = 0.0;
        for (var sweep = 1; ; sweep++)
        {
            for (var i = 0; i < gain.Size; i++)
            {
                var row = rows.AsSpan(i * rank, rank);
                row.Clear();
                ComplexVectors.MixRows(gain.Row(i), rows, gradient);
                var norm = Math.Sqrt(ComplexVectors.NormSquared(gradient));
                ComplexVectors.AddScaled(gradient, norm > 0 ? 1 / norm : 0, row);
                duals[i] = norm + gain.Row(i)[i].Real;
                pace.Spend(rows.Length);
            }

            var objective = duals.Sum();
            if (Math.Abs(objective - previous) <= Tolerance * objective || sweep == MaxSweeps)
            {
                return sweep;
            }

            previous = objective;
        }
    }

    /// <summary>
    /// If diag(y) - C is positive definite, the sum of y bounds the gain. Cholesky proves that; an iterative eigenvalue
    /// could fall short.
    /// </summary>
    private static double CertifiedBound(GainMatrix gain, double[] duals, Pace pace)
    {
        var slack = new Complex[gain.Values.Length];
        for (var shift = 1e-6 * Math.Max(1, duals.Sum()) / gain.Size; ; shift *= 4)
        {
            pace.Spend(slack.Length);
            Array.Clear(slack);
            ComplexVectors.AddScaled(gain.Values, -1, slack);
            for (var i = 0; i < gain.Size; i++)
            {
                slack[i * gain.Size + i] += duals[i] + shift;
            }

            if (gain.TryFactor(slack, pace))
            {
                return duals.Sum() + gain.Size * shift;
            }
        }
    }
}
