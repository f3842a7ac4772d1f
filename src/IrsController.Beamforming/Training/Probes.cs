using IrsController.Beamforming.Estimation;

namespace IrsController.Beamforming.Training;

/// <summary>
/// Chooses the next patterns. Each is the best for a channel drawn from the fit (Thompson sampling), so it tests a beam
/// and varies just the controls that are in doubt. Most are then diluted with random states, which keeps every path in
/// view and, since a power's noise grows with its level, shows each more clearly.
/// </summary>
internal static class Probes
{
    private const int MostDraws = 32;

    /// <param name="first">The number of the first of these readings.</param>
    public static IEnumerable<byte[]> Next(
        ChannelFit fit,
        StateTable table,
        int first,
        int count,
        Random random,
        Action checkpoint
    )
    {
        var aims = Array.ConvertAll(fit.Posterior.DrawSketches(Math.Min(count, MostDraws), random, 1.5), draw =>
        {
            checkpoint();
            return StrongestPattern.Of(draw, table);
        });
        var shares = KeptShares(fit);
        for (var i = 0; i < count; i++)
        {
            // An aim that is used again must differ from its first use.
            var kept = Math.Min(shares[(first + i) % shares.Length], i < aims.Length ? 1 : 0.7);
            yield return Array.ConvertAll(aims[i % aims.Length], state =>
                random.NextDouble() < kept ? state : (byte)random.Next(table.Count)
            );
        }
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
        var beam = 0.6 * Math.Sqrt(fit.Posterior.Sketch.Elements) * reflected;
        var floor = fit.FloorDb is { } floorDb ? Decibels.ToAmplitude(floorDb) : 0;
        var wanted = Math.Max(2 * double.Hypot(reflected, floor), 1 * fit.FixedNoise / fit.RelativeNoise);
        var share = Math.Min(0.7, wanted / beam);
        return [Math.Min(1, 2.5 * share), share, 0.5 * share];
    }
}
