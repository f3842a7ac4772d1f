using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Estimation;

/// <summary>A first guess at a channel without structure: strong readings come from patterns that resemble it.</summary>
internal static class SpectralStart
{
    /// <param name="iterations">Few leave the guess partly random, which gives another start each time.</param>
    public static ScalarPaths Guess(Observations data, int iterations, Random random, Action checkpoint)
    {
        var typicalPower = data.TypicalAmplitude * data.TypicalAmplitude;
        var weights = Array.ConvertAll(data.Values, value => value.Power() / (value.Power() + typicalPower));
        var rows = new LinearRows(data.Patterns, 2, checkpoint);
        for (var n = 0; n < rows.Count; n++)
        {
            rows.Gains[n] = n % 2 == 0 ? Complex.One : -Complex.ImaginaryOne;
        }

        var shift = 0.7 * weights.Average();
        var paths = new double[rows.Unknowns];
        random.NextGaussians(data.Patterns.Controls).CopyTo(paths.AsComplex());
        var direct = random.NextGaussian();
        for (var iteration = 0; iteration < iterations; iteration++)
        {
            var column = rows.Respond([paths])[0];
            var responses = column.AsComplex();
            var sum = Complex.Zero;
            for (var t = 0; t < responses.Length; t++)
            {
                responses[t] = (responses[t] + direct).Times(weights[t] - shift);
                sum += responses[t];
            }

            paths = rows.BackProject([column])[0];
            direct = sum;
            if (data.Patterns.IsReal)
            {
                // With real patterns both parts would run to one eigenvector, and stay in phase for ever.
                KeepPartsApart(paths.AsComplex(), ref direct);
            }

            var scale = Math.Sqrt(typicalPower / (RealRows.Dot(paths, paths) + direct.Power() + 1e-300));
            paths = Array.ConvertAll(paths, part => part * scale);
            direct *= scale;
        }

        return new(direct, paths.AsComplex().ToArray());
    }

    private static void KeepPartsApart(Span<Complex> paths, ref Complex direct)
    {
        var squares = direct * direct;
        foreach (var path in paths)
        {
            squares += path * path;
        }

        var power = ComplexVectors.NormSquared(paths) + direct.Power();
        var real = (power + squares.Real) / 2 + 1e-300;
        var shared = squares.Imaginary / 2 / real;
        var stretch = 0.7 * Math.Sqrt(real / Math.Max(1e-12 * real, power - real - shared * shared * real));
        foreach (ref var path in paths)
        {
            path = new(path.Real, stretch * (path.Imaginary - shared * path.Real));
        }

        direct = new(direct.Real, stretch * (direct.Imaginary - shared * direct.Real));
    }
}
