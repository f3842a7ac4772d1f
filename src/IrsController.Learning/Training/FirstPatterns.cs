using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>The patterns to read while nothing is known of the channel.</summary>
internal static class FirstPatterns
{
    /// <returns>An endless sequence, with one state per control.</returns>
    public static IEnumerable<byte[]> Of(SurfaceModel surface, Random random)
    {
        while (true)
        {
            yield return surface.Table.RandomPattern(surface.Map.Controls, random);
        }
    }
}
