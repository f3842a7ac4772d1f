using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// A few random patterns, then rounds: fit every receiver's channel, and measure the patterns that the fits suggest,
/// until the best pattern is known well enough.
/// </summary>
internal sealed class AdaptiveTraining : ITrainingMethod
{
    // Random patterns per bit that it takes to name a wave's slopes, in two thirds of the readings at most, the
    // delay's echo included. A response is two numbers.
    private const double RandomPowersPerBit = 3;
    private const double RandomResponsesPerBit = 1.5;
    private const double MostRandomShare = 2.0 / 3;

    /// <summary>On the smallest surface too, a wave's other unknowns take four bits.</summary>
    private const int OtherUnknownsControls = 16;

    // A round adds this share to the samples: little while a step of the fit costs under so many multiply-adds.
    private static readonly (double Cost, double Growth)[] Growths =
    [
        (5e7, 0.125),
        (3e8, 0.25),
        (double.MaxValue, 0.5),
    ];
    private const int ShortestRound = 2;

    /// <summary>A round takes all that is left, rather than leave less than half a round.</summary>
    private const double LongestRoundShare = 1.5;

    // Responses that are kept in memory, in complex values. There is always room for a few more than the controls.
    private const int MostValues = 1 << 24;
    private const int SpareSamples = 64;

    // Less drift than this is not worth a user's attention.
    private const double NotableDriftDb = 0.5;
    private const double NotableDriftRad = 0.1;

    public Proposal Learn(TrainingRun run, Proposal? before) => new Rounds(run).Run();

    /// <summary>The bits that name a wave's slopes.</summary>
    public static double WaveBits(int controls) => Math.Log2(controls + OtherUnknownsControls);

    /// <summary>The readings before the first fit, where the budget allows them.</summary>
    public static double FirstReadings(TrainingRun run) =>
        WaveBits(run.Surface.Map.Controls)
        * (run.Receivers.Any(each => each.GivesPowers) ? RandomPowersPerBit : RandomResponsesPerBit);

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

    private sealed class Rounds
    {
        private readonly TrainingRun run;
        private readonly SurfaceEstimator estimator;
        private readonly int limit;
        private int phaseCheckedAt;

        public Rounds(TrainingRun run)
        {
            this.run = run;
            estimator = new(run.Surface, run.Receivers.Select(_ => run.Random.Next()), run.Checkpoint);
            var kept = Math.Max(Controls + SpareSamples, MostValues / run.Receivers.Sum(each => each.Shape.Length));
            var fitted = run.Receivers.Min(each => ChannelEstimator.MostReadings(Controls, each.GivesPowers));
            limit = Math.Min(run.Budget.ForLearning, Math.Min(fitted, kept));
        }

        private int Controls => run.Surface.Map.Controls;

        private int Left => limit - run.Taken;

        public Proposal Run()
        {
            var stopping = new StoppingRule(run);
            var survey = new StateSurvey(run, estimator);
            Begin();
            FittedLinks? links = null;
            while (true)
            {
                run.CheckDelay(limit, links);
                links = Fit(links);
                var isLast = Left <= 0 || HadamardTraining.TakesOver(run, links);
                if (stopping.IsMet(links, isLast) && (isLast || !survey.IsOwed))
                {
                    run.CheckDelay(limit, links, isLast: true);
                    return Conclude(links, stopping);
                }

                // A wandering phase looks like scatter, so it is checked again each time that the samples have doubled.
                if (!links.Fits.All(fit => fit.IsMostlyWaves) && run.Samples.Count >= 2 * phaseCheckedAt)
                {
                    CheckPhase();
                }

                var leftForSurvey = Math.Min(Left, HadamardTraining.ReadingsBeforeDeciding(run));
                if (!survey.TryTakeRound(RoundLength(), leftForSurvey))
                {
                    foreach (var pattern in new Probes(run, limit).Next(links, RoundLength()))
                    {
                        run.Sample(pattern);
                    }
                }
            }
        }

        private void Begin()
        {
            var count = (int)Math.Min(MostRandomShare * limit - Delay.Echo.Readings, FirstReadings(run)) - run.Taken;
            foreach (var pattern in FirstPatterns.For(run).Take(count))
            {
                run.Sample(pattern);
            }

            run.CheckDelay(limit, links: null);
            CheckPhase();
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

        private int RoundLength()
        {
            var samples = run.Samples.Count;
            var cost = run.Receivers.Sum(each => StepCost.Of(samples * (each.GivesPowers ? 1 : 2), Controls));
            var length = Math.Max(ShortestRound, (int)(Growths.First(each => cost < each.Cost).Growth * samples));
            length = Math.Min(length, HadamardTraining.ReadingsBeforeDeciding(run));
            return Left < LongestRoundShare * length ? Left : length;
        }

        private void CheckPhase()
        {
            // Repeats from an instrument that lags differ too, so it waits for that check while there is time.
            if (run.Job.DelayLooks?.IsUnsure == true && Left > FirstReadings(run))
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
                ShortfallDb = run.Job.Suppresses ? null : stopping.ShortfallDb,
                Notes = [.. stopping.Notes(links), .. observed.SelectMany(notes => notes)],
            };
        }
    }
}
