using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures the fit's best pattern now and then, to see whether the model reaches that far from its samples. One that
/// does not still holds near any one pattern, as a tangent does, so the learning can climb from centre to centre.
/// </summary>
internal sealed class ModelCheck
{
    /// <summary>A fit that is right misses its best pattern's level by less, beyond its own uncertainty.</summary>
    public const double MostMissDb = 3;
    private const double MissDeviations = 2;

    /// <summary>Samples at the first check. So many readings must be left too, or starting anew could not pay.</summary>
    private const int FirstCheck = 128;

    /// <summary>Between two checks, the samples grow by this factor.</summary>
    private const double Growth = 1.5;

    /// <summary>From so many samples on, a tangent is good enough for the centre to follow its best pattern.</summary>
    private const int TangentSamples = 64;

    /// <summary>A tangent's slopes have changed once the level has risen this far.</summary>
    private const double OutdatingGainDb = 3;

    /// <summary>The fewest readings that outvote an outlier.</summary>
    private const int Repeats = 3;

    private int checkedAt;

    /// <summary>By how much the model missed when it was given up.</summary>
    public double? MissDb { get; private set; }

    /// <summary>The centre at which the present samples began.</summary>
    public RepeatedReadings? Start { get; private set; }

    /// <summary>The best pattern of the last check.</summary>
    public RepeatedReadings? Last { get; private set; }

    public static bool Misses(ChannelFit fit, byte[] pattern, double levelDb) =>
        Math.Abs(levelDb - fit.PredictDb(pattern)) is > MostMissDb and var missDb
        && missDb > MostMissDb + MissDeviations * fit.SpreadDb(pattern);

    /// <summary>Whether the samples no longer serve, and new ones are to be taken near <see cref="Start"/>.</summary>
    /// <param name="isDone">The fit takes itself to be good enough.</param>
    public bool Finds(TrainingRun run, FittedLinks links, int left, bool isDone)
    {
        var samples = run.Samples.Count;
        run.Centre = Start is not null && samples >= TangentSamples ? links.Best : run.Centre;
        var isDue = isDone || samples >= Math.Max(Start is null ? FirstCheck : TangentSamples, Growth * checkedAt);
        if (!run.Job.RaisesOneLink || !isDue || left < FirstCheck)
        {
            return false;
        }

        checkedAt = samples;
        var fit = links.Fits[0];
        var best = Last = Read(links.Best, 1);
        if (!Outdates(best.LevelDb) || !Outdates(best.MeasureUpTo(Repeats).LevelDb))
        {
            return false;
        }

        if (Start is null)
        {
            // Two of three readings may be outliers, so one that bears the model out clears it.
            if (!best.Readings.TrueForAll(reading => Outdates(reading.LevelDb)))
            {
                Last = null;
                return false;
            }

            // The model is at fault only if the bench still reads as it did.
            var strongest = links.BestSample();
            var again = Read(strongest.Pattern, Repeats);
            var reachDb = OutlierRule.ReachDb(fit.NoiseDb(again.LevelDb));
            if (Math.Abs(again.LevelDb - strongest.Reading.LevelDb) > reachDb)
            {
                return false;
            }

            MissDb = best.LevelDb - fit.PredictDb(links.Best);
            best = again.LevelDb > best.LevelDb ? again : best;
        }

        Start = best;
        checkedAt = 0;
        return true;

        RepeatedReadings Read(byte[] pattern, int count) =>
            new RepeatedReadings(run, run.Surface.Map.Expand(pattern)).MeasureUpTo(count);

        // Until the end, a beam that fails may be a false wave, unless responses give a number for each control.
        bool Outdates(double levelDb) =>
            Start is not null
                ? levelDb - Start.LevelDb > OutdatingGainDb
                : Misses(fit, links.Best, levelDb)
                    && (
                        isDone
                        || (!fit.FromPowers && 2 * samples >= links.Best.Length)
                        || levelDb > fit.PredictDb(links.Best)
                    );
    }
}
