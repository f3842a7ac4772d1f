using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Training.Joint.Nulls;

namespace IrsController.Learning.Training.Joint;

/// <summary>
/// Trains for a null or for several receivers: learns their channels, solves them together, finishes any null on
/// measured flips, and keeps what measures best.
/// </summary>
internal static class JointTraining
{
    public const string FlipsMethod = "MeasuredFlips";

    private const int DefaultReadingsPerControl = 4;
    private const int FewestDefaultReadings = 384;
    private const int MostDefaultReadings = 2048;
    private const int MostRepeats = 6;
    private const int Balancings = 2;

    /// <summary>Fewer readings than this cannot be shared between a model and flips.</summary>
    private const int FewestReadingsForFlips = 32;

    // The share of the readings that the model may take where a null is to be finished.
    private const double LearningShareForNull = 0.4;
    private const double LearningShareWithWanted = 0.55;

    /// <summary>A rival must measure this much better than the proposal, which rests on every reading.</summary>
    private const double WinningLeadDb = 0.4;

    public static TrainingResult Run(TrainingJob job, ITrainingBench outer)
    {
        var bench = new JointBench(job, outer, BudgetOf(job));
        bench.Plan(bench.Budget);
        var repeats = Math.Clamp(bench.Budget / 32, 1, MostRepeats);
        var earlier = new Tally(bench, job.Earlier).MeasureUpTo(Math.Min(repeats, 3));
        var finishes = bench.Suppresses && bench.Budget >= FewestReadingsForFlips;
        var share = bench.Raises ? LearningShareWithWanted : LearningShareForNull;
        var balancings = bench.Goal.Objective == Objective.MaxMin && repeats > 2 ? Balancings : 0;
        var learning = new JointLearning(
            bench,
            finishes ? (int)(share * bench.Budget) : bench.Budget - (2 + balancings) * repeats
        );
        var (model, proposal) = learning.Run();

        var map = job.Surface.Map;
        var proposed = new Tally(bench, map.Expand(proposal)).MeasureUpTo(finishes ? 2 : repeats);
        var predictedDb = model.PredictDb(proposal);
        var proposedDb = proposed.LevelDb;
        proposed = Balanced(bench, model, proposed, balancings);
        var seen = new Tally(bench, map.Expand(learning.BestSeen));

        // A chance null is no start where another receiver is wanted: flips could not give that one its beam.
        var winner = finishes && bench.Raises ? proposed : Winner(proposed, seen.MeasureUpTo(finishes ? 2 : repeats));
        var method = winner == proposed ? model.Method : "BestReading";
        if (finishes)
        {
            winner = bench.Raises ? winner : Winner(winner, earlier);
            var search = new NullSearch(bench, [.. model.Fits.Select(fit => fit.Channel)], map.Collapse(winner.States));
            search.Deepen(winner.Powers, spare: repeats);
            winner = new Tally(bench, map.Expand(search.Centre)).MeasureUpTo(repeats);
            method = FlipsMethod;
        }

        var keptEarlier = Winner(winner, earlier) == earlier;
        winner = keptEarlier ? earlier : winner;
        winner.MeasureUpTo(job.Settings.ToleranceDb == 0 ? int.MaxValue : 0);
        bench.Plan(bench.Taken);
        var result = ResultOf(
            bench,
            winner,
            earlier,
            [.. model.Fits.Select(fit => LinkTraining.PerElement(fit.Channel, map))]
        );
        return result with
        {
            Method = keptEarlier ? "EarlierPattern" : method,
            Algorithm = winner == proposed ? Algorithm.Refined : null,
            PredictedDb = predictedDb,
            ProposedDb = proposedDb,
            HeldOutErrorDb = model.HeldOutErrorDb,
            KeptEarlier = keptEarlier,
            ExpectedShortfallDb = winner == proposed && !bench.Suppresses ? learning.ShortfallDb : null,
            Notes = [.. ContestNotes(keptEarlier, winner == seen), .. WeightNotes(bench), .. model.Notes()],
        };
    }

    /// <summary>The result of flips alone, with what each receiver measured.</summary>
    /// <param name="channels">Of each receiver, per element.</param>
    public static TrainingResult ResultOf(JointBench bench, Tally winner, Tally earlier, Channel?[] channels)
    {
        var standings = winner.Standings;
        ReceiverResult[] receivers =
        [
            .. bench.Listeners.Select(
                (listener, i) =>
                    new ReceiverResult(listener.Name, standings[i].LevelDb, winner.SpectralEfficiency(i), channels[i])
            ),
        ];
        return new(
            winner.States,
            FlipsMethod,
            Algorithm: null,
            bench.Taken,
            bench.Job.Surface.Map.Controls,
            PredictedDb: null,
            ProposedDb: winner.LevelDb,
            earlier.LevelDb,
            winner.LevelDb,
            bench.HasNames ? null : receivers[0].SpectralEfficiency,
            HeldOutErrorDb: null,
            KeptEarlier: winner == earlier,
            Notes: []
        )
        {
            Channel = bench.HasNames ? null : channels[0],
            Receivers = bench.HasNames ? receivers : null,
        };
    }

    public static int BudgetOf(TrainingJob job) =>
        job.Settings.Readings
        ?? Math.Clamp(DefaultReadingsPerControl * job.Surface.Map.Controls, FewestDefaultReadings, MostDefaultReadings);

    /// <summary>
    /// The weakest receiver bears the whole of its model's error. So the errors are measured, and the pattern is
    /// solved again with them.
    /// </summary>
    private static Tally Balanced(JointBench bench, JointModel model, Tally proposed, int rounds)
    {
        var map = bench.Job.Surface.Map;
        var best = proposed;
        var last = proposed;
        var errorsDb = new double[model.Fits.Count];
        for (var round = 0; round < rounds; round++)
        {
            var pattern = map.Collapse(last.States);
            var standings = last.Standings;
            for (var i = 0; i < errorsDb.Length; i++)
            {
                errorsDb[i] = double.Lerp(
                    errorsDb[i],
                    standings[i].LevelDb - model.Fits[i].PredictDb(pattern),
                    round == 0 ? 1 : 0.6
                );
            }

            last = new Tally(bench, map.Expand(model.Propose(pattern, errorsDb))).MeasureUpTo(proposed.Count);
            best = Winner(last, best);
        }

        return best;
    }

    private static string[] ContestNotes(bool keptEarlier, bool keptProbe) =>
        keptEarlier ? ["The earlier pattern measured better than the new one, and was kept."]
        : keptProbe ? ["One of the training patterns measured better than the proposed one, and was kept."]
        : [];

    private static string[] WeightNotes(JointBench bench) =>
        bench.Goal.Objective != Objective.Maximise && bench.Listeners.Any(listener => listener.Weight != 1)
            ? [$"The receivers' weights count only under Maximise, so {bench.Goal.Objective} ignored them."]
            : [];

    private static Tally Winner(Tally favourite, Tally rival) =>
        rival.Count > 0 && favourite.WorseDbThan(rival) > WinningLeadDb ? rival : favourite;
}
