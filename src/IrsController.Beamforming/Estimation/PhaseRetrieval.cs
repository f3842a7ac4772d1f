using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Estimation;

/// <summary>
/// Finds a channel from powers alone, by alternating projections with momentum: keep the model's phases, impose the measured amplitudes, refit.
/// Rank 1 is a scalar channel. A higher rank is a sum of powers, as several antennas or a wide band give.
/// </summary>
internal sealed class PhaseRetrieval
{
    private const int MaxIterations = 250;
    private const int SpectralIterations = 30;
    private const double Momentum = 0.8;

    /// <summary>Multiply-adds per iteration, summed over starts: small problems get many starts, large ones few.</summary>
    private const double StartBudget = 2e6;

    private readonly PatternMatrix matrix;
    private readonly double[] amplitudes;
    private readonly double scale;
    private readonly Random random;
    private readonly Action checkpoint;

    public PhaseRetrieval(PatternMatrix matrix, IEnumerable<double> levelsDb, Random random, Action checkpoint)
    {
        (this.matrix, this.random, this.checkpoint) = (matrix, random, checkpoint);
        var measured = levelsDb.Select(Decibels.ToAmplitude).ToArray();
        scale = Math.Sqrt(measured.Average(amplitude => amplitude * amplitude));
        amplitudes = [.. measured.Select(amplitude => amplitude / scale)];
    }

    public Channel Fit(int rank)
    {
        var starts = (int)Math.Clamp(StartBudget / ((double)matrix.Rows * matrix.Unknowns * rank), 3, 16);
        var leading = LeadingDirections(2 * rank);
        var best = Enumerable
            .Range(0, starts)
            .Select(start =>
                Descend([.. Enumerable.Range(0, rank).Select(r => Start(start, leading[r], leading[rank + r]))])
            )
            .MinBy(fit => fit.Misfit);
        return matrix.ToChannel(best.Vectors, scale);
    }

    // With two opposite states A is real, and a real start would stay real for ever; so every start has an imaginary part.
    private Complex[] Start(int index, Complex[] first, Complex[] second)
    {
        var noise = Normalised(random.NextGaussians(first.Length));
        var (ofFirst, ofSecond, ofNoise) = index switch
        {
            0 => (1, 1, 0.05),
            1 => (1, 0, 0.2),
            2 => (1, 0.5, 0.5),
            _ => (0, 0, 1.0),
        };
        return
        [
            .. first.Select(
                (value, i) => ofFirst * value + ofSecond * Complex.ImaginaryOne * second[i] + ofNoise * noise[i]
            ),
        ];
    }

    private (Complex[][] Vectors, double Misfit) Descend(Complex[][] vectors)
    {
        var ahead = vectors;
        var responses = new Complex[vectors.Length];
        var previousMisfit = double.PositiveInfinity;
        for (var iteration = 1; ; iteration++)
        {
            checkpoint();
            var next = Array.ConvertAll(vectors, z => new Complex[z.Length]);
            var misfit = 0.0;
            for (var t = 0; t < matrix.Rows; t++)
            {
                for (var r = 0; r < responses.Length; r++)
                {
                    responses[r] = matrix.Respond(t, ahead[r]);
                }

                var modelled = Math.Sqrt(ComplexVectors.NormSquared(responses));
                misfit += (modelled - amplitudes[t]) * (modelled - amplitudes[t]);
                for (var r = 0; r < responses.Length && modelled > 0; r++)
                {
                    matrix.Accumulate(t, responses[r].Times(amplitudes[t] / modelled), next[r]);
                }
            }

            Array.ForEach(next, matrix.SolveInPlace);
            if (iteration == MaxIterations || Math.Abs(previousMisfit - misfit) < 1e-7 * misfit)
            {
                return (next, misfit);
            }

            // Momentum is dropped whenever it has overshot.
            var momentum = iteration > 1 && misfit < previousMisfit ? Momentum : 0;
            ahead =
            [
                .. next.Zip(vectors, (now, before) => now.Zip(before, (a, b) => a + (a - b).Times(momentum)).ToArray()),
            ];
            (vectors, previousMisfit) = (next, misfit);
        }
    }

    /// <summary>The top eigenvectors of A^H W A, by subspace iteration. W rises with the power but is bounded, so no single reading dominates.</summary>
    private Complex[][] LeadingDirections(int count)
    {
        // Made from real patterns the matrix is real, and real vectors keep its eigenvectors apart.
        var directions = Enumerable
            .Range(0, count)
            .Select(_ => random.NextGaussians(matrix.Unknowns).Select(v => (Complex)v.Real).ToArray())
            .ToArray();
        var weights = amplitudes.Select(amplitude => amplitude * amplitude / (amplitude * amplitude + 1)).ToArray();
        var shift = weights.Average() / 2;
        for (var iteration = 0; iteration < SpectralIterations; iteration++)
        {
            checkpoint();
            for (var d = 0; d < count; d++)
            {
                var next = new Complex[matrix.Unknowns];
                for (var t = 0; t < matrix.Rows; t++)
                {
                    matrix.Accumulate(t, matrix.Respond(t, directions[d]).Times(weights[t] - shift), next);
                }

                matrix.SolveInPlace(next);
                foreach (var earlier in directions.Take(d))
                {
                    ComplexVectors.AddScaled(earlier, -ComplexVectors.Dot(earlier, next), next);
                }

                directions[d] = Normalised(next);
            }
        }

        return directions;
    }

    private static Complex[] Normalised(Complex[] vector)
    {
        var norm = Math.Sqrt(ComplexVectors.NormSquared(vector));
        return norm > 0 ? [.. vector.Select(value => value.Times(1 / norm))] : vector;
    }
}
