using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Holds what the fits foretold of new readings against those readings. A fit can explain noise after the event, but
/// cannot foretell it, so this tests for an effect of the patterns whatever the model and the noise.
/// </summary>
internal sealed class Forecasts
{
    private double agreement;
    private double variance;

    /// <summary>
    /// In standard deviations of what readings give that are unrelated to their patterns. Null before any forecast.
    /// </summary>
    public double? Significance => variance > 0 ? agreement / Math.Sqrt(variance) : null;

    /// <summary>Adds the correlation within one round, which a slow drift does not touch.</summary>
    public void Add(Complex[] foretold, Complex[] read)
    {
        if (read.Length < 2)
        {
            return;
        }

        // Over all orders of n readings, a correlation has the mean 0 and at most the variance 1 / (n - 1).
        var freedom = read.Length - 1;
        agreement += freedom * ComplexVectors.Dot(Standardised(foretold), Standardised(read)).Real;
        variance += freedom;
    }

    private static Complex[] Standardised(Complex[] values)
    {
        var mean = values.Aggregate(Complex.Add) / values.Length;
        var centred = Array.ConvertAll(values, value => value - mean);
        var norm = Math.Sqrt(ComplexVectors.NormSquared(centred)) + 1e-12;
        return Array.ConvertAll(centred, value => value.Times(1 / norm));
    }
}
