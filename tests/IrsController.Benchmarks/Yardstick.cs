using System.Numerics;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Rigs;

namespace IrsController.Benchmarks;

/// <summary>
/// The plain C solver in the folder "shared" beside the checkout, and the very channel that it solves.
/// </summary>
internal sealed class Yardstick : IDisposable
{
    private readonly ScratchFolder folder = new();

    public Yardstick()
    {
        var source = Rig.InRepository("../shared/baseline/iterative.c");
        IsPresent = File.Exists(source);
        if (IsPresent)
        {
            Command
                .Run("cc", "-O3", "-march=native", "-ffast-math", source, "-lm", "-o", folder.PathOf("yardstick"))
                .Succeeded();
        }
    }

    public bool IsPresent { get; }

    /// <summary>Drawn as glibc's unseeded drand48 draws it, so both sides make the same moves.</summary>
    public static Channel ChannelOf(int elements, int rx, int tx)
    {
        var state = 0UL;
        var direct = Gaussians(rx * tx, Math.Sqrt(elements));
        var incident = Gaussians(elements * tx, 1);
        var reflected = Gaussians(elements * rx, 1);
        return Channel.FromHops(elements, new(rx, tx), direct, incident, reflected);

        double Uniform() => (state = (0x5DEECE66DUL * state + 0xB) % (1UL << 48)) / (double)(1UL << 48);
        Complex[] Gaussians(int count, double scale) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(_ =>
                        Complex.FromPolarCoordinates(scale * Math.Sqrt(-Math.Log(1 - Uniform())), Math.Tau * Uniform())
                    ),
            ];
    }

    public (double Microseconds, double Gain) Run(int elements, int rx, int tx, int bits)
    {
        var result = JsonNode.Parse(
            Command.Run(folder.PathOf("yardstick"), $"{elements}", $"{rx}", $"{tx}", $"{bits}").Succeeded()
        );
        return ((double)result["medianMicroseconds"], (double)result["gain"]);
    }

    public void Dispose() => folder.Dispose();
}
