using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.Linear;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// A few random patterns, then rounds: fit, and measure the patterns that the fit's doubts suggest, until the best
/// pattern is known well enough.
/// </summary>
internal sealed class AdaptiveTraining : ITrainingMethod
{
    private const int RoundDraws = 12;
    private const int FinalDraws = 48;

    /// <summary>
    /// Stopping at the first low estimate favours those that are too low, so the aim is a little lower.
    /// </summary>
    private const double ToleranceShare = 0.9;

    /// <summary>Responses that are kept in memory, in complex values.</summary>
    private const int MostValues = 1 << 24;

    public Lesson Learn(TrainingRun run, Lesson? before) => new Rounds(run).Run();

    private sealed class Rounds(TrainingRun run)
    {
        private readonly TrainingJob job = run.Job;
        private readonly ChannelEstimator estimator = new(run.Job.Surface, run.Random.Next(), run.Bench.Checkpoint);
        private readonly List<Sample> samples = [];
        private int limit = Math.Min(run.Budget.ForLearning, run.Budget.MostFitted);
        private int planned;
        private int phaseCheckedAt;
        private int repeatedUpTo;

        private StateTable Table => job.Surface.Table;

        private int Controls => job.Surface.Map.Controls;

        private int UsualReadings => job.PowerOnly ? 200 : 100;

        private int Left => limit - run.Readings;

        public Lesson Run()
        {
            Plan(job.Settings.ToleranceDb == 0 ? run.Budget.Readings : UsualReadings);
            Begin();
            while (true)
            {
                var fit = estimator.Fit();
                var isLast = Left <= 0 || HadamardTraining.TakesOver(run, fit.Method == ChannelFit.WavesMethod);
                var shortfallDb =
                    isLast || job.Settings.ToleranceDb == 0 ? double.PositiveInfinity : ShortfallDb(fit, RoundDraws);
                if (isLast || IsNearEnough(shortfallDb))
                {
                    shortfallDb = ShortfallDb(fit, FinalDraws);
                    if (isLast || IsNearEnough(shortfallDb))
                    {
                        return Conclude(fit, shortfallDb);
                    }
                }

                // The shortfall falls about as fast as the readings grow, but early on it says little.
                Plan(run.Readings * Math.Clamp(shortfallDb / (job.Settings.ToleranceDb + 1e-9), 1.3, 3));
                CheckDoubts(fit);
                var count = Math.Min(Left, RoundLength());
                foreach (
                    var pattern in Probes.Next(
                        fit,
                        Table,
                        samples.Count,
                        count,
                        run.Random,
                        run.Bench.Checkpoint,
                        limit
                    )
                )
                {
                    Add(run.Measure(pattern));
                }
            }
        }

        private void Add(Sample sample)
        {
            samples.Add(sample);
            estimator.Add(sample);
        }

        private void Begin()
        {
            // A pattern set by hand may part a group, and then says nothing about the controls.
            var earlier = run.MeasureEarlier();
            if (
                job
                    .Surface.Map.Expand(earlier.Pattern)
                    .AsSpan()
                    .SequenceEqual(job.Surface.Map.WithStuckStates(job.Earlier))
            )
            {
                Add(earlier);
            }

            limit = Math.Min(limit, Math.Max(Controls + 64, MostValues / earlier.Reading.Shape.Length));
            var count = Math.Min(limit * 2 / 3, (int)(Math.Log2(Controls + 16) * (job.PowerOnly ? 3 : 1.5)));
            while (run.Readings < count)
            {
                Add(run.Measure(Table.RandomPattern(Controls, run.Random)));
            }

            CheckPhase();
        }

        private double ShortfallDb(ChannelFit fit, int draws)
        {
            // These solvers raise the rate, for which a weak stream counts as much as a strong one.
            var shape = samples[0].Reading.Shape;
            var streams = job.Solver.Algorithm is Algorithm.Refined or Algorithm.Ao
                ? Math.Min(shape.RxAntennas, shape.TxAntennas)
                : 1;
            return Shortfall.ExpectedDb(fit, Table, streams, draws, run.Random, run.Bench.Checkpoint);
        }

        private bool IsNearEnough(double shortfallDb) =>
            shortfallDb < ToleranceShare * job.Settings.ToleranceDb && samples.Count >= Math.Min(32, 4 * Controls + 8);

        /// <summary>The plan only grows, so that progress does not jump about.</summary>
        private void Plan(double readings)
        {
            planned = (int)Math.Clamp(readings, planned, run.Budget.Readings);
            run.Bench.Plan(planned);
        }

        /// <summary>Rounds are short while a fit costs little.</summary>
        private int RoundLength()
        {
            var rows = samples.Count * (job.PowerOnly ? 1 : 2);
            var work = StepCost.Of(rows, Controls);
            var growth =
                work < 5e7 ? 0.125
                : work < 3e8 ? 0.25
                : 0.5;
            var length = Math.Max(2, (int)(growth * samples.Count));
            if (!job.PowerOnly && run.Readings < TrainingBudget.LookForWaves && Controls >= run.Budget.MostFitted)
            {
                // A sweep may have to follow, and needs all the readings that are left by then.
                length = Math.Min(length, TrainingBudget.LookForWaves - run.Readings);
            }

            return Left < 1.5 * length ? Left : length;
        }

        /// <summary>
        /// A reading far above the fit is either a burst or a beam that the fit has missed, so it is read again.
        /// </summary>
        private void CheckDoubts(ChannelFit fit)
        {
            var doubted = fit
                .Outliers.Where(t => t >= repeatedUpTo && fit.HeldOutErrorsDb[t] > 0)
                .Take(Math.Min(2, Left))
                .ToArray();
            if (job.PowerOnly && (fit.Waves == 0 || samples.Count < 64))
            {
                Array.ForEach(doubted, t => Add(run.Measure(samples[t].Pattern)));
            }

            repeatedUpTo = samples.Count;
            if (fit.ScatterShare > 0.5 && samples.Count >= 2 * phaseCheckedAt)
            {
                CheckPhase();
            }
        }

        /// <summary>Repeats a strong pattern, since in a null noise would hide what the phase does.</summary>
        private void CheckPhase()
        {
            if (job.PowerOnly || Left < 1)
            {
                return;
            }

            var first = samples.TakeLast(4).MaxBy(sample => sample.Reading.LevelDb);
            Add(run.Measure(first.Pattern));
            if (PhaseCheck.Differ(first.Reading, samples[^1].Reading))
            {
                var repeats = new List<Reading> { samples[^1].Reading };
                while (
                    repeats.Count < PhaseCheck.Repeats
                    && Left > 0
                    && (repeats.Count < 3 || PhaseCheck.MayWander(repeats))
                )
                {
                    Add(run.Measure(first.Pattern));
                    repeats.Add(samples[^1].Reading);
                }

                PhaseCheck.RequireComparable(repeats);
            }

            phaseCheckedAt = samples.Count;
        }

        private Lesson Conclude(ChannelFit fit, double shortfallDb)
        {
            var proposal = fit.Propose();
            var algorithm = run.Solve(fit.Channel, proposal);
            var predictedDb = fit.PredictDb(proposal);
            run.Strongest = samples
                .Where((_, t) => fit.InlierProbabilities[t] > 0.5)
                .DefaultIfEmpty(samples[0])
                .MaxBy(sample => sample.Reading.LevelDb);

            var isShort = job.Settings.ToleranceDb > 0 && shortfallDb > job.Settings.ToleranceDb + 0.05;
            return new(fit.Method, fit.Channel, proposal, predictedDb, fit.NoiseDb(predictedDb))
            {
                Algorithm = algorithm,
                ShortfallDb = shortfallDb,
                ExpectedDb = pattern => fit.PredictDb(pattern),
                MetTolerance = shortfallDb < job.Settings.ToleranceDb,
                HeldOutErrorDb = fit.HeldOutErrorsDb.Select(Math.Abs).Median(),
                SuspectControls = fit.SuspectControls(run.Random),
                Notes =
                [
                    .. isShort ? [TrainingNotes.OutOfReadings(run, shortfallDb)] : (string[])[],
                    .. TrainingNotes.Observed(fit, Table),
                ],
            };
        }
    }
}
