using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Keeps the few hypotheses that best explain one scalar per reading. Responses need one. Powers have false optima, so
/// fresh starts compete with the survivors until a wave, or the whole channel, is beyond doubt.
/// </summary>
internal sealed class ScalarEstimator(ControlGrid grid, bool mayDrift, Random random, Action checkpoint)
{
    /// <summary>A hypothesis with this much less log evidence than the best is given up.</summary>
    private const double HopelessEvidence = 25;

    /// <summary>Multiply-adds for one fit.</summary>
    private const double RoundWork = 1.5e8;
    private const double ThoroughWork = 2e9;

    private const int MostHypotheses = 4;
    private const double Temperature = 2;
    private const double SameChannel = 0.9;

    /// <summary>A step that changes the log evidence by less is the last.</summary>
    private const double SettledChange = 0.2;

    private List<Hypothesis> hypotheses = [];
    private int fitted;
    private int restartedAt;

    /// <summary>The likeliest first.</summary>
    public IReadOnlyList<Hypothesis> Hypotheses => hypotheses;

    /// <summary>The evidence is only approximate, so the odds that it gives are tempered.</summary>
    public ScalarBelief[] Beliefs() =>
        [
            .. hypotheses.Select(each => new ScalarBelief(
                each.Mean,
                each.Posterior!,
                Math.Exp((each.LogEvidence - hypotheses[0].LogEvidence) / Temperature),
                [.. each.Instrument.Trust],
                each.Instrument is PowerModel
            )),
        ];

    public void Fit(Observations data, bool thorough)
    {
        // Steps that fit in a fixed amount of work: many while the problem is small, which is also when it is hard.
        var rows = data.Count * data.RowsPerReading;
        var work = ScatterCovariance.Work(rows, 2 * grid.Controls) + 150.0 * rows * grid.Controls + 1e6;
        var isCold = fitted < data.Count / 2;
        var steps = thorough
            ? (int)Math.Clamp(ThoroughWork / work, isCold ? 30 : 6, 600)
            : StepsOfRound(data, work, isCold);
        hypotheses.ForEach(hypothesis => hypothesis.Extend(data));
        foreach (var hypothesis in hypotheses)
        {
            Improve(hypothesis, data, Math.Clamp(steps / (2 * hypotheses.Count), 2, 4));
        }

        Rank(hypotheses.Count);
        if (hypotheses.Count == 0 || (data.ArePowers && NeedsRestart(data, steps, thorough)))
        {
            restartedAt = data.Count;
            foreach (var start in Starts(data, Math.Clamp(steps / 10, 1, 24), thorough))
            {
                start.Extend(data);
                Improve(start, data, thorough ? 8 : 4);
                hypotheses.Add(start);
                Rank(Math.Clamp(steps / 8, 2, MostHypotheses));
            }
        }

        Rank(Math.Clamp(steps / 6, 1, MostHypotheses));
        foreach (var (rank, hypothesis) in hypotheses.Index().Where(each => each.Index == 0 || thorough || isCold))
        {
            Improve(hypothesis, data, Math.Min(thorough ? 60 : 6, rank == 0 ? steps - 2 : steps / 4));
        }

        Rank(hypotheses.Count);
        fitted = data.Count;
    }

    private static void Improve(Hypothesis hypothesis, Observations data, int steps)
    {
        for (var step = 0; step < steps; step++)
        {
            var before = hypothesis.LogEvidence;
            var changed = hypothesis.Step(data, mayAddWaves: step < steps - 1 || steps <= 2);
            if (!changed && Math.Abs(hypothesis.LogEvidence - before) < SettledChange)
            {
                return;
            }
        }
    }

    /// <summary>How alike two channels' paths are, from 0 to 1, whatever the common phase and mirror image.</summary>
    private static double Likeness(Complex[] a, Complex[] b, bool orMirrored)
    {
        var mirrored = orMirrored ? ComplexVectors.Dot(Array.ConvertAll(a, Complex.Conjugate), b).Power() : 0;
        return Math.Max(ComplexVectors.Dot(a, b).Power(), mirrored)
            / (ComplexVectors.NormSquared(a) * ComplexVectors.NormSquared(b) + 1e-300);
    }

    private int StepsOfRound(Observations data, double work, bool isCold)
    {
        // Most channels that have a wave show it in the first readings. A large surface may take longer over each.
        var allowed = RoundWork * Math.Min(1, 80.0 / data.Count) * Math.Sqrt(Math.Max(1, grid.Controls / 256.0));
        var least =
            isCold ? 30
            : data.Count > 5 * grid.Controls ? 2
            : 3;
        return (int)Math.Clamp(allowed / work, least, 40);
    }

    private bool NeedsRestart(Observations data, int steps, bool thorough)
    {
        return (thorough && steps > 100)
            || (
                !hypotheses[0].IsSettled
                && data.Count <= Math.Max(PowerScan.MostReadings, grid.Controls / 4)
                && data.Count >= (steps >= 20 ? 1 : 1.3) * restartedAt
            );
    }

    private void Rank(int most)
    {
        var kept = new List<Hypothesis>();
        foreach (
            var each in hypotheses.OrderByDescending(each =>
                double.IsNaN(each.LogEvidence) ? double.MinValue : each.LogEvidence
            )
        )
        {
            var isReal = each.Posterior!.Linear.Rows.Patterns.IsReal;
            if (
                kept.Count == 0
                || (
                    kept.Count < most
                    && each.LogEvidence > kept[0].LogEvidence - HopelessEvidence
                    && kept.TrueForAll(better => Likeness(better.Mean.Paths, each.Mean.Paths, isReal) < SameChannel)
                )
            )
            {
                kept.Add(each);
            }
        }

        hypotheses = kept;
    }

    private IEnumerable<Hypothesis> Starts(Observations data, int count, bool thorough)
    {
        var middle = new Complex(
            data.Values.Select(value => value.Real).Median(),
            data.Values.Select(value => value.Imaginary).Median()
        );
        var typicalPower = data.TypicalAmplitude * data.TypicalAmplitude;
        var spread = data.Values.Select(value => (value - middle).Power()).Median() + 1e-9 * typicalPower;
        var nothing = new Complex[grid.Controls];
        if (!data.ArePowers)
        {
            yield return new(
                grid,
                new ResponseModel(mayDrift),
                new(middle, nothing),
                null,
                spread / Math.Log(2),
                checkpoint
            );
            yield break;
        }

        foreach (var guess in PowerScan.Guesses(data, grid, checkpoint).Take(count))
        {
            var paths = Array.ConvertAll(grid.Phasors(guess.Radians), phasor => phasor * guess.Amplitude);
            var wave = new Wave(guess.Radians, guess.Amplitude, guess.Amplitude.Power() + 1e-14);
            yield return new(
                grid,
                new PowerModel(mayDrift),
                new(guess.Direct, paths),
                wave,
                2 * guess.Misfit + 1e-9,
                checkpoint
            );
        }

        if (hypotheses.All(hypothesis => hypothesis.WaveCount > 0) || thorough)
        {
            yield return new(
                grid,
                new PowerModel(mayDrift),
                new(middle, nothing),
                null,
                Math.Min(4 * spread, typicalPower),
                checkpoint
            );
        }

        if (thorough && data.Count >= 2 * grid.Controls)
        {
            foreach (var (paths, misfit) in PhaseRetrievalStarts.Best(data, Math.Min(3, count), random, checkpoint))
            {
                var power = ComplexVectors.NormSquared(paths.Paths) + 1e-9;
                yield return new(grid, new PowerModel(mayDrift), paths, null, power, checkpoint)
                {
                    Doubt = misfit + 1e-3 * power,
                };
            }
        }
    }
}
