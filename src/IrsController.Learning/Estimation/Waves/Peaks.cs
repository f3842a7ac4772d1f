using System.Runtime.CompilerServices;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>The highest peaks of several spectra. Of those at about the same slopes, only the best is kept.</summary>
internal sealed class Peaks(ControlGrid grid, int count)
{
    /// <summary>A main lobe reaches pi either way, so slopes this close are on one peak.</summary>
    private const double SameSlopeRad = 2;

    private readonly List<(double[] Radians, float Score)> kept = [];

    public IEnumerable<double[]> Best => kept.Select(peak => peak.Radians);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(float[] scores, double[] curvature)
    {
        var least = kept.Count < count ? 0 : kept[^1].Score;
        for (var bin = 0; bin < scores.Length; bin++)
        {
            if (scores[bin] > least && grid.Spectrum.IsPeak(scores, bin))
            {
                Keep(grid.WaveAt(bin, curvature), scores[bin]);
                least = kept.Count < count ? 0 : kept[^1].Score;
            }
        }
    }

    private void Keep(double[] radians, float score)
    {
        var twin = kept.FindIndex(peak =>
            Math.Abs(peak.Radians[0] - radians[0]) < SameSlopeRad
            && Math.Abs(peak.Radians[1] - radians[1]) < SameSlopeRad
        );
        if (twin >= 0 && kept[twin].Score >= score)
        {
            return;
        }

        if (twin >= 0 || kept.Count == count)
        {
            kept.RemoveAt(twin >= 0 ? twin : count - 1);
        }

        kept.Insert(kept.FindLastIndex(peak => peak.Score >= score) + 1, (radians, score));
    }
}
