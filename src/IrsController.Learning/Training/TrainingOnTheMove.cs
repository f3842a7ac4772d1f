using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>
/// A moving receiver outdates the readings, so more of them make a training worse, and it turns the direct path fastest
/// of all. This training is short, and blind to that path.
/// </summary>
internal static class TrainingOnTheMove
{
    /// <summary>An older pattern's level says little of the room as it is now.</summary>
    private const int RecentSamples = 16;

    // Per bit that it takes to name a wave's slopes. That just finds the strongest wave.
    private const double PowerPairsPerBit = 8;
    private const double ResponsePairsPerBit = 5;

    public static int Pairs(TrainingJob job) =>
        (int)(TrainingPatterns.WaveBits(job) * (job.PowerOnly ? PowerPairsPerBit : ResponsePairsPerBit));

    /// <param name="blurred">The training that it takes over from.</param>
    public static TrainingResult Run(TrainingRun blurred, ITrainingBench bench)
    {
        // Not the strongest, which may be a burst of interference.
        var strong = blurred
            .Samples.TakeLast(RecentSamples)
            .OrderByDescending(each => each.Reading.LevelDb)
            .ElementAt(1);
        var job = blurred.Job with
        {
            Settings = blurred.Job.Settings with { Readings = Pairs(blurred.Job) },
            Earlier = blurred.Surface.Map.Expand(strong.Pattern),
        };
        var result = Trainer.Run(job, new PairedBench(bench, job.Surface, blurred.Taken));

        // More readings would not help here, so the advice to allow them is left out.
        var notes = result.Notes.Where(note => note is not (TrainingNote.OutOfReadings or TrainingNote.Grouped));
        return result with
        {
            Readings = blurred.Taken + 2 * result.Readings,
            EarlierDb = blurred.Earlier!.LevelDb,
            KeptEarlier = false,
            ExpectedShortfallDb = null,
            Notes = [new TrainingNote.Moved(blurred.Taken), .. notes],
        };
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
