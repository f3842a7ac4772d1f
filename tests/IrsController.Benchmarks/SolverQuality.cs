using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Training;
using IrsController.Simulation;
using IrsController.Surfaces.Calibration;

namespace IrsController.Benchmarks;

internal static class SolverQuality
{
    private const int Draws = 10;

    /// <summary>Fresh channels from the simulator, with scattering on both hops and the direct path blocked, so that the surface carries the link.</summary>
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
            var (iterative, ao, refined) = (
                MeanRate(Algorithm.Iterative, 1),
                MeanRate(Algorithm.Ao, 2),
                MeanRate(Algorithm.Refined, 1)
            );
            Report.Target(
                refined >= ao,
                $"{antennas} x {antennas}, M = {elements}, {bits} bit(s): Iterative {iterative:F2}, Ao with 8 starts {ao:F3}, Refined {refined:F3} bit/s/Hz"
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

    /// <summary>M = 256 at 1 bit. The channel has the OpenSourceRIS's measured states, while the training is told that they are ideal.</summary>
    [Benchmark("training")]
    public static void Training()
    {
        foreach (var direct in new[] { 0, 16 })
        {
            var path = direct == 0 ? "no direct path" : "direct path";
            Train(
                $"Response, {path}",
                ResponseTraining.Run,
                direct,
                1,
                (response, random) => Reading.OfResponse([response[0] + random.NextGaussian()], LinkShape.Scalar),
                0.3,
                600
            );
            Train($"Power, {path}", PowerTraining.Run, direct, 1, Rssi, 1, 2048);
            Train($"Power over 16 independent subcarriers, {path}", PowerTraining.Run, direct, 16, Rssi, null, 2048);
        }

        static Reading Rssi(Complex[] response, Random random) =>
            Reading.OfPower(
                Math.Round(
                    Decibels.FromPower(response.Sum(value => value.Power()))
                        + 0.5 * Math.Sqrt(2) * random.NextGaussian().Real
                )
            );
    }

    private static void Train(
        string name,
        Func<TrainingJob, ITrainingBench, TrainingResult> training,
        double direct,
        int subcarriers,
        Func<Complex[], Random, Reading> observe,
        double? allowedDb,
        int allowedReadings
    )
    {
        var real = CalibrationTable.Load("OpenSourceRis", 5.53e9, "");
        var runs = Enumerable
            .Range(1, Draws)
            .Select(seed =>
            {
                var (random, best, result) = (new Random(seed), new byte[256], default(TrainingResult));
                var channel = Channel.FromCascade(
                    256,
                    new(1, 1, subcarriers),
                    [.. random.NextGaussians(subcarriers).Select(value => direct * value)],
                    random.NextGaussians(256 * subcarriers)
                );
                var job = new TrainingJob(
                    new(16, StateTable.Ideal(1), ControlMap.OnePerElement(256)),
                    new(),
                    new(),
                    0,
                    new byte[256]
                );
                var seconds = Report.Seconds(() =>
                    result = training(job, new Bench(states => observe(channel.Response(states, real), random)))
                );
                SolverFactory.Create(new() { Algorithm = Algorithm.Refined }, -80).Solve(channel, real, best);
                return (
                    LossDb: GainDb(best) - GainDb(result.States),
                    GainedDb: GainDb(result.States) - GainDb(real.RandomPattern(256, random)),
                    result.Readings,
                    Seconds: seconds
                );

                double GainDb(byte[] states) => LinkFigures.GainDb(channel.Response(states, real), channel.Shape);
            })
            .ToArray();
        var (worstDb, readings, longest) = (
            runs.Max(run => run.LossDb),
            runs.Max(run => run.Readings),
            runs.Max(run => run.Seconds)
        );
        var text =
            $"{name}: {runs.Average(run => run.LossDb):F2} dB short on average, {worstDb:F2} at worst; {runs.Average(run => run.GainedDb):F1} dB above random; {readings} readings; at most {longest:F2} s";
        if (allowedDb is null)
        {
            Report.Line(text);
            return;
        }

        Report.Target(worstDb <= allowedDb && readings <= allowedReadings && longest < 5, text);
    }

    private sealed class Bench(Func<byte[], Reading> measure) : ITrainingBench
    {
        public Reading Measure(byte[] states) => measure(states);

        public void Plan(int readings) { }

        public void Checkpoint() { }
    }
}
