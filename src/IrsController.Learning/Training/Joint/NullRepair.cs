using IrsController.Beamforming;
using IrsController.Learning.Training.Joint.Nulls;

namespace IrsController.Learning.Training.Joint;

/// <summary>
/// Restores a null that has filled in, by measured flips from the pattern in force. That takes a fraction of a
/// training's readings, and its probes stay near the null and near any wanted beam.
/// </summary>
public static class NullRepair
{
    private const int MostPowers = 256;
    private const int MostResponses = 128;
    private const int Repeats = 3;
    private const int FewestReadings = 32;

    /// <summary>The flips end once the null is this near its old depth.</summary>
    private const double RestoredDb = 1;

    /// <summary>
    /// A deep null is partly luck, so one that has won back this share of its loss in dB counts as restored.
    /// </summary>
    private const double RestoredShare = 0.75;

    /// <summary>Whether the job has a null to restore, and readings enough. The reading tells the weights.</summary>
    public static bool Serves(TrainingJob job, Reading latest) =>
        latest.Parts().Any(part => job.Goal.Direction(part.Weight) < 0)
        && JointTraining.BudgetOf(job) >= FewestReadings;

    /// <param name="job">Its earlier pattern is the one that was trained.</param>
    /// <returns>Null if only a whole training will do. The surface is then under some probe.</returns>
    public static TrainingResult? Run(TrainingJob job, TrainingResult trained, ITrainingBench outer)
    {
        var budget = Math.Min(JointTraining.BudgetOf(job), job.PowerOnly ? MostPowers : MostResponses);
        var bench = new JointBench(job, outer, budget);
        bench.Plan(budget / 2);
        var before = new Tally(bench, job.Earlier).MeasureUpTo(Repeats);
        Channel?[] channels = [.. trained.Parts().Select(each => each.Channel)];
        if (!bench.Suppresses || channels.Length != bench.Listeners.Count || (bench.Raises && channels.Contains(null)))
        {
            return null;
        }

        var reference = trained.Standings(bench.Goal, before.Standings);
        var hasLostBeam = bench.Listeners.Where(
            (listener, i) =>
                listener.Direction > 0
                && reference[i].LevelDb - before.Standings[i].LevelDb >= job.Settings.RetrainDropDb
        );
        if (hasLostBeam.Any())
        {
            return null;
        }

        var map = job.Surface.Map;
        var perControl = Array.ConvertAll(channels, each => each is null ? null : map.Reduce(each, job.Surface.Table));
        var search = new NullSearch(bench, perControl, map.Collapse(job.Earlier));
        var lossDb = WorseDb(before);
        var now = before;
        var aimDb = Math.Min(RestoredDb, job.Settings.RetrainDropDb / 2);
        while (WorseDb(now) > aimDb && search.TryRound(spare: 2 * Repeats, now.Powers, quick: now == before))
        {
            now = new Tally(bench, map.Expand(search.Centre)).MeasureUpTo(Repeats);
            bench.Plan(budget);
        }

        now.MeasureUpTo(2 * Repeats);
        bench.Plan(bench.Taken);
        var isRestored = WorseDb(now) < Math.Max(job.Settings.RetrainDropDb, (1 - RestoredShare) * lossDb);
        var note =
            now == before
                ? "The null measured as deep as before, so the pattern stays."
                : $"The null had filled in by {lossDb:F1} dB, and flips won back {lossDb - WorseDb(now):F1} dB.";
        return isRestored ? JointTraining.ResultOf(bench, now, before, channels) with { Notes = [note] } : null;

        double WorseDb(Tally tally) => bench.Goal.WorseDb(reference, tally.Standings);
    }
}
