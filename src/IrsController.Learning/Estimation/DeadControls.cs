using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation;

/// <summary>Finds controls whose path is nothing, where chance would hardly have made it so small.</summary>
internal static class DeadControls
{
    /// <summary>The error is averaged over the controls too, so a few draws give it well.</summary>
    private const int Draws = 16;

    /// <summary>A path is resolved once its error has this share of a typical path's power.</summary>
    private const double ResolvedShare = 0.04;

    /// <summary>
    /// The odds must be this many times the number of controls. On a sound surface of scatter alone, a path in a fade
    /// then gets named with a chance of at most 1 / (20 e), or 2%.
    /// </summary>
    private const double OddsPerControl = 20;

    /// <summary>
    /// Of a typical path's power, or of this one's expected power where the waves partly cancel. Where waves explain
    /// all, zero is absurd under prior and posterior alike, and their ratio says nothing.
    /// </summary>
    private const double MostDeadShare = 0.25;

    public static IReadOnlyList<int>? Find(ScalarBelief belief, Random random)
    {
        var posterior = belief.Posterior;
        var paths = belief.Mean.Paths;
        if (posterior.Linear.Rows.Count < posterior.Linear.Rows.Unknowns)
        {
            return null;
        }

        var errorVariance = ScalarBelief
            .Draw([belief], Draws, 1, random)
            .Average(draw => draw.Paths.Zip(paths, (drawn, mean) => (drawn - mean).Power()).Average());
        var typicalPower = ComplexVectors.NormSquared(paths) / paths.Length;
        if (errorVariance > ResolvedShare * typicalPower)
        {
            return null;
        }

        // Savage and Dickey: the odds are the posterior's density at zero over the prior's.
        return
        [
            .. Enumerable
                .Range(0, paths.Length)
                .Where(c => paths[c].Power() < MostDeadShare * Math.Min(typicalPower, ExpectedPower(c)))
                .Where(c =>
                    LogDensityAtZero(paths[c], errorVariance)
                        - LogDensityAtZero(posterior.Waves[c], posterior.ScatterVariance)
                    > Math.Log(OddsPerControl * paths.Length)
                ),
        ];

        double ExpectedPower(int control) => posterior.Waves[control].Power() + posterior.ScatterVariance;
    }

    private static double LogDensityAtZero(Complex mean, double variance) =>
        -mean.Power() / variance - Math.Log(variance);
}
