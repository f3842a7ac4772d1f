using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Training;

namespace IrsController.Benches;

/// <summary>A planted channel behind an instrument. Each path has a power of about 1.</summary>
public sealed class PlantedLab(Channel channel, SurfaceModel surface, bool powers) : ITrainingBench
{
    /// <summary>The OpenSourceRIS's states at 5.53 GHz.</summary>
    public static readonly StateTable Measured = new([
        Complex.FromPolarCoordinates(0.556, -2.967),
        Complex.FromPolarCoordinates(0.813, 0.157),
    ]);

    private readonly Random random = new(99);

    public Channel Channel => channel;

    public int Readings { get; private set; }

    /// <summary>
    /// Of a response, in amplitude. A power has half as many dB, and comes in whole dB unless this is 0.
    /// </summary>
    public double Noise { get; init; } = 1;

    /// <summary>Changes the response of the reading with this number.</summary>
    public Func<int, Complex, Complex> Spoil { get; init; } = (_, response) => response;

    public byte[] Optimum
    {
        get
        {
            var reduced = surface.Map.Reduce(channel, surface.Table);
            var controls = new byte[reduced.Elements];
            new RefinedSolver(new(), -80).Solve(reduced, surface.Table, controls);
            return surface.Map.Expand(controls);
        }
    }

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

    /// <summary>The training is told that the states are ideal.</summary>
    public TrainingJob Job(int? readings = null, double toleranceDb = 0.25) =>
        new(
            surface with
            {
                Table = StateTable.Ideal(surface.PhaseBits),
            },
            new() { Readings = readings, ToleranceDb = toleranceDb },
            new(),
            0,
            surface.Map.Expand(new byte[surface.Map.Controls])
        )
        {
            PowerOnly = powers,
        };

    public TrainingResult Train(int? readings = null, double toleranceDb = 0.25) =>
        LinkTraining.Run(Job(readings, toleranceDb), this);

    public double GainDb(byte[] states) =>
        10 * Math.Log10(channel.Response(states, surface.Table).Sum(value => value.Power()));

    public double LossDb(byte[] states) => GainDb(Optimum) - GainDb(states);

    public Reading Measure(byte[] states)
    {
        Readings++;
        var response = Array.ConvertAll(channel.Response(states, surface.Table), value => Spoil(Readings, value));
        if (!powers)
        {
            return Reading.OfResponse(
                [.. response.Select(value => value + Noise * random.NextGaussian())],
                channel.Shape
            );
        }

        var levelDb = 10 * Math.Log10(response.Sum(value => value.Power())) - 80;
        return Reading.OfPower(
            Noise == 0 ? levelDb : Math.Round(levelDb + Noise / Math.Sqrt(2) * random.NextGaussian().Real)
        );
    }

    public void Plan(int readings) { }

    public void Checkpoint() { }

    private static Complex Direct(int seed, int elements, Random random) =>
        seed % 2 == 0 ? 0.7 * Math.Sqrt(elements) * random.NextPhasor() : 0;
}
