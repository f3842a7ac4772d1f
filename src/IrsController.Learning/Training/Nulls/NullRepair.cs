using IrsController.Beamforming;

namespace IrsController.Learning.Training.Nulls;

/// <summary>
/// Restores a null that has filled in, by measured flips from the pattern in force. That takes a fraction of a
/// training's readings, and its probes stay near the null and near any wanted beam.
/// </summary>
public static class NullRepair
{
    // Two or three rounds of flips. Beyond that a whole training does better.
    private const int MostPowers = 256;
    private const int MostResponses = 128;

    /// <summary>Readings between the rounds: the fewest that outvote an outlier.</summary>
    private const int Repeats = 3;

    /// <summary>The flips end once the null is this near its old depth.</summary>
    private const double RestoredDb = 1;

    /// <summary>
    /// A deep null is partly luck, so one that has won back this share of its loss in dB counts as restored.
    /// </summary>
    private const double RestoredShare = 0.75;

    /// <param name="job">Its earlier pattern is the one that was trained.</param>
    /// <returns>Null if there is no null, or only a whole training will do. A probe may then be showing.</returns>
    public static TrainingResult? Run(TrainingJob job, TrainingResult trained, ITrainingBench bench)
    {
        var whole = new TrainingBudget(job);
        if (!whole.HasFlips)
        {
            return null;
        }

        var budget = Math.Min(whole.Readings, job.PowerOnly ? MostPowers : MostResponses);
        var run = new TrainingRun(job with { Settings = job.Settings with { Readings = budget } }, bench);
        run.Use(trained.AsLearnt(job.Surface).Table);
        run.Plan(budget / 2);
        var before = new RepeatedReadings(run, job.Earlier).MeasureUpTo(Repeats);
        Channel?[] channels = [.. trained.Parts().Select(each => each.Channel)];
        if (channels.Length != run.Receivers.Count || (run.Job.Raises && channels.Contains(null)))
        {
            return null;
        }

        var reference = trained.Standings(run.Goal, before.Standings);
        var hasLostBeam = run.Receivers.Where(
            (receiver, i) =>
                receiver.Direction > 0
                && reference[i].LevelDb - before.Standings[i].LevelDb >= job.Settings.RetrainDropDb
        );
        if (hasLostBeam.Any())
        {
            return null;
        }

        var map = job.Surface.Map;
        var perControl = Array.ConvertAll(channels, each => each is null ? null : map.Reduce(each, run.Surface.Table));
        var search = new NullSearch(run, perControl, map.Collapse(job.Earlier));
        var lossDb = WorseDb(before);
        var now = before;
        var aimDb = Math.Min(RestoredDb, job.Settings.RetrainDropDb / 2);
        while (WorseDb(now) > aimDb && search.TryRound(spare: NullSearch.Repeats, now.Powers, quick: now == before))
        {
            now = new RepeatedReadings(run, map.Expand(search.Centre)).MeasureUpTo(Repeats);
            run.Plan(budget);
        }

        now.MeasureUpTo(NullSearch.Repeats);
        run.PlanOnly(0);
        var isRestored = WorseDb(now) < Math.Max(job.Settings.RetrainDropDb, (1 - RestoredShare) * lossDb);
        TrainingNote note =
            now == before
                ? new TrainingNote.NullUnchanged()
                : new TrainingNote.NullRestored(lossDb, lossDb - WorseDb(now));
        var repaired = now.AsResult(NullSearch.Method, before, channels) with
        {
            Floors = trained.Floors,
            MeasuredStates = trained.MeasuredStates,
            LearntStates = trained.LearntStates,
            Notes = [note],
        };
        return isRestored ? repaired : null;

        double WorseDb(RepeatedReadings readings) => run.Goal.WorseDb(reference, readings.Standings);
    }
}
