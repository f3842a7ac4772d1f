using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;

namespace IrsController.Learning.Calibration;

/// <summary>What the first receiver's readings show of a bench. A figure that they cannot tell is null.</summary>
/// <param name="Trained">The training from which the states and the suspect elements come.</param>
/// <param name="Readings">Those that were used.</param>
/// <param name="RangeDb">The best pattern's level over the mean power of random ones.</param>
public sealed record BenchFindings(
    TrainingResult Trained,
    int Readings,
    double? NoiseDb,
    double? DriftDbPerMinute,
    double? RangeDb,
    WiringFinding? Wiring
)
{
    public bool ShowsSurface => !Trained.Notes.Any(note => note is TrainingNote.NoEffect);
}

/// <summary>
/// Measures a bench over the air: a training that uses all its readings, and so checks the delay and learns the states,
/// with a reference pattern read in between.
/// </summary>
public static class BenchCalibration
{
    public const int FewestReadings = 64;

    // By default, per control: what resolves each path under any wiring, and for responses a dead element too.
    private static readonly (int PerControl, int Fewest, int Most) DefaultPowers = (5, 384, 2048);
    private static readonly (int PerControl, int Fewest, int Most) DefaultResponses = (3, 384, 2048);

    // One in so many readings begins a pair of the reference, up to what gives the noise to an eighth.
    private const int ReadingsPerPair = 16;
    private const int MostPairs = 32;

    /// <summary>Their mean power is right to 0.3 dB. They are computed, not read.</summary>
    private const int RandomPatterns = 256;

    /// <param name="readings">Null for the default.</param>
    /// <param name="delay">Null where the delay is not to be checked.</param>
    /// <param name="elapsed">The time since any fixed moment.</param>
    public static BenchFindings Run<TBench>(
        TrainingJob job,
        int? readings,
        TBench bench,
        DelayCheck? delay,
        IEnumerable<Wiring> wirings,
        Func<TimeSpan> elapsed
    )
        where TBench : ITrainingBench, IRawBench
    {
        var controls = job.Surface.Map.Controls;
        var (perControl, fewest, most) = job.PowerOnly ? DefaultPowers : DefaultResponses;
        var budget = readings ?? Math.Clamp(perControl * controls, fewest, most);
        budget = Math.Min(budget, job.PowerOnly ? ChannelEstimator.MostReadings(controls, arePowers: true) : budget);
        var pairs = Math.Min(MostPairs, budget / ReadingsPerPair);
        var thorough = job with
        {
            Settings = new()
            {
                Readings = budget - 2 * pairs,
                ToleranceDb = 0,
                Seed = job.Settings.Seed,
            },
            Solver = job.Solver with { Objective = Objective.Maximise },
            Receivers = null,
        };
        var supervisor = new Supervisor(delay, bench);
        return supervisor.Repeat(thorough, Measure);

        BenchFindings Measure()
        {
            var interleaved = new InterleavedBench(bench, thorough, pairs, elapsed, supervisor);
            var trained = Trainer.Run(thorough, interleaved, supervisor);
            var reference = interleaved.Finish();
            return new BenchFindings(
                trained,
                trained.Readings + 2 * pairs,
                reference.NoiseDb,
                reference.DriftDbPerMinute,
                RangeDb(trained, job.Surface),
                WiringCheck.Find(trained, job.Surface, wirings)
            );
        }
    }

    /// <summary>The trained level over the mean power of random patterns, by the learnt channel.</summary>
    public static double? RangeDb(TrainingResult trained, SurfaceModel surface)
    {
        if (
            trained.Channel is not { } channel
            || trained.Notes.Any(note =>
                note is TrainingNote.NoEffect or TrainingNote.Unexplained or TrainingNote.ModelDoesNotFit
            )
        )
        {
            return null;
        }

        var table = trained.AsLearnt(surface).Table;
        var random = new Random(0);
        var floor = trained.Floors?[0] ?? 0;
        var randomPower = Enumerable.Range(0, RandomPatterns).Average(_ => Power(surface.RandomPattern(random)));
        return Decibels.FromPower((Power(trained.States) + floor) / (randomPower + floor));

        double Power(byte[] states) =>
            Decibels.ToPower(LinkFigures.GainDb(channel.Response(states, table), channel.Shape));
    }

    /// <summary>Gives the training the first receiver's readings, and spreads the reference's pairs among them.</summary>
    private sealed class InterleavedBench(
        ITrainingBench bench,
        TrainingJob job,
        int pairs,
        Func<TimeSpan> elapsed,
        Supervisor supervisor
    ) : ITrainingBench
    {
        private readonly ReferenceReadings reference = new();
        private readonly List<(byte[] States, double LevelDb)> first = [];
        private int taken;

        /// <summary>Strong, so that the noise floor does not count; not the strongest, which may be an outlier.</summary>
        private byte[] Reference => first.OrderByDescending(each => each.LevelDb).ElementAt(1).States;

        public void Plan(int readings) => bench.Plan(readings + 2 * pairs);

        public void Checkpoint() => bench.Checkpoint();

        public Reading Measure(byte[] states)
        {
            var isDue = (long)taken * pairs >= (long)(reference.Pairs + 1) * job.Settings.Readings;
            if (isDue && first.Count == ReadingsPerPair && !supervisor.DoubtsDelay)
            {
                ReadPair();
            }

            taken++;
            var reading = bench.Measure(states).Part(0);
            if (first.Count < ReadingsPerPair)
            {
                first.Add((states, reading.LevelDb));
            }

            return reading;
        }

        public ReferenceReadings Finish()
        {
            while (reference.Pairs < pairs)
            {
                ReadPair();
            }

            return reference;
        }

        private void ReadPair() => reference.Add(elapsed(), LevelDb(Reference), LevelDb(Reference));

        private double LevelDb(byte[] states) => bench.Measure(states).Part(0).LevelDb;
    }
}
