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

    public override string ToString() =>
        $"{(InRoom ? "room" : "Rayleigh")}, {Height} x {Width} x {PhaseBits} bit, {Rows} "
        + $"{(Responses ? "responses" : "powers")}, {NoiseDb} dB, {Objective}";

    /// <summary>Every second seed has no direct path to speak of.</summary>
    public (LogFit Fit, double TrueDb) Fit(int seed)
    {
        var random = new Random(seed);
        var table = StateTable.Ideal(PhaseBits);
        var elements = Width * Height;
        var blockageDb = 30 * (seed % 2);
        var surface = new SurfaceModel(Width, table, ControlMap.OnePerElement(elements), 20, 13);
        var channel = InRoom
            ? new Room(new SimulationSettings { Seed = seed, BlockageDb = blockageDb }, surface, LinkShape.Scalar).Now()
            : Channel.FromCascade(
                elements,
                LinkShape.Scalar,
                [Gaussian() * Math.Sqrt(elements) * Decibels.ToAmplitude(-blockageDb)],
                [.. Enumerable.Range(0, elements).Select(_ => Gaussian())]
            );
        var typical = Math.Sqrt(channel.ToCascade().ToArray().Sum(path => path.Power()));
        MeasuredRow[] rows = [.. Enumerable.Range(1, Rows).Select(Row)];
        var log = new Measurements(
            rows,
            [new(null, 1, Responses)],
            PhaseBits,
            Width,
            [new("planted", Rows, "", "")],
            []
        );
        var fit = new LogFit(log, null, new Goal(Objective, 100, PowerAllocation.Equal, -200), seed);
        return (fit, LevelDb(fit.Proposal));

        double LevelDb(byte[] states) => 20 * Math.Log10(channel.Response(states, table)[0].Magnitude);

        Complex Gaussian() =>
            Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());

        MeasuredRow Row(int number)
        {
            var states = table.RandomPattern(elements, random);
            var reading = Responses
                ? Reading.OfResponse(
                    [channel.Response(states, table)[0] + Gaussian() * typical * NoiseDb / 6.14],
                    LinkShape.Scalar
                )
                : Reading.OfPower(LevelDb(states) + NoiseDb * Math.Sqrt(2) * Gaussian().Real);
            return new(number, $"row {number}", states, [reading], new Dictionary<string, string>());
        }
    }
}
