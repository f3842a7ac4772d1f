using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Following;

/// <summary>
/// The training before following. A moving receiver outdates the readings, so more of them make a training worse, and
/// it turns the direct path fastest of all. Once movement shows, a short training that is blind to that path takes
/// over.
/// </summary>
public static class TrainingOnTheMove
{
    /// <summary>Many trainings from responses in a still room are over by then, and pay for no check.</summary>
    private const int FirstCheck = 56;

    /// <summary>Patterns that are read again. The median of five survives two outliers.</summary>
    private const int References = 5;

    /// <summary>An older pattern's level says little of the room as it is now.</summary>
    private const int RecentReadings = 16;

    /// <summary>
    /// A smaller change of the references' amplitudes, as a share of their RMS, does a training no harm.
    /// </summary>
    private const double HarmlessChange = 0.2;

    // The short training's pairs, per bit that it takes to name a wave's slopes. That just finds the strongest wave.
    private const double PowerPairsPerBit = 8;
    private const double ResponsePairsPerBit = 5;

    public static TrainingResult Run(TrainingJob job, ITrainingBench bench)
    {
        var pairs = (int)(
            AdaptiveTraining.WaveBits(job.Surface.Map.Controls)
            * (job.PowerOnly ? PowerPairsPerBit : ResponsePairsPerBit)
        );
        var lastCheck = (job.Settings.Readings ?? int.MaxValue) - 2 * pairs - 2 * References;
        if (!job.Settings.Follow || job.Receivers is not null || !job.RaisesOneLink || lastCheck < FirstCheck)
        {
            return Trainer.Run(job, bench);
        }

        var watched = new WatchedBench(bench, lastCheck, job.DelayLooks);
        try
        {
            var forChecks = 2 * References * (1 + BitOperations.Log2((uint)(lastCheck / FirstCheck)));
            var still = Trainer.Run(
                job with
                {
                    Settings = job.Settings with { Readings = job.Settings.Readings - forChecks },
                },
                watched
            );
            return still with { Readings = watched.Taken };
        }
        catch (RoomMovedException)
        {
            var paired = new PairedBench(bench, job.Surface, watched.Taken);
            var result = Trainer.Run(
                job with
                {
                    Settings = job.Settings with { Readings = pairs },
                    Earlier = watched.Strong,
                    DelayLooks = null,
                },
                paired
            );

            // More readings would not help here, so the advice to allow them is left out.
            var notes = result.Notes.Where(note => note is not (TrainingNote.OutOfReadings or TrainingNote.Grouped));
            return result with
            {
                Readings = watched.Taken + 2 * result.Readings,
                EarlierDb = watched.FirstDb,
                KeptEarlier = false,
                ExpectedShortfallDb = null,
                Notes = [new TrainingNote.Moved(watched.Taken), .. notes],
            };
        }
    }

    private sealed class RoomMovedException : Exception;

    /// <summary>Reads the first patterns again, each time that the training has doubled in length.</summary>
    private sealed class WatchedBench(ITrainingBench bench, int lastCheck, TrainingLooks? delay) : ITrainingBench
    {
        private readonly List<(byte[] States, double Amplitude)> references = [];
        private readonly Queue<(byte[] States, double LevelDb)> recent = [];
        private int nextCheck = FirstCheck;

        /// <summary>A strong pattern of late; not the strongest, which may be a burst of interference.</summary>
        public byte[] Strong => recent.OrderByDescending(each => each.LevelDb).ElementAt(1).States;

        public int Taken { get; private set; }

        /// <summary>A training begins with the earlier pattern.</summary>
        public double FirstDb { get; private set; }

        public void Plan(int readings) => bench.Plan(readings);

        public void Checkpoint() => bench.Checkpoint();

        public Reading Measure(byte[] states)
        {
            if (Taken >= nextCheck && Taken <= lastCheck && delay?.IsUnsure != true)
            {
                nextCheck *= 2;
                RequireStill();
            }

            var reading = Read(states);
            FirstDb = Taken == 1 ? reading.LevelDb : FirstDb;
            recent.Enqueue((states, reading.LevelDb));
            if (recent.Count > RecentReadings)
            {
                recent.Dequeue();
            }

            if (Taken > 1 && references.Count < References)
            {
                references.Add((states, Decibels.ToAmplitude(reading.LevelDb)));
            }

            return reading;
        }

        private void RequireStill()
        {
            var changes = new List<double>();
            var noises = new List<double>();
            foreach (var (states, amplitude) in references)
            {
                var now = Decibels.ToAmplitude(Read(states).LevelDb);
                changes.Add(Math.Abs(now - amplitude));
                noises.Add(Math.Abs(now - Decibels.ToAmplitude(Read(states).LevelDb)));
            }

            var typical = references.Select(each => each.Amplitude).Median();
            if (changes.Median() > Math.Max(HarmlessChange * typical, 2 * noises.Median()))
            {
                throw new RoomMovedException();
            }
        }

        private Reading Read(byte[] states)
        {
            Taken++;
            return bench.Measure(states);
        }
    }

    /// <summary>
    /// Reads each pattern and its opposite. Half the difference of two responses has no direct path, and in the mean of
    /// two powers it is only a floor.
    /// </summary>
    private sealed class PairedBench(ITrainingBench bench, SurfaceModel surface, int takenBefore) : ITrainingBench
    {
        public void Plan(int readings) => bench.Plan(takenBefore + 2 * readings);

        public void Checkpoint() => bench.Checkpoint();

        public Reading Measure(byte[] states)
        {
            var own = bench.Measure(states);
            var opposite = bench.Measure(surface.Opposite(states));
            return own.Response is null || opposite.Response is null || own.Shape != opposite.Shape
                ? Reading.OfPower(
                    Decibels.FromPower((Decibels.ToPower(own.LevelDb) + Decibels.ToPower(opposite.LevelDb)) / 2)
                )
                : Reading.OfResponse([.. own.Response.Zip(opposite.Response, (a, b) => (a - b) / 2)], own.Shape);
        }
    }
}
