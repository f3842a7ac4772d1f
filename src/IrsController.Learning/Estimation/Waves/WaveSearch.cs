using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>Finds the waves that best match what a model leaves unexplained.</summary>
internal static class WaveSearch
{
    // Newton steps to the top of a peak, each within the part of the main lobe that is a parabola.
    private const int Refinements = 2;
    private const double LargestStepRad = 0.6;

    /// <summary>One over the mean of x^2 from -1 to 1, which is the peak's second derivative.</summary>
    private const double InverseCurvature = 3;

    /// <param name="gradient">For each control, the direction in which the readings would move its path.</param>
    /// <returns>The shapes of the best matches, the best first.</returns>
    public static double[][] Candidates(
        ControlGrid grid,
        Complex[] gradient,
        double[][] curvatures,
        int count,
        Action checkpoint
    )
    {
        var spectrum = grid.Spectrum;
        var values = new Complex[gradient.Length];
        var scores = new float[spectrum.Real.Length];
        var peaks = new Peaks(grid, count);
        foreach (var curvature in curvatures)
        {
            checkpoint();
            var front = grid.Phasors(curvature);
            for (var c = 0; c < values.Length; c++)
            {
                values[c] = Complex.Conjugate(gradient[c]) * front[c];
            }

            grid.Transform(values);
            for (var bin = 0; bin < scores.Length; bin++)
            {
                scores[bin] =
                    spectrum.Real[bin] * spectrum.Real[bin] + spectrum.Imaginary[bin] * spectrum.Imaginary[bin];
            }

            peaks.Offer(scores, curvature);
        }

        return [.. peaks.Best.Select(radians => Refined(grid, gradient, radians))];
    }

    /// <summary>Newton steps from a bin of the spectrum to the top of its peak.</summary>
    private static double[] Refined(ControlGrid grid, Complex[] gradient, double[] radians)
    {
        var lags = new double[gradient.Length];
        for (var step = 0; step < Refinements; step++)
        {
            var phasors = grid.Phasors(radians);
            var match = ComplexVectors.Dot(phasors, gradient);
            if (match.Power() == 0)
            {
                break;
            }

            for (var c = 0; c < lags.Length; c++)
            {
                lags[c] = (Complex.Conjugate(phasors[c] * match) * gradient[c]).Imaginary / match.Power();
            }

            for (var shape = 0; shape < ControlGrid.Slopes; shape++)
            {
                radians[shape] += Math.Clamp(
                    InverseCurvature * RealRows.Dot(grid.Shape[shape], lags),
                    -LargestStepRad,
                    LargestStepRad
                );
            }
        }

        return radians;
    }
}
