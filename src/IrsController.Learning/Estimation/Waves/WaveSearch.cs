using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>Finds the waves that best match what a model leaves unexplained.</summary>
internal static class WaveSearch
{
    private const int Refinements = 2;

    /// <param name="pull">For each control, the direction in which the readings would move its path.</param>
    /// <returns>The shapes of the best matches, the best first.</returns>
    public static double[][] Candidates(
        ControlGrid grid,
        Complex[] pull,
        double[][] bends,
        int count,
        Action checkpoint
    )
    {
        var spectrum = grid.Spectrum;
        var values = new Complex[pull.Length];
        var scores = new float[spectrum.Real.Length];
        var peaks = new Peaks(grid, count);
        foreach (var bend in bends)
        {
            checkpoint();
            var front = grid.Phasors(bend);
            for (var c = 0; c < values.Length; c++)
            {
                values[c] = Complex.Conjugate(pull[c]) * front[c];
            }

            grid.Transform(values);
            for (var bin = 0; bin < scores.Length; bin++)
            {
                scores[bin] =
                    spectrum.Real[bin] * spectrum.Real[bin] + spectrum.Imaginary[bin] * spectrum.Imaginary[bin];
            }

            peaks.Offer(scores, bend);
        }

        return [.. peaks.Best.Select(radians => Refined(grid, pull, radians))];
    }

    /// <summary>Newton steps from a bin of the spectrum to the top of its peak.</summary>
    private static double[] Refined(ControlGrid grid, Complex[] pull, double[] radians)
    {
        var lags = new double[pull.Length];
        for (var step = 0; step < Refinements; step++)
        {
            var phasors = grid.Phasors(radians);
            var match = ComplexVectors.Dot(phasors, pull);
            if (match.Power() == 0)
            {
                break;
            }

            for (var c = 0; c < lags.Length; c++)
            {
                lags[c] = (Complex.Conjugate(phasors[c] * match) * pull[c]).Imaginary / match.Power();
            }

            for (var shape = 0; shape < ControlGrid.Slopes; shape++)
            {
                radians[shape] += Math.Clamp(3 * RealRows.Dot(grid.Shape[shape], lags), -0.6, 0.6);
            }
        }

        return radians;
    }
}
