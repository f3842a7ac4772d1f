using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation;

/// <summary>A hypothesis as it stood after a fit.</summary>
/// <param name="Odds">Against the likeliest.</param>
/// <param name="InlierProbabilities">For each reading, the chance that it is no outlier.</param>
internal sealed record ScalarBelief(
    ScalarChannel Mean,
    ScalarPosterior Posterior,
    double Odds,
    double[] InlierProbabilities,
    bool FromPowers
)
{
    public double ErrorScale { get; init; } = 1;

    /// <summary>Draws from several beliefs, each as often as its odds say.</summary>
    /// <param name="spread">Multiplies each draw's distance from its mean.</param>
    public static ScalarChannel[] Draw(ScalarBelief[] beliefs, int count, double spread, Random random)
    {
        var total = beliefs.Sum(belief => belief.Odds);
        var due = random.NextDouble();
        var draws = new List<ScalarChannel>();
        foreach (var belief in beliefs)
        {
            due += count * belief.Odds / total;
            var share = (belief == beliefs[^1] ? count : Math.Min(count, (int)due)) - draws.Count;
            if (share > 0)
            {
                draws.AddRange(belief.Posterior.DrawErrors(share, random).Select(error => belief.Plus(error, spread)));
            }
        }

        var shuffled = draws.ToArray();
        random.Shuffle(shuffled);
        return shuffled;
    }

    private ScalarChannel Plus(ScalarChannel error, double spread)
    {
        // Powers leave the common phase open. To first order a turn would look like growth, so it is taken out.
        var power = ComplexVectors.NormSquared(Mean.Paths) + Mean.Direct.Power() + 1e-300;
        var match = ComplexVectors.Dot(Mean.Paths, error.Paths) + Complex.Conjugate(Mean.Direct) * error.Direct;
        var scale = spread * ErrorScale;
        var ofMean = new Complex(1, FromPowers ? -scale * match.Imaginary / power : 0);
        var paths = new Complex[error.Paths.Length];
        ComplexVectors.AddScaled(Mean.Paths, ofMean, paths);
        ComplexVectors.AddScaled(error.Paths, scale, paths);
        return new(Mean.Direct * ofMean + error.Direct.Times(scale), paths);
    }
}
