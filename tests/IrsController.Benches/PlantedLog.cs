using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Fitting;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>Random patterns read through a known channel, for judging what a fit says of itself.</summary>
/// <param name="InRoom">The simulated room; else a Rayleigh channel.</param>
/// <param name="NoiseDb">Of a power. A response gets the same share of a typical one.</param>
public sealed record PlantedLog(int Width, int Height, int PhaseBits, int Rows, bool InRoom, double NoiseDb)
{
    public bool Responses { get; init; }

    public Objective Objective { get; init; }

    /// <summary>What the states really do, if they are not ideal.</summary>
    public StateTable? States { get; init; }

    /// <summary>
    /// Each pattern is the last with one element in a random state, which is kept unless it reads lower.
    /// </summary>
    public bool IsWalk { get; init; }

    /// <summary>Readings of each pattern in a row. They count among the rows.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>The first so many states are all that the patterns use.</summary>
    public int? UsedStates { get; init; }

    public int[] DeadElements { get; init; } = [];

    /// <summary>Which rows, by their number from 1, are of another channel.</summary>
    public Func<int, bool> IsElsewhere { get; init; } = _ => false;

    /// <summary>A factor on the response of the row with this number.</summary>
    public Func<int, Random, Complex> Spoil { get; init; } = (_, _) => 1;

    public override string ToString() =>
        $"{(InRoom ? "room" : "Rayleigh")}, {Height} x {Width} x {PhaseBits} bit, {Rows} "
        + $"{(Responses ? "responses" : "powers")}, {NoiseDb} dB, {Objective}";

    /// <summary>Every second seed has no direct path to speak of.</summary>
    public (LogFit Fit, double TrueDb) Fit(int seed)
    {
        var (log, channel) = Measure(seed);
        var fit = new LogFit(log, null, new Goal(Objective, 100, PowerAllocation.Equal, -200), seed);
        return (fit, LevelDb(channel, fit.Proposal));
    }

    public double LevelDb(Channel channel, byte[] states) =>
        20 * Math.Log10(channel.Response(states, States ?? StateTable.Ideal(PhaseBits))[0].Magnitude);

    public (Measurements Log, Channel Channel) Measure(int seed)
    {
        var random = new Random(seed);
        var table = States ?? StateTable.Ideal(PhaseBits);
        var elements = Width * Height;
        var channel = Hide(seed, random);
        var elsewhere = Hide(seed + 1000, new Random(seed + 1000));
        var typical = Math.Sqrt(channel.ToCascade().ToArray().Sum(path => path.Power()));
        MeasuredRow? kept = null;
        byte[] states = [];
        MeasuredRow[] rows = [.. Enumerable.Range(1, Rows).Select(Row)];
        var log = new Measurements(
            rows,
            [new(null, 1, Responses)],
            PhaseBits,
            Width,
            [new("planted", Rows, "", "")],
            []
        );
        return (log, channel);

        MeasuredRow Row(int number)
        {
            states = (number - 1) % Repeats > 0 ? states : Next(number);
            var response =
                (IsElsewhere(number) ? elsewhere : channel).Response(states, table)[0] * Spoil(number, random);
            var reading = Responses
                ? Reading.OfResponse([response + Gaussian(random) * typical * NoiseDb / 6.14], LinkShape.Scalar)
                : Reading.OfPower(20 * Math.Log10(response.Magnitude) + NoiseDb * Math.Sqrt(2) * Gaussian(random).Real);
            var row = new MeasuredRow(number, $"row {number}", states, [reading], new Dictionary<string, string>());
            kept = kept?.Readings[0].LevelDb > reading.LevelDb + NoiseDb ? kept : row;
            return row;
        }

        byte[] Next(int number)
        {
            var drawn = Array.ConvertAll(table.RandomPattern(elements, random), state =>
                (byte)(state % (UsedStates ?? table.Count))
            );
            return IsWalk && kept is not null
                ? [.. kept.States.Select((state, m) => m == number % elements ? drawn[m] : state)]
                : drawn;
        }
    }

    private static Complex Gaussian(Random random) =>
        Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());

    private Channel Hide(int seed, Random random)
    {
        var elements = Width * Height;
        var blockageDb = 30 * (seed % 2);
        var surface = new SurfaceModel(
            Width,
            States ?? StateTable.Ideal(PhaseBits),
            ControlMap.OnePerElement(elements),
            20,
            13
        );
        var whole = InRoom
            ? new Room(new SimulationSettings { Seed = seed, BlockageDb = blockageDb }, surface, LinkShape.Scalar).Now()
            : Channel.FromCascade(
                elements,
                LinkShape.Scalar,
                [Gaussian(random) * Math.Sqrt(elements) * Decibels.ToAmplitude(-blockageDb)],
                [.. Enumerable.Range(0, elements).Select(_ => Gaussian(random))]
            );
        Complex[] paths = [.. whole.ToCascade().ToArray().Select((path, m) => DeadElements.Contains(m) ? 0 : path)];
        return Channel.FromCascade(elements, LinkShape.Scalar, [.. whole.Direct], paths);
    }
}
