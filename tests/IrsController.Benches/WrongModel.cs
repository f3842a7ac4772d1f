using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>A bench whose response is no sum of one path per element, and the best level that is known for it.</summary>
public sealed record WrongModel(SimulatedBench Bench, double BestDb)
{
    /// <summary>Phases for each panel's sum. Between two of them it loses under 0.01 dB.</summary>
    private const int Phases = 128;

    public double LossDb(byte[] states) => BestDb - Bench.TrueDb(states);

    /// <summary>
    /// The upper and the lower half of the rows are two panels in two rooms, and their responses multiply. An even
    /// number has a direct path past both, as strong as a random pattern.
    /// </summary>
    /// <param name="bypassed">Each panel has a direct path of its own too, as strong as its random patterns.</param>
    public static WrongModel InSeries(int number, bool powers, int columns = 16, int rows = 16, bool bypassed = false)
    {
        var half = columns * rows / 2;
        var panel = HiddenChannels.Panel(columns) with { Map = ControlMap.OnePerElement(half) };
        var table = panel.Table;
        var (first, second) = (Hop(1), Hop(2));
        var random = new Random(Seeds.Mix(number, 6));
        var direct = number % 2 == 0 ? RandomAmplitude(first) * RandomAmplitude(second) * random.NextPhasor() : 0;

        // This sets only the noise of responses: one element's path, while the other panel is random.
        var paths = Enumerable.Repeat<Complex>(
            RandomAmplitude(second) * Math.Sqrt(BenchReceiver.PathPower(first)),
            2 * half
        );
        var linear = Channel.FromCascade(2 * half, LinkShape.Scalar, [0], [.. paths]);
        var bench = new Hidden(linear, panel with { Map = ControlMap.OnePerElement(2 * half) }).Bench(powers, number);
        bench.Coupling = states =>
            direct + Sum(first, states[..half]) * Sum(second, states[half..]) - Sum(linear, states);
        var seconds = Beams(second);
        return new(bench, Decibels.FromPower(Beams(first).Max(a => seconds.Max(b => (direct + a * b).Power()))));

        Channel Hop(int hop)
        {
            var settings = new SimulationSettings { Seed = Seeds.Mix(number, hop), BlockageDb = bypassed ? 0 : 60 };
            return new Room(settings, panel, LinkShape.Scalar).Now();
        }

        Complex Sum(Channel channel, byte[] states) => channel.Response(states, table)[0];

        double RandomAmplitude(Channel hop) =>
            Math.Sqrt(
                ComplexVectors.NormSquared(hop.ToCascade()) * ComplexVectors.NormSquared(table.Values) / table.Count
            );

        Complex[] Beams(Channel hop) =>
            [
                .. from step in Enumerable.Range(0, Phases)
                let aim = Complex.FromPolarCoordinates(1, Math.Tau * step / Phases)
                select Sum(hop, [.. hop.ToCascade().ToArray().Select(path => table.Toward(aim / path))]),
            ];
    }

    /// <summary>What an element reflects also leaves through each of its four neighbours, this far down.</summary>
    public static WrongModel Coupled(int number, bool powers, double couplingDb = -14, int side = 16)
    {
        var hidden = HiddenChannels.InRoom(number, side);
        var paths = hidden.Channel.ToCascade().ToArray();
        var table = hidden.Surface.Table;
        var gain = Decibels.ToAmplitude(couplingDb) * new Random(Seeds.Mix(number, 6)).NextPhasor();
        var bench = hidden.Bench(powers, number);
        bench.Coupling = states =>
        {
            var sum = Complex.Zero;
            for (var m = 0; m < states.Length; m++)
            {
                sum += (m % side > 0 ? Pair(m, m - 1) : 0) + (m >= side ? Pair(m, m - side) : 0);
            }

            return gain * sum;

            Complex Pair(int m, int n) => (paths[m] + paths[n]) * table[states[m]] * table[states[n]];
        };
        return new(bench, Climb(bench, bench.Optimum()));
    }

    /// <summary>Flips single elements for as long as that gains.</summary>
    private static double Climb(SimulatedBench bench, byte[] states)
    {
        var bestDb = bench.TrueDb(states);
        for (int m = 0, idle = 0; idle < states.Length; m = (m + 1) % states.Length)
        {
            states[m] ^= 1;
            var db = bench.TrueDb(states);
            (bestDb, idle) = db > bestDb ? (db, 0) : (bestDb, idle + 1);
            states[m] ^= (byte)(idle > 0 ? 1 : 0);
        }

        return bestDb;
    }
}
