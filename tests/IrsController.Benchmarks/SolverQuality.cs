using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Simulation;

namespace IrsController.Benchmarks;

internal static class SolverQuality
{
    private const int Draws = 10;

    /// <summary>
    /// Fresh channels from the simulator, with scattering on both hops and the direct path blocked, so that the surface
    /// carries the link.
    /// </summary>
    [Benchmark("refined")]
    public static void Refined()
    {
        var snrDb = new LinkSettings().SnrDb;
        foreach (
            var (antennas, elements, bits) in new[]
            {
                (2, 64, 1),
                (2, 256, 3),
                (4, 64, 2),
                (4, 128, 3),
                (4, 256, 1),
                (8, 64, 3),
                (8, 128, 1),
                (8, 256, 2),
            }
        )
        {
            var surface = new SurfaceModel(16, StateTable.Ideal(bits), ControlMap.OnePerElement(elements));
            var channels = Enumerable
                .Range(100, Draws)
                .Select(seed =>
                    new FadingChannel(
                        new()
                        {
                            Seed = seed,
                            BlockageDb = 30,
                            IncidentRicianDb = 0,
                            ReflectedRicianDb = 0,
                        },
                        surface,
                        new(antennas, antennas)
                    ).Now()
                )
                .ToArray();

            // Another seed for Ao, or Refined would simply contain its starts.
            var iterative = MeanRate(Algorithm.Iterative, 1);
            var ao = MeanRate(Algorithm.Ao, 2);
            var refined = MeanRate(Algorithm.Refined, 1);
            Report.Target(
                refined >= ao,
                $"{antennas} x {antennas}, M = {elements}, {bits} bit(s): "
                    + $"Iterative {iterative:F2}, Ao with 8 starts {ao:F3}, Refined {refined:F3} bit/s/Hz"
            );

            double MeanRate(Algorithm algorithm, int seed) =>
                channels.Average(channel =>
                {
                    var states = new byte[elements];
                    SolverFactory
                        .Create(new() { Algorithm = algorithm, Seed = seed }, snrDb)
                        .Solve(channel, surface.Table, states);
                    return LinkFigures.SpectralEfficiency(
                        channel.Response(states, surface.Table),
                        channel.Shape,
                        snrDb,
                        PowerAllocation.Equal
                    );
                });
        }
    }
}
