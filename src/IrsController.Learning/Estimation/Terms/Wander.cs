using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Terms;

/// <summary>
/// How the direct path strays from its mean, as it does with people about: a complex Gauss-Markov process, written as a
/// sum of cosines of the reading's number. It has no unknowns until neighbouring readings are seen to err alike.
/// </summary>
internal sealed class Wander(DirectPath direct) : IModelTerm
{
    /// <summary>The correlation time. Much faster change passes for noise, and much slower for drift.</summary>
    private const double CorrelationReadings = 20;

    // A cosine for so many readings holds 94% of the process. More than the most would slow a long training.
    private const int ReadingsPerCosine = 6;
    private const int MostCosines = 48;

    /// <summary>Standard deviations by which neighbouring errors must agree to set the direct path free.</summary>
    private const double ToFree = 3;

    // The log evidence that it must add to stay free, and to be reported.
    private const double ToStayFree = 1;
    private const double CertainEvidence = 10;

    private double[][] cosines = [];
    private Feature[] features = [];
    private Complex[] offsets = [];

    /// <summary>Of the complex change. Zero while the direct path is held still.</summary>
    public double Variance { get; private set; }

    /// <summary>Whether the readings show it for certain.</summary>
    public bool IsCertain { get; private set; }

    public Complex ResponseAt(int reading) => reading < offsets.Length ? offsets[reading] : 0;

    /// <summary>The real and the imaginary part of each cosine's amplitude.</summary>
    public IReadOnlyList<Feature> Features(LinearRows rows)
    {
        var readings = rows.Patterns.Count;
        var count = Variance > 0 ? Math.Clamp(readings / ReadingsPerCosine, 1, MostCosines) : 0;
        double[] frequenciesRad = [.. Enumerable.Range(1, count).Select(k => Math.PI * k / readings)];
        cosines = Array.ConvertAll(frequenciesRad, rad =>
            Enumerable.Range(0, readings).Select(t => Math.Cos(rad * (t + 0.5))).ToArray()
        );
        features =
        [
            .. from k in Enumerable.Range(0, count)
            from part in (Complex[])[Complex.One, Complex.ImaginaryOne]
            select rows.Adding(part, Variance * SpectralDensity(frequenciesRad[k]) / readings, t => cosines[k][t]),
        ];
        return features;
    }

    public void Learn(TermWeights own)
    {
        // A larger change would be no wander of the direct path.
        var mostVariance = direct.Value.Power();
        var posterior = own.Posterior;
        offsets = new Complex[features is [] ? 0 : posterior.Rows.Patterns.Count];
        if (features is [])
        {
            var looksFree = Agreement(posterior) > ToFree;
            Variance = looksFree ? Math.Min(mostVariance, 1 / posterior.Precisions.Average()) : 0;
            return;
        }

        var found = 0.0;
        var freedom = 0.0;
        var evidence = 0.0;
        foreach (var (i, feature) in features.Index())
        {
            var square = Math.Pow(own[i], 2);
            var openShare = own.Variance(i) / feature.Variance;
            found += square / feature.Variance;
            freedom += 1 - openShare;
            evidence += 0.5 * (square / own.Variance(i) + Math.Log(openShare));
        }

        IsCertain = evidence > CertainEvidence;
        Variance =
            evidence > ToStayFree ? Math.Min(mostVariance, Variances.Step(Variance, found, freedom, Variance)) : 0;
        foreach (var (k, cosine) in cosines.Index())
        {
            var amplitude = own.Pair(2 * k);
            for (var t = 0; t < offsets.Length; t++)
            {
                offsets[t] += amplitude.Times(cosine[t]);
            }
        }
    }

    /// <summary>Lorentz's, for a process of unit variance.</summary>
    private static double SpectralDensity(double radPerReading) =>
        2 * CorrelationReadings / (1 + Math.Pow(radPerReading * CorrelationReadings, 2));

    /// <summary>
    /// A score test: by how many standard deviations each row asks the direct path to move as those before it do.
    /// </summary>
    private static double Agreement(LinearPosterior posterior)
    {
        var rows = posterior.Rows;
        var decay = Math.Exp(-rows.Patterns.Count / (CorrelationReadings * rows.Count));
        var earlier = Complex.Zero;
        var sum = 0.0;
        var squares = 1e-300;
        for (var n = 0; n < rows.Count; n++)
        {
            var gradient = rows.Gains[n].Times(posterior.DualWeights[n]);
            var product = gradient.Along(earlier);
            sum += product;
            squares += product * product;
            earlier = (earlier + gradient).Times(decay);
        }

        return sum / Math.Sqrt(squares);
    }
}
