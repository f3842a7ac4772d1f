using System.Numerics;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Terms;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// One explanation of the readings: a direct path, a few waves, and scatter that is unrelated from control to control.
/// Each step linearises it, solves that exactly, and lets the evidence set every variance. So the readings decide how
/// much is waves and how much is scatter.
/// </summary>
internal sealed class Hypothesis
{
    /// <summary>The log evidence of a wave that no false optimum of the powers reaches.</summary>
    private const double SettledEvidence = 60;

    /// <summary>The channel is known once the readings leave half of the scatter's variance open.</summary>
    private const double SettledVarianceShare = 0.25;

    /// <summary>The prior of the fixed noise: 27 dB below the reflected power.</summary>
    private const double PriorNoiseShare = 2e-3;

    /// <summary>
    /// Of the reflected power, and the number of readings that this counts as. Waves that were chosen to fit leave too
    /// little scatter; with these the expected shortfall matches the true one.
    /// </summary>
    private const double PriorScatterShare = 0.2;
    private const double ScatterPriorWeight = 4;

    /// <summary>Of the scatter. The model is approximate, so no new pattern is predicted exactly.</summary>
    private const double LeastUnknownShare = 0.05;

    private readonly ControlGrid grid;
    private readonly Action checkpoint;
    private readonly WaveSet waves;
    private readonly DirectPath direct;
    private readonly IModelTerm[] terms;
    private Complex[] responses = [];

    /// <param name="scatterPower">What the scatter is thought to add to a random pattern's power.</param>
    public Hypothesis(
        ControlGrid grid,
        ReadingModel instrument,
        ScalarChannel start,
        Wave? wave,
        double scatterPower,
        Action checkpoint
    )
    {
        this.grid = grid;
        this.checkpoint = checkpoint;
        Instrument = instrument;
        waves = new WaveSet(grid, wave);
        direct = new(start.Direct, () => ReflectedPower);
        Wander = new(direct);

        // A posterior is read as channels by the features of the first two.
        terms = [direct, waves, .. instrument.Terms, Wander];
        Mean = start;
        ScatterVariance = scatterPower / grid.Controls;
        instrument.FixedNoiseVariance = PriorFixedNoise;
        PredictiveVariance = scatterPower / 2;
    }

    public ReadingModel Instrument { get; }

    public Wander Wander { get; }

    public ScalarChannel Mean { get; private set; }

    public ScalarPosterior? Posterior { get; private set; }

    public double LogEvidence { get; private set; } = double.NegativeInfinity;

    /// <summary>The log evidence that the best founded wave adds.</summary>
    public double WaveEvidence => waves.BestEvidence;

    /// <summary>Whether a wave, or the whole channel, is known for certain.</summary>
    public bool IsSettled =>
        HasSettledWave || PredictiveVariance < SettledVarianceShare * grid.Controls * ScatterVariance;

    public bool HasSettledWave => WaveEvidence > SettledEvidence;

    /// <summary>It sets so many readings aside that it has only chosen those that suit it.</summary>
    public bool PicksItsReadings => Instrument.InlierProbabilities.Average() <= 1 - OutlierRule.MostShare;

    public int WaveCount => waves.Count;

    /// <summary>Of each control's complex path.</summary>
    public double ScatterVariance { get; private set; }

    /// <summary>What waves and scatter add to a random pattern's power.</summary>
    public double ReflectedPower => grid.Controls * (ScatterVariance + waves.Power);

    /// <summary>The variance of the real or imaginary part of the response to a new pattern, roughly.</summary>
    public double PredictiveVariance { get; set; }

    private double PriorFixedNoise => PriorNoiseShare * ReflectedPower;

    public void Extend(Observations data)
    {
        responses = Respond(data);
        Instrument.Extend(data, responses, PredictiveVariance);
    }

    /// <summary>What it expects of the readings from this one on, without their drift.</summary>
    public Complex[] Foretell(int first) => Array.ConvertAll(responses[first..], Instrument.Read);

    /// <summary>Improves the fit, and returns whether the set of waves changed.</summary>
    public bool Step(Observations data, bool mayAddWaves)
    {
        var changed =
            mayAddWaves
            && Posterior is { } last
            && last.Linear.Rows.Count == data.Count * data.RowsPerReading
            && waves.Revise(last.Linear, data.SeesMirror);
        Posterior = null;
        var rows = Instrument.Linearise(data, responses, checkpoint);
        var features = new List<Feature>();
        var firsts = new Dictionary<IModelTerm, int>();
        foreach (var term in terms)
        {
            firsts[term] = features.Count;
            features.AddRange(term.Features(rows));
        }

        var linear = new LinearPosterior(rows, features, ScatterVariance / 2);
        var scatterVariance = ScatterVariance;

        // Each learns after what it depends on: the paths, the rest of the channel, and the instrument.
        Learn([waves]);
        LearnScatter(linear);
        Learn(terms.Except([waves, .. Instrument.Terms]));
        var paths = waves.Sum();
        Posterior = new ScalarPosterior(linear, direct.Phase, waves.FeaturePaths, [.. paths], scatterVariance);
        ComplexVectors.AddScaled(linear.Scatter.AsComplex(), 1, paths);
        Mean = new(direct.Value, paths);
        responses = Respond(data);
        var correction = Instrument.Learn(data, linear, IsSettled, responses, PriorFixedNoise);
        Learn(Instrument.Terms);
        LogEvidence = linear.LogEvidence + correction + terms.Sum(term => term.LogPrior);
        return changed;

        void Learn(IEnumerable<IModelTerm> some) =>
            some.ToList().ForEach(term => term.Learn(new(linear, firsts[term])));
    }

    private void LearnScatter(LinearPosterior linear)
    {
        var rows = linear.Rows;
        var found = 2 * RealRows.Dot(linear.Scatter, linear.Scatter) / ScatterVariance;

        // Scatter that the noise would still hide may well be there.
        var hiddenPower = 2 * rows.NoiseVariances.Median() / Math.Sqrt(rows.Count);
        var priorVariance = Math.Max(PriorScatterShare * ReflectedPower, hiddenPower) / grid.Controls;
        ScatterVariance = Math.Max(
            1e-14,
            Variances.Step(ScatterVariance, found, linear.ScatterFreedom, priorVariance, ScatterPriorWeight)
        );
        PredictiveVariance =
            grid.Controls
            * ScatterVariance
            / 2
            * Math.Max(LeastUnknownShare, 1 - linear.ScatterFreedom / rows.Unknowns);
    }

    private Complex[] Respond(Observations data)
    {
        var all = new Complex[data.Count];
        for (var t = 0; t < all.Length; t++)
        {
            foreach (var term in terms)
            {
                all[t] += term.ResponseAt(t);
            }

            all[t] += data.Patterns.Respond(t, Mean.Paths);
        }

        return all;
    }
}
