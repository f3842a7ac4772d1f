using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Benches;

/// <summary>Channels that owe nothing to the simulator. Each path has a power of about 1.</summary>
public static class PlantedChannels
{
    /// <summary>The OpenSourceRIS's states at 5.53 GHz.</summary>
    public static readonly StateTable Measured = new([
        Complex.FromPolarCoordinates(0.556, -2.967),
        Complex.FromPolarCoordinates(0.813, 0.157),
    ]);

    public static SurfaceModel Panel(int columns, int rows, StateTable table = null) =>
        new(columns, table ?? Measured, ControlMap.OnePerElement(columns * rows));

    /// <summary>A bent wave, two weaker plane ones and a little scatter, with a direct path for even seeds.</summary>
    public static Channel Waves(int seed, SurfaceModel surface, params int[] dead)
    {
        var random = new Random(seed * 7919);
        var paths = Array.ConvertAll(random.NextGaussians(surface.Elements), value => 0.17 * value);
        foreach (var (amplitude, bend) in new[] { (1.0, 0.02), (0.35, 0.0), (0.2, 0.0) })
        {
            var start = amplitude * random.NextPhasor();
            var across = Math.Tau * random.NextDouble();
            var down = Math.Tau * random.NextDouble();
            for (var m = 0; m < paths.Length; m++)
            {
                var (y, x) = Math.DivRem(m, surface.Columns);
                paths[m] +=
                    start * Complex.FromPolarCoordinates(1, across * x + down * y - bend * (x * x + y * y / 2.0));
            }
        }

        Array.ForEach(dead, m => paths[m] = 0);
        return Channel.FromCascade(paths.Length, LinkShape.Scalar, [Direct(seed, paths.Length, random)], paths);
    }

    public static Channel Rayleigh(int seed, int elements)
    {
        var random = new Random(seed * 7919);
        return Channel.FromCascade(
            elements,
            LinkShape.Scalar,
            [Direct(seed, elements, random)],
            random.NextGaussians(elements)
        );
    }

    private static Complex Direct(int seed, int elements, Random random) =>
        seed % 2 == 0 ? 0.7 * Math.Sqrt(elements) * random.NextPhasor() : 0;
}
