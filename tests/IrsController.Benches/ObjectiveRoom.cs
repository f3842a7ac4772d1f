using System.Numerics;
using IrsController.Beamforming;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>
/// How the true response departs from the linear model, by 16 dB less than a random pattern reflects.
/// </summary>
public enum Departure
{
    None,

    /// <summary>Each element's path depends on its neighbours' states.</summary>
    Neighbours,

    /// <summary>Every pair of elements interacts.</summary>
    AllPairs,
}

/// <summary>Receivers in one simulated room, for nulls and several receivers.</summary>
public sealed class ObjectiveRoom
{
    private const double DepartureDb = -16;

    private readonly Room[] rooms;
    private readonly double floorPower;

    /// <param name="number">In even rooms the direct path equals a random pattern; in odd, 30 dB less.</param>
    /// <param name="instrument">Its noise power is a share of the first receiver's level under random patterns.</param>
    /// <param name="alike">Scales the receivers to the same strength.</param>
    public ObjectiveRoom(
        int number,
        BenchReceiver instrument,
        double[] weights,
        Departure departure = Departure.None,
        bool alike = false
    )
    {
        var random = new Random(Seeds.Mix(number, 7));
        var surface = HiddenChannels.Panel(16);
        var settings = new SimulationSettings { Seed = number, BlockageDb = number % 2 * 30 };
        rooms = [.. weights.Select((_, receiver) => new Room(settings, surface, LinkShape.Scalar, null, receiver))];
        var pathPowers = Array.ConvertAll(rooms, room => BenchReceiver.PathPower(room.Now()));
        var reflectedPower =
            pathPowers[0] * surface.Elements * surface.Table.Values.ToArray().Average(state => state.Power());
        var coupling = Coupling(departure, surface, reflectedPower * Decibels.ToPower(DepartureDb), random);
        var randomPower = Enumerable
            .Range(0, 400)
            .Select(_ => surface.Table.RandomPattern(surface.Elements, random))
            .Average(states => (rooms[0].Now().Response(states, surface.Table)[0] + coupling(states)).Power());
        RandomDb = Decibels.FromPower(randomPower);
        floorPower = instrument.Powers ? randomPower * instrument.NoisePower : 0;
        var receivers = rooms.Select(
            (room, i) =>
                instrument with
                {
                    Channel = () => alike ? room.Now().Scaled(Math.Sqrt(pathPowers[0] / pathPowers[i])) : room.Now(),
                    Weight = weights[i],
                    NoisePower = randomPower * instrument.NoisePower,
                }
        );
        Bench = new(surface, number, [.. receivers]) { Coupling = coupling };
    }

    public SimulatedBench Bench { get; }

    /// <summary>The first receiver's mean level under random patterns.</summary>
    public double RandomDb { get; }

    /// <summary>How far the first receiver's level, noise floor included, lies below that of random patterns.</summary>
    public double DepthDb(byte[] states) =>
        RandomDb - Decibels.FromPower(Decibels.ToPower(Bench.TrueDb(states)) + floorPower);

    public void Walk(double metres) => rooms[0].Walk(metres);

    private static Func<byte[], Complex> Coupling(
        Departure departure,
        SurfaceModel surface,
        double power,
        Random random
    )
    {
        var side = surface.Columns;
        var pairs = Enumerable
            .Range(0, departure == Departure.None ? 0 : surface.Elements)
            .SelectMany(first => Enumerable.Range(0, first), (first, second) => (First: first, Second: second))
            .Where(pair =>
                departure == Departure.AllPairs
                || Math.Abs(pair.First % side - pair.Second % side) + pair.First / side - pair.Second / side == 1
            )
            .ToArray();
        var gains = Array.ConvertAll(pairs, _ => Math.Sqrt(power / pairs.Length) * random.NextGaussian());
        return states =>
        {
            var sum = Complex.Zero;
            for (var i = 0; i < pairs.Length; i++)
            {
                sum += states[pairs[i].First] == states[pairs[i].Second] ? gains[i] : -gains[i];
            }

            return sum;
        };
    }
}
