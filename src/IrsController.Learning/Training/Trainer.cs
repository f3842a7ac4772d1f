using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Training.Nulls;

namespace IrsController.Learning.Training;

/// <summary>
/// One training, for any receivers and objective: learn their channels, propose a pattern, finish any null on
/// measured flips, and keep what measures best.
/// </summary>
public static class Trainer
{
    /// <param name="supervisor">By default, one that checks no delay.</param>
    public static TrainingResult Run(TrainingJob job, ITrainingBench bench, Supervisor? supervisor = null)
    {
        supervisor ??= new();
        var run = new TrainingRun(job, bench);
        run.MeasureEarlier();
        Proposal? proposal = null;
        while (proposal is null)
        {
            proposal = new AdaptiveTraining(run, supervisor).Learn();
        }

        proposal = HadamardTraining.Learn(run, proposal) ?? proposal;
        var check = new ProposalCheck(run, proposal, supervisor.Model);
        var favourite = run.Budget.HasFlips ? Deepened(run, proposal, check) : check.Proposed;
        run.PlanOnly(ProposalCheck.Repeats + 1);
        var winner = check.Winner(favourite);
        if (!job.Suppresses && check.Surprises)
        {
            supervisor.AfterSurprise();
        }

        winner = job.DefendsEarlier && winner != check.Earlier ? check.OrEarlier(winner) : winner;
        if (!job.Suppresses && favourite != check.Earlier && favourite.Count >= ProposalCheck.Repeats)
        {
            PhaseCheck.RequireComparable(run, favourite.Readings);
        }

        winner.MeasureUpTo(job.Settings.ToleranceDb == 0 ? int.MaxValue : 0);
        run.PlanOnly(0);
        return Report(run, proposal, check, favourite, winner, supervisor.Model.MissDb);
    }

    /// <summary>Finishes a null on measured flips.</summary>
    private static RepeatedReadings Deepened(TrainingRun run, Proposal proposal, ProposalCheck check)
    {
        // A chance null is no start where another receiver is wanted: flips could not give that one its beam.
        var start = run.Job.Raises ? check.Proposed.MeasureUpTo(FlipRound.CentreRepeats) : check.Winner(check.Proposed);
        var map = run.Surface.Map;
        var search = new NullSearch(
            run,
            [.. proposal.Channels.Select(each => each.Channel)],
            map.Collapse(start.States)
        );
        search.Deepen(start.Powers, spare: run.Budget.ForCheck);
        return check
            .ReadingsOf(map.Expand(search.Centre))
            .MeasureUpTo(Math.Min(NullSearch.Repeats, run.Budget.ForCheck));
    }

    private static TrainingResult Report(
        TrainingRun run,
        Proposal proposal,
        ProposalCheck check,
        RepeatedReadings favourite,
        RepeatedReadings winner,
        double? missDb
    )
    {
        var map = run.Surface.Map;
        var method = run.Budget.HasFlips ? NullSearch.Method : proposal.Method;
        var keptEarlier = winner == check.Earlier && winner != check.Proposed;
        var rivalWon = winner != favourite || keptEarlier;
        missDb ??= check.MissDb;
        var suspects = missDb is null ? proposal.Links?.SuspectElements() : null;
        var ignoresWeights = run.Goal.Objective != Objective.Maximise && run.Job.Weights.Any(weight => weight != 1);
        var showsEffect = check.ShowsEffect;
        var seesOnlyNoise =
            proposal.Notes.Count(note => note is TrainingNote.NoEffect) == run.Receivers.Count
            || (!proposal.Predicts && (keptEarlier || proposal.Notes.Any(note => note is TrainingNote.Unexplained)));
        TrainingNote?[] notes =
        [
            rivalWon ? new TrainingNote.RivalWon(keptEarlier) : null,
            ignoresWeights ? new TrainingNote.WeightsIgnored(run.Goal.Objective) : null,
            proposal.States.Learnt is { } learnt ? new TrainingNote.StatesDiffer(learnt, proposal.States.CostDb) : null,
            .. (missDb is { } db ? proposal.NotesAfterMiss(db, climbed: run.Centre is not null) : proposal.Notes).Where(
                note => !(note is TrainingNote.NoEffect && showsEffect && run.Receivers is [_])
            ),
            suspects is [_, ..] ? new TrainingNote.SuspectElements(suspects) : null,
        ];
        Channel[] channels = [.. proposal.Channels.Select(each => map.PerElement(each.Channel))];

        // A model that a rival has just beaten is in no position to say how near the best it is.
        var isModelsOwn = !rivalWon && !run.Budget.HasFlips;
        return winner.AsResult(method, check.Earlier, channels) with
        {
            Method =
                !rivalWon ? method
                : keptEarlier ? "EarlierPattern"
                : "BestReading",
            Algorithm = isModelsOwn ? proposal.Algorithm : null,
            PredictedDb = proposal.PredictedDb,
            ProposedDb = check.Proposed.LevelDb,
            HeldOutErrorDb = proposal.Links?.HeldOutErrorDb,
            Floors = proposal.Links?.Fits.Select(fit => fit.Floor).ToArray(),
            KeptEarlier = keptEarlier,
            IsFruitless = seesOnlyNoise && !showsEffect,
            ExpectedShortfallDb =
                isModelsOwn && missDb is null && !proposal.Notes.Any(note => note is TrainingNote.Unexplained)
                    ? proposal.ShortfallDb
                    : null,
            SuspectElements = suspects,
            MeasuredStates = proposal.States.Measured,
            LearntStates = proposal.States.Learnt,
            Notes = [.. notes.OfType<TrainingNote>().OrderByDescending(note => note is TrainingNote.NoEffect)],
        };
    }
}
