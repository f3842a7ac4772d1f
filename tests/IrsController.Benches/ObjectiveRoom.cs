using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Formats.Calibration;
using IrsController.Learning.Training;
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

/// <param name="FloorDb">The noise, against the first receiver's level under random patterns.</param>
public sealed record Meter(
    bool Powers,
    double NoiseDb = 0,
    bool WholeDb = false,
    double FloorDb = -50,
    double OutlierShare = 0
);

/// <summary>Receivers in one simulated room. The training is told neither the pitch nor the true states.</summary>
public sealed class ObjectiveRoom : ITrainingBench
{
    private const double DepartureDb = -16;

    private readonly int number;
    private readonly Meter meter;
    private readonly double[] weights;
    private readonly Random random;
    private readonly Outliers outliers;
    private readonly SurfaceModel surface;
    private readonly Room[] rooms;
    private readonly (int First, int Second, Complex Gain)[] couplings;
    private readonly double[] scales;

    /// <param name="number">
    /// An even room has a direct path as strong as a random pattern, an odd one 30 dB less.
    /// </param>
    /// <param name="alike">Scales the receivers to the same strength.</param>
    public ObjectiveRoom(
        int number,
        Meter meter,
        double[] weights,
        Departure departure = Departure.None,
        bool alike = false,
        int side = 16,
        int bits = 1
    )
    {
        this.number = number;
        this.meter = meter;
        this.weights = weights;
        random = new(Seeds.Mix(number, 7));
        outliers = new(meter.OutlierShare, Seeds.Mix(number, 8));
        var table =
            bits == 1 ? CalibrationTable.Load("OpenSourceRis", Room.DefaultFrequencyHz, "")! : StateTable.Ideal(bits);
        surface = new(side, table, ControlMap.OnePerElement(side * side), 20, 13);
        var settings = new SimulationSettings { Seed = number, BlockageDb = number % 2 * 30 };
        rooms = [.. weights.Select((_, receiver) => new Room(settings, surface, LinkShape.Scalar, null, receiver))];
        var reflected = Array.ConvertAll(rooms, room => room.Now().ToCascade().ToArray().Sum(path => path.Power()));
        scales = Array.ConvertAll(reflected, power => alike ? Math.Sqrt(reflected[0] / power) : 1);
        couplings = Couplings(departure, reflected[0] * table.Values.ToArray().Average(state => state.Power()));
        RandomDb = Decibels.FromPower(
            Enumerable.Range(0, 400).Average(_ => Response(0, table.RandomPattern(side * side, random)).Power())
        );
    }

    /// <summary>The first receiver's mean level under random patterns.</summary>
    public double RandomDb { get; }

    public int Readings { get; private set; }

    private double NoiseDb => RandomDb + meter.FloorDb;

    public TrainingJob Job(Objective objective, int? readings) =>
        new(
            new(surface.Columns, StateTable.Ideal(surface.PhaseBits), surface.Map),
            new() { Readings = readings, Seed = number },
            new() { Objective = objective },
            -NoiseDb,
            new byte[surface.Elements]
        )
        {
            PowerOnly = meter.Powers,
            Receivers = weights.Length,
            NoisePowerDbm = NoiseDb,
        };

    /// <summary>Without the noise.</summary>
    public double TrueDb(int receiver, byte[] states) => Decibels.FromPower(Response(receiver, states).Power());

    /// <summary>How far the first receiver's level, noise floor included, lies below that of random patterns.</summary>
    public double DepthDb(byte[] states) =>
        RandomDb - Decibels.FromPower(Response(0, states).Power() + (meter.Powers ? Decibels.ToPower(NoiseDb) : 0));

    /// <summary>What Refined makes of the true channels.</summary>
    public byte[] Known(Objective objective, double[] knownWeights)
    {
        var channels = rooms.Select(
            (room, i) =>
            {
                var channel = room.Now();
                Complex[] paths = [.. channel.ToCascade().ToArray().Select(path => path * scales[i])];
                return Channel.FromCascade(channel.Elements, channel.Shape, [channel.Direct[0] * scales[i]], paths);
            }
        );
        var states = new byte[surface.Elements];
        var receivers = ReceiverSet.FromSplit([.. rooms.Select(_ => 1)], knownWeights);
        SolverFactory
            .Create(new() { Algorithm = Algorithm.Refined, Objective = objective }, -NoiseDb, receivers)
            .Solve(ChannelStack.Stack([.. channels]), surface.Table, states);
        return states;
    }

    public void Walk(int receiver, double metres) => rooms[receiver].Walk(metres);

    public Reading Measure(byte[] states)
    {
        Readings++;
        return rooms.Length == 1
            ? Read(0, states)
            : Reading.OfReceivers([
                .. weights.Select((weight, i) => new ReceiverReading($"rx{i + 1}", weight, Read(i, states))),
            ]);
    }

    public void Plan(int readings) { }

    public void Checkpoint() { }

    private Reading Read(int receiver, byte[] states)
    {
        var response = Response(receiver, states);
        if (!meter.Powers)
        {
            var noisy = response + Decibels.ToAmplitude(NoiseDb) * random.NextGaussian();
            return outliers.Spoil(Reading.OfResponse([noisy], LinkShape.Scalar));
        }

        var levelDb =
            Decibels.FromPower(response.Power() + Decibels.ToPower(NoiseDb))
            + meter.NoiseDb * Math.Sqrt(2) * random.NextGaussian().Real;
        levelDb = outliers.Spoil(Reading.OfPower(levelDb)).LevelDb;
        return Reading.OfPower(meter.WholeDb ? Math.Round(levelDb) : levelDb);
    }

    private Complex Response(int receiver, byte[] states)
    {
        var response = rooms[receiver].Now().Response(states, surface.Table)[0] * scales[receiver];
        foreach (var (first, second, gain) in couplings)
        {
            response += states[first] == states[second] ? gain : -gain;
        }

        return response;
    }

    private (int, int, Complex)[] Couplings(Departure departure, double reflectedPower)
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
        var amplitude = Math.Sqrt(reflectedPower * Decibels.ToPower(DepartureDb) / pairs.Length);
        return [.. pairs.Select(pair => (pair.First, pair.Second, amplitude * random.NextGaussian()))];
    }
}
