using IrsController.Beamforming;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>
/// Chooses the next patterns. Each is the best for a channel drawn from the fit (Thompson sampling), so it tests a beam
/// and varies just the controls that are in doubt. Most are then diluted with random states, which keeps every path in
/// view and, since a power's noise grows with its level, shows each more clearly.
/// </summary>
internal static class Probes
{
    private const int MostDraws = 32;

    /// <summary>How far the draws lie from the mean, as a multiple of what the fit says.</summary>
    private const double ExploringSpread = 1.5;
    private const double ClimbingSpread = 0.3;

    /// <param name="first">The number of the first of these readings.</param>
    /// <param name="mostReadings">What the whole training may take.</param>
    public static IEnumerable<byte[]> Next(
        ChannelFit fit,
        StateTable table,
        int first,
        int count,
        Random random,
        Action checkpoint,
        int mostReadings = int.MaxValue
    )
    {
        var isClimbing = IsClimbing(fit, mostReadings);
        var aims = Array.ConvertAll(
            fit.Posterior.DrawLowRank(
                Math.Min(count, MostDraws),
                random,
                isClimbing ? ClimbingSpread : ExploringSpread
            ),
            draw =>
            {
                checkpoint();
                return StrongestPattern.Of(draw, table);
            }
        );
        var shares = isClimbing ? [0.5] : KeptShares(fit);
        for (var i = 0; i < count; i++)
        {
            // An aim that is used again must differ from its first use.
            var kept = Math.Min(shares[(first + i) % shares.Length], i < aims.Length ? 1 : 0.7);
            yield return Array.ConvertAll(aims[i % aims.Length], state =>
                random.NextDouble() < kept ? state : (byte)random.Next(table.Count)
            );
        }
    }

    /// <summary>
    /// Powers have shown no wave, and are too few to resolve every path or have failed to, as over a wide band. Draws
    /// would then be next to random, and say little without a direct path. Patterns that stay near the best so far
    /// make their own.
    /// </summary>
    private static bool IsClimbing(ChannelFit fit, int mostReadings)
    {
        var controls = fit.Posterior.LowRankMean.Elements;
        var taken = fit.InlierProbabilities.Count;
        var isHopeless = mostReadings < 3 * controls || taken > 2 * controls;
        return fit.FromPowers && !fit.IsSettled && taken > 12 * Math.Log2(controls + 1) && isHopeless;
    }

    /// <summary>The share of the controls that keep their aim, for successive patterns.</summary>
    private static double[] KeptShares(ChannelFit fit)
    {
        if (!fit.FromPowers)
        {
            return [1, 0];
        }

        if (!fit.IsSettled)
        {
            return [1, 0.5];
        }

        // Strong enough for a known phase, and to stand above the floor and the fixed noise; no stronger.
        var reflected = Decibels.ToAmplitude(fit.ReflectedDb);
        var beam = 0.6 * Math.Sqrt(fit.Posterior.LowRankMean.Elements) * reflected;
        var floor = fit.FloorDb is { } floorDb ? Decibels.ToAmplitude(floorDb) : 0;
        var wanted = Math.Max(2 * double.Hypot(reflected, floor), fit.FixedNoise / fit.RelativeNoise);
        var share = Math.Min(0.7, wanted / beam);
        return [Math.Min(1, 2.5 * share), share, 0.5 * share];
    }
}
