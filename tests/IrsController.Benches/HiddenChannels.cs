using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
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

    /// <summary>The same paths, with a direct path this far above what a random pattern reflects.</summary>
    public Hidden WithDirect(double aboveDb)
    {
        var paths = Channel.ToCascade().ToArray();
        var statePower = ComplexVectors.NormSquared(Surface.Table.Values) / Surface.Table.Count;
        var amplitude = Math.Sqrt(ComplexVectors.NormSquared(paths) * statePower) * Decibels.ToAmplitude(aboveDb);
        Complex[] direct = [amplitude * Channel.Direct[0].UnitOr(1)];
        return this with { Channel = Channel.FromCascade(Channel.Elements, LinkShape.Scalar, direct, paths) };
    }

    /// <summary>The direct path wanders as a complex Gauss-Markov process. Losses are judged on its mean.</summary>
    /// <param name="share">The RMS of the change, as a share of the direct path.</param>
    /// <param name="readings">Over so many, the change's correlation falls to 1 / e.</param>
    public SimulatedBench WanderingBench(bool powers, int seed, double share = 0.3, double readings = 20)
    {
        var bench = Bench(powers, seed);
        var random = new Random(Seeds.Mix(seed, 4));
        var kept = Math.Exp(-1 / readings);
        var change = random.NextGaussian();
        bench.Spoil = (_, response) =>
        {
            change = kept * change + Math.Sqrt(1 - kept * kept) * random.NextGaussian();
            return response + share * Channel.Direct[0] * change;
        };
        return bench;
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

    /// <summary>
    /// A stand-in for a lab's measured places: a direct path of 9 to 33 dB, and a wave with 42 to 82% of the power
    /// that turns by at most 0.2 rad from row to row. The rest is half echoes, from walls and floor, and half scatter.
    /// </summary>
    public static Hidden LevelLab(int number)
    {
        var random = new Random(Seeds.Mix(number, 5));
        var share = Between(0.42, 0.82);
        var paths = Array.ConvertAll(random.NextGaussians(256), value => value * Math.Sqrt((1 - share) / 2));
        AddWave(share, Between(-0.2, 0.2));
        AddWave((1 - share) / 6, Between(-0.2, 0.2));
        AddWave((1 - share) / 6, Between(-0.2, 0.2));
        AddWave((1 - share) / 6, Between(-1.5, 1.5));
        var surface = Panel(16) with { Table = StateTable.Ideal(1) };
        return new Hidden(Channel.FromCascade(256, LinkShape.Scalar, [1], paths), surface).WithDirect(Between(9, 33));

        double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

        void AddWave(double power, double radPerRow)
        {
            var amplitude = Math.Sqrt(power) * random.NextPhasor();
            var radPerColumn = Between(-2.3, 2.3);
            var bend = Between(0.005, 0.03);
            for (var m = 0; m < paths.Length; m++)
            {
                var x = m % 16 - 7.5;
                var y = m / 16 - 7.5;
                var phase = radPerColumn * x + radPerRow * y - bend * (x * x + y * y / 2);
                paths[m] += amplitude * Complex.FromPolarCoordinates(1, phase);
            }
        }
    }

    /// <summary>A channel file of 16 x 16 elements whose states are 1 and -1.</summary>
    public static Hidden FromFile(string path) =>
        new(ChannelFile.Read(path, new()).Channel, Panel(16) with { Table = StateTable.Ideal(1) });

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
