using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Formats.Calibration;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>A true channel, and the surface with its true states.</summary>
public sealed record Hidden(Channel Channel, SurfaceModel Surface)
{
    /// <param name="floorDb">A noise floor for powers, above what a random pattern reflects.</param>
    public SimulatedBench Bench(bool powers, int seed = 1, double? floorDb = null)
    {
        var receiver = BenchReceiver.Usual(() => Channel, powers);
        var statePower = ComplexVectors.NormSquared(Surface.Table.Values) / Surface.Table.Count;
        var randomPower = BenchReceiver.PathPower(Channel) * Channel.Elements * statePower;
        return new(
            Surface,
            seed,
            floorDb is { } db ? receiver with { NoisePower = randomPower * Decibels.ToPower(db) } : receiver
        );
    }
}

/// <summary>
/// Channels by number. An even one has a direct path as strong as a random pattern, an odd one 30 dB less.
/// </summary>
public static class HiddenChannels
{
    private static readonly StateTable Measured = CalibrationTable.Load("OpenSourceRis", Room.DefaultFrequencyHz, "")!;

    public static Hidden InRoom(int number, int side = 16, LinkShape? shape = null, StateTable? table = null)
    {
        var surface = Panel(side) with { Table = table ?? Measured };
        var settings = new SimulationSettings { Seed = number, BlockageDb = BlockageDb(number) };
        return new(new Room(settings, surface, shape ?? LinkShape.Scalar).Now(), surface);
    }

    /// <summary>Two rooms, then two ray-traced users, and so on. Without those, rooms alone.</summary>
    public static Hidden Mixed(int number, RayTraced? factory)
    {
        if (factory is null || number % 4 < 2)
        {
            return InRoom(number);
        }

        var random = new Random(Seeds.Mix(number, 0));
        var paths = factory.Cascade(random.Next(), Panel(16));
        var power = ComplexVectors.NormSquared(paths) * ComplexVectors.NormSquared(Measured.Values) / Measured.Count;
        var direct = Math.Sqrt(power) * Decibels.ToAmplitude(-BlockageDb(number)) * random.NextPhasor();
        return new(Channel.FromCascade(256, LinkShape.Scalar, [direct], paths), Panel(16));
    }

    public static Hidden Rayleigh(int number, bool hasDirect, int subcarriers = 1, int side = 16)
    {
        var random = new Random(Seeds.Mix(number, 1));
        Complex[] direct = [.. random.NextGaussians(subcarriers).Select(value => hasDirect ? side * value : 0)];
        var paths = random.NextGaussians(side * side * subcarriers);
        return new(Channel.FromCascade(side * side, new(1, 1, subcarriers), direct, paths), Panel(side));
    }

    /// <summary>The simulator's default for readings, with ideal states.</summary>
    public static Hidden Paper(int number, int side, int bits)
    {
        var surface = new SurfaceModel(side, StateTable.Ideal(bits), ControlMap.OnePerElement(side * side));
        return new(
            new FadingChannel(new() { Seed = number, BlockageDb = 20 }, surface, LinkShape.Scalar).Now(),
            surface
        );
    }

    private static double BlockageDb(int number) => number % 2 * 30;

    public static SurfaceModel Panel(int side) => new(side, Measured, ControlMap.OnePerElement(side * side), 20, 13);
}
