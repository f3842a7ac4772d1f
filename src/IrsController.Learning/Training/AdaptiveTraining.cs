using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// A few random patterns, then rounds: fit every receiver's channel, and measure the patterns that the fits suggest,
/// until the best pattern is known well enough.
/// </summary>
internal sealed class AdaptiveTraining
{
    // Responses that are kept in memory, in complex values. There is always room for a few more than the controls.
    private const int MostValues = 1 << 24;
    private const int SpareSamples = 64;

    // Less drift than this is not worth a user's attention.
    private const double NotableDriftDb = 0.5;
    private const double NotableDriftRad = 0.1;

    private readonly TrainingRun run;
    private readonly Supervisor supervisor;
    private readonly SurfaceEstimator estimator;
    private readonly TrainingPatterns source;
    private readonly int limit;
    private int phaseCheckedAt;

    public AdaptiveTraining(TrainingRun run, Supervisor supervisor)
    {
        this.run = run;
        this.supervisor = supervisor;
        var controls = run.Surface.Map.Controls;
        var kept = Math.Max(controls + SpareSamples, MostValues / run.Receivers.Sum(each => each.Shape.Length));
        var fitted = run.Receivers.Min(each => ChannelEstimator.MostReadings(controls, each.GivesPowers));
        limit = Math.Min(run.Budget.ForLearning, Math.Min(fitted, kept));
        estimator = new(run.Surface, run.Receivers.Select(_ => run.Random.Next()), run.Checkpoint);
        source = new(run, estimator, limit);
    }

    private int Left => limit - run.Taken;

    /// <returns>Null if the supervisor has dropped the samples.</returns>
    public Proposal? Learn()
    {
        var stopping = new StoppingRule(run);
        FittedLinks? links = null;
        MeasureRound(links);
        CheckPhase();
        supervisor.BetweenRounds(run, limit, links);
        while (true)
        {
            links = Fit(links);
            var isLast = Left <= 0 || HadamardTraining.TakesOver(run, links);
            var isDone = stopping.IsMet(links, isLast) && (isLast || !source.OwesRound);
            if (!supervisor.KeepsSamples(run, links, Left, isDone && !isLast))
            {
                return null;
            }

            if (isDone)
            {
                supervisor.BetweenRounds(run, limit, links, isLast: true);
                return Conclude(links, stopping);
            }

            // A wandering phase looks like scatter, so it is checked again each time that the samples have doubled.
            if (!links.Fits.All(fit => fit.IsMostlyWaves) && run.Samples.Count >= 2 * phaseCheckedAt)
            {
                CheckPhase();
            }

            MeasureRound(links);
        }
    }

    private static IEnumerable<TrainingNote> Observed(ChannelFit fit)
    {
        TrainingNote?[] notes =
        [
            fit.ShowsSurface ? null : new TrainingNote.NoEffect(),
            fit.Outliers.Any() ? new TrainingNote.Outliers(fit.Outliers.Count(), fit.InlierProbabilities.Count) : null,
            fit.FloorDb is { } floorDb ? new TrainingNote.Floor(floorDb) : null,
            fit.GainDriftDb is { } db && Math.Abs(db) >= NotableDriftDb ? new TrainingNote.GainDrift(db) : null,
            fit.PhaseDriftRad is { } rad && Math.Abs(rad) >= NotableDriftRad ? new TrainingNote.PhaseDrift(rad) : null,
            fit.WanderShare is { } share ? new TrainingNote.DirectPathWanders(share) : null,
        ];
        return notes.OfType<TrainingNote>();
    }

    private void MeasureRound(FittedLinks? links)
    {
        foreach (var pattern in source.NextRound(links).TakeWhile(_ => Left > 0))
        {
            supervisor.BeforeSample(run, Left);
            run.Sample(pattern);
        }

        supervisor.BetweenRounds(run, limit, links);
    }

    private FittedLinks Fit(FittedLinks? last)
    {
        var start = run.Job.RaisesOneLink ? null : last?.Best;
        estimator.Fit(run.SamplesOf);
        run.Use(estimator.Table);
        return new(run, estimator.Fits)
        {
            Start = start,
            StatesLossDb = estimator.ExpectedLossDb(new Random(run.Job.Settings.Seed)),
        };
    }

    private void CheckPhase()
    {
        // Repeats from an instrument that lags differ too, so it waits for that check while there is time.
        if (supervisor.DoubtsDelay && Left > TrainingPatterns.FirstReadings(run))
        {
            return;
        }

        PhaseCheck.Run(run, limit);
        phaseCheckedAt = run.Samples.Count;
    }

    private Proposal Conclude(FittedLinks links, StoppingRule stopping)
    {
        var (pattern, algorithm) = links.Solve();

        // In a null the fixed noise is mostly the model's error, so the noise is that of a random pattern.
        LearntChannel[] channels =
        [
            .. links.Fits.Select(fit => new LearntChannel(
                fit.Channel,
                fit.NoiseDb(Math.Max(fit.ReflectedDb, fit.PredictDb(pattern)))
            )),
        ];
        var observed = links.Fits.Zip(run.Receivers, (fit, receiver) =>
            Observed(fit).Select(note => note with { Receiver = receiver.Name })
        );
        return new(links.Method, pattern, links.PredictDb(pattern), channels)
        {
            Links = links,
            States = estimator.Finding,
            Algorithm = algorithm,
            ShortfallDb = run.Job.Suppresses || !estimator.BacksShortfall ? null : stopping.ShortfallDb,
            Notes = [.. stopping.Notes(links).Select(Backed), .. observed.SelectMany(notes => notes)],
        };

        TrainingNote Backed(TrainingNote note) =>
            note is TrainingNote.OutOfReadings ranOut && !estimator.BacksShortfall
                ? ranOut with
                {
                    ShortfallDb = null,
                }
                : note;
    }
}
