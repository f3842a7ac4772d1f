using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Keeps the few hypotheses that best explain one scalar per reading. Responses need one. Powers have false optima, so
/// fresh starts compete with the survivors until a wave, or the whole channel, is known for certain.
/// </summary>
internal sealed class ScalarEstimator(ControlGrid grid, ChannelPrior? prior, Random random, Action checkpoint)
{
    /// <summary>A hypothesis with this much less log evidence than the best is given up.</summary>
    private const double HopelessEvidence = 25;

    /// <summary>The evidence is only approximate, so its logarithm is divided by this before it gives odds.</summary>
    private const double Temperature = 2;

    /// <summary>Hypotheses whose paths have this squared correlation have found the same channel.</summary>
    private const double SameChannel = 0.9;

    /// <summary>A large surface is scanned for a first wave until there is a power for this many controls.</summary>
    private const int ControlsPerScannedReading = 4;

    // Phase retrieval needs a power for each real unknown. Its best few guesses are tried, as known to 30 dB at best.
    private const int MostRetrievalStarts = 3;
    private const double LeastRetrievalError = 1e-3;

    /// <summary>
    /// A power sees the real part of the scatter, which is half of it, and the median square is half of the mean.
    /// </summary>
    private const double ScatterPerMedianSquare = 4;

    /// <summary>Of a typical power. Whole dB hide that much, and most of them may then be equal.</summary>
    private const double LeastScatterShare = 1e-3;

    /// <summary>Of the reflected power. Remembered paths are taken to be right to about 10 dB.</summary>
    private const double NewScatterShare = 0.1;

    /// <summary>A step that changes the log evidence by less is the last.</summary>
    private const double SettledChange = 0.2;

    private List<Hypothesis> hypotheses = [];
    private int restartedAt;

    /// <summary>The likeliest first.</summary>
    public IReadOnlyList<Hypothesis> Hypotheses => hypotheses;

    /// <summary>Of the last fit.</summary>
    public Observations? Data { get; private set; }

    public Forecasts Forecasts { get; } = new();

    public ScalarBelief[] Beliefs() =>
        [
            .. hypotheses.Select(each => new ScalarBelief(
                each.Mean,
                each.Posterior!,
                Math.Exp((each.LogEvidence - hypotheses[0].LogEvidence) / Temperature),
                [.. each.Instrument.InlierProbabilities],
                each.Instrument is PowerModel
            )),
        ];

    public void Fit(Observations data, bool thorough)
    {
        var fitted = Data?.Count ?? 0;
        var schedule = new FitSchedule(data, fitted, thorough);
        hypotheses.ForEach(hypothesis => hypothesis.Extend(data));
        if (hypotheses is [var likeliest, ..])
        {
            Forecasts.Add(likeliest.Foretell(fitted), data.Values[fitted..]);
        }

        hypotheses.ForEach(hypothesis => Improve(hypothesis, data, schedule.StepsToUpdate(hypotheses.Count)));
        Rank(hypotheses.Count);

        // Repeats fit each other exactly, so an early fit can take all else for outliers, and would never recover.
        hypotheses.RemoveAll(hypothesis => !data.ArePowers && hypothesis.PicksItsReadings);
        if (hypotheses.Count == 0 || (data.ArePowers && NeedsRestart(data, schedule)))
        {
            restartedAt = data.Count;
            foreach (var start in Starts(data, schedule))
            {
                start.Extend(data);
                Improve(start, data, schedule.StepsOfStart);
                hypotheses.Add(start);
                Rank(schedule.Candidates);
            }
        }

        Rank(schedule.Survivors);
        foreach (var (rank, hypothesis) in hypotheses.Index())
        {
            Improve(hypothesis, data, schedule.StepsToFinish(rank));
        }

        Rank(hypotheses.Count);
        Data = data;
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

    /// <summary>Whatever their common phase and, with two states, their mirror image.</summary>
    private static bool Same(Hypothesis first, Hypothesis second) =>
        first.Mean.Correlation(second.Mean) >= SameChannel
        || (
            second.Posterior!.Linear.Rows.Patterns.IsReal && first.Mean.Mirrored.Correlation(second.Mean) >= SameChannel
        );

    private bool NeedsRestart(Observations data, FitSchedule schedule) =>
        schedule.ChallengesSettled
        || (
            !hypotheses[0].IsSettled
            && data.Count <= Math.Max(PowerScan.MostReadings, grid.Controls / ControlsPerScannedReading)
            && data.Count >= schedule.RestartGrowth * restartedAt
        );

    /// <summary>Sorts by evidence, and drops the hopeless, the duplicates and those beyond this count.</summary>
    private void Rank(int most)
    {
        var kept = new List<Hypothesis>();
        foreach (var each in hypotheses.OrderByDescending(each => double.MaxNumber(each.LogEvidence, double.MinValue)))
        {
            if (kept.Count == 0 || (kept.Count < most && IsPromising(each) && !kept.Exists(other => Same(other, each))))
            {
                kept.Add(each);
            }
        }

        hypotheses = kept;

        bool IsPromising(Hypothesis each) => each.LogEvidence > kept[0].LogEvidence - HopelessEvidence;
    }

    private IEnumerable<Hypothesis> Starts(Observations data, FitSchedule schedule)
    {
        var middle = data.Values.Median();
        var typicalPower = data.TypicalAmplitude * data.TypicalAmplitude;
        var medianSquare = data.Values.Select(value => (value - middle).Power()).Median() + 1e-9 * typicalPower;
        var directAlone = new ScalarChannel(middle, new Complex[grid.Controls]);
        Wave[] known = prior is null ? [] : [new(new double[ControlGrid.Shapes], 0, 1) { Carrier = prior.Paths }];
        if (!data.ArePowers)
        {
            // The median of an exponential distribution is ln 2 of its mean.
            var reflected = medianSquare / Math.Log(2);
            yield return Start(directAlone, null, reflected);
            foreach (var wave in known)
            {
                yield return Start(
                    directAlone,
                    wave with
                    {
                        Variance = reflected / grid.Controls,
                    },
                    NewScatterShare * reflected
                );
            }

            yield break;
        }

        foreach (var guess in new PowerScan(data, grid).Guesses(known, checkpoint).Take(schedule.Starts))
        {
            // The noise and the floor may both be other waves.
            var power = guess.Level / grid.Controls;
            var rest = (guess.NoiseVariance * typicalPower + guess.Floor * guess.Level) / 2;
            yield return Start(
                guess.ChannelOn(grid),
                guess.Shape with
                {
                    Amplitude = Math.Sqrt(power),
                    Variance = power,
                },
                rest
            );
        }

        if (hypotheses.All(hypothesis => hypothesis.WaveCount > 0) || schedule.IsThorough)
        {
            var share = Math.Clamp(ScatterPerMedianSquare * medianSquare / typicalPower, LeastScatterShare, 1);
            yield return Start(directAlone, null, share * typicalPower);
        }

        if (schedule.IsThorough && data.Count >= 2 * grid.Controls)
        {
            var count = Math.Min(MostRetrievalStarts, schedule.Starts);
            foreach (var (channel, misfit) in PhaseRetrievalStarts.Best(data, count, random, checkpoint))
            {
                var power = ComplexVectors.NormSquared(channel.Paths) + 1e-9;
                var start = Start(channel, null, power);
                start.PredictiveVariance = misfit + LeastRetrievalError * power;
                yield return start;
            }
        }

        Hypothesis Start(ScalarChannel channel, Wave? wave, double scatterPower) =>
            new(grid, data.ArePowers ? new PowerModel() : new ResponseModel(), channel, wave, scatterPower, checkpoint);
    }
}
