using IrsController.Beamforming.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Beamforming.Training;

/// <summary>
/// Learns from powers alone. It starts with random patterns. If a model then predicts held-out readings well, it goes on with those;
/// if not, it spends the remaining readings on a blind search, which assumes nothing about the channel.
/// </summary>
internal static class PowerTraining
{
    private const int DefaultReadingsPerControl = 8;
    private const int FewestReadingsPerControl = 5;
    private const int Contestants = 4;
    private const int NoiseRepeats = 6;
    private const double ShareBeforeChoosing = 0.5;
    private const int BlindRounds = 4;

    /// <summary>Powers that spread this far come from one or two sums with no dominant path. Phase retrieval suits those, but finds them late.</summary>
    private const double DeepFadingSpreadDb = 1.8,
        ShareBeforeChoosingInDeepFading = 0.75;

    /// <summary>A model whose error is below this share of the readings' spread has found the channel, and more random patterns sharpen it.</summary>
    private const double UsefulShareOfSpread = 0.75;

    public static TrainingResult Run(TrainingJob job, ITrainingBench bench)
    {
        var run = new TrainingRun(job, bench);
        var budget = job.Settings.Readings ?? Math.Clamp(DefaultReadingsPerControl * run.Map.Controls, 256, 4096);
        bench.Plan(budget);
        run.GroupInto(
            Math.Min(PatternMatrix.MaxControls, budget / FewestReadingsPerControl),
            $"Allow {DefaultReadingsPerControl} readings per control in Training:Readings; power readings resolve at most {PatternMatrix.MaxControls}."
        );
        var (table, controls) = (job.Surface.Table, run.Map.Controls);
        var exploring = budget - Contestants * run.ContestRepeats - NoiseRepeats;
        var samples = new List<Sample>();
        MeasureRandomUpTo((int)(exploring * ShareBeforeChoosing));
        if (ModelSelection.SpreadDb(samples) >= DeepFadingSpreadDb)
        {
            MeasureRandomUpTo((int)(exploring * ShareBeforeChoosingInDeepFading));
        }

        var strongest = Strongest();
        var noiseDb = Enumerable
            .Range(0, NoiseRepeats)
            .Select(_ => run.MeasureControls(strongest).LevelDb)
            .ToArray()
            .StandardDeviation();

        var fit = Fit();
        var proposals = new List<Proposal>();
        if (fit.HeldOutErrorDb <= UsefulShareOfSpread * Math.Max(fit.SpreadDb, noiseDb))
        {
            MeasureRandomUpTo(exploring);

            // A model can predict random patterns well and still be far off at its own optimum, so the blind one competes too.
            proposals.Add(ProposalOf(new AdditiveModel(samples, table, bench.Checkpoint)));
        }
        else
        {
            run.Note(
                $"No model predicts the readings (held-out error {fit.HeldOutErrorDb:F2} dB), as with a wide band or several antennas, so the search went blind."
            );
            proposals.Add(
                new(SearchBlind(fit.Model.Propose(), (exploring - samples.Count) / BlindRounds), "BlindHalves", null)
            );
        }

        fit = Fit();
        proposals.Insert(0, ProposalOf(fit.Model));
        return run.Contest(proposals, Strongest()) with { HeldOutErrorDb = fit.HeldOutErrorDb };

        FittedModel Fit() => ModelSelection.Fit(samples, table, job.Settings.Seed, bench.Checkpoint);

        byte[] Strongest() => samples.MaxBy(sample => sample.Reading.LevelDb).Pattern;

        Sample Measure(byte[] pattern)
        {
            samples.Add(new Sample(pattern, run.MeasureControls(pattern)));
            return samples[^1];
        }

        void MeasureRandomUpTo(int count)
        {
            while (samples.Count < count)
            {
                Measure(table.RandomPattern(controls, run.Random));
            }
        }

        // One half stays still and plays the direct path for the other, so this works where there is none.
        byte[] SearchBlind(byte[] pattern, int readingsPerRound)
        {
            var order = Enumerable.Range(0, controls).ToArray();
            for (var round = 0; round < BlindRounds; round++)
            {
                if (round % 2 == 0)
                {
                    run.Random.Shuffle(order);
                }

                var moving = round % 2 == 0 ? order[..((controls + 1) / 2)] : order[(controls / 2)..];
                var trials = Enumerable
                    .Range(0, readingsPerRound)
                    .Select(_ => table.RandomPattern(moving.Length, run.Random))
                    .Select(part => new Sample(part, Measure(With(pattern, moving, part)).Reading))
                    .ToArray();
                pattern = With(pattern, moving, new AdditiveModel(trials, table, bench.Checkpoint).Propose());
            }

            return pattern;
        }
    }

    private static Proposal ProposalOf(ILevelModel model)
    {
        var pattern = model.Propose();
        return new(pattern, model.Method, model.PredictDb(pattern));
    }

    private static byte[] With(byte[] pattern, int[] controls, byte[] states)
    {
        var changed = pattern.ToArray();
        foreach (var (control, state) in controls.Zip(states))
        {
            changed[control] = state;
        }

        return changed;
    }
}
