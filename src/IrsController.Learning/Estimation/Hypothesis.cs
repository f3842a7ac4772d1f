using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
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
    private const int DirectFeatures = 2;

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

    /// <summary>Of the reflected power. It lets a direct path grow from nothing.</summary>
    private const double LeastDirectShare = 0.1;

    /// <summary>Of the scatter. The model is approximate, so no new pattern is predicted exactly.</summary>
    private const double LeastUnknownShare = 0.05;

    /// <summary>Phase retrieval needs about this many powers per control. With more, what is left is noise.</summary>
    private const int PowersPerControl = 4;

    /// <summary>More outliers than a quarter are no longer an instrument's slips.</summary>
    public const double LeastInlierShare = 0.75;

    private readonly ControlGrid grid;
    private readonly Action checkpoint;
    private readonly WaveSet waves;
    private Complex direct;
    private double directVariance;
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
        direct = start.Direct;
        Mean = start;
        ScatterVariance = scatterPower / grid.Controls;
        directVariance = direct.Power() + ReflectedPower;
        instrument.FixedNoiseVariance = PriorFixedNoise;
        PredictiveVariance = scatterPower / 2;
    }

    public ReadingModel Instrument { get; }

    public Wander Wander { get; } = new();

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
    public bool PicksItsReadings => Instrument.InlierProbabilities.Average() <= LeastInlierShare;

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
    public Complex[] Foretell(Observations data, int first) =>
        Array.ConvertAll(responses[first..], response => data.ArePowers ? response.Magnitude : response);

    /// <summary>Improves the fit, and returns whether the set of waves changed.</summary>
    public bool Step(Observations data, bool mayAddWaves)
    {
        var changed =
            mayAddWaves
            && Posterior is { } last
            && last.Linear.Rows.Count == data.Count * data.RowsPerReading
            && waves.Revise(last.Linear, data);
        Posterior = null;
        var rows = new LinearRows(data.Patterns, data.RowsPerReading, checkpoint);
        var ofInstrument = Instrument.Linearise(data, responses, rows);
        var (ofWaves, wavePaths) = waves.Linearise(rows, data.ArePowers);
        var phase = direct.UnitOr(1);
        var across = data.ArePowers
            ? Math.Min(directVariance / 2, WaveSet.TurnVariance * (directVariance + ReflectedPower))
            : directVariance / 2;
        Feature[] features =
        [
            new(Array.ConvertAll(rows.Gains, gain => (gain * phase).Real), directVariance / 2),
            new(Array.ConvertAll(rows.Gains, gain => -(gain * phase).Imaginary), across),
            .. ofWaves,
            .. ofInstrument,
            .. Wander.Features(rows),
        ];
        var linear = new LinearPosterior(rows, features, ScatterVariance / 2);

        direct = new Complex(linear.Weights[0], linear.Weights[1]) * phase;
        waves.Learn(linear, DirectFeatures);
        Wander.Learn(linear, DirectFeatures + ofWaves.Count + ofInstrument.Count, direct.Power());
        var paths = waves.Sum();
        Posterior = new ScalarPosterior(linear, phase, wavePaths, [.. paths], ScatterVariance);
        ComplexVectors.AddScaled(linear.Scatter.AsComplex(), 1, paths);
        Mean = new(direct, paths);
        responses = Respond(data);

        var found = 2 * RealRows.Dot(linear.Scatter, linear.Scatter) / ScatterVariance;

        // Scatter that the noise would still hide may well be there.
        var hiddenPower = 2 * rows.NoiseVariances.Median() / Math.Sqrt(rows.Count);
        var priorVariance = Math.Max(PriorScatterShare * ReflectedPower, hiddenPower) / grid.Controls;
        ScatterVariance = Math.Max(
            1e-14,
            Variances.Step(ScatterVariance, found, linear.ScatterFreedom, priorVariance, ScatterPriorWeight)
        );
        directVariance =
            direct.Power() + linear.WeightVariances[0] + linear.WeightVariances[1] + LeastDirectShare * ReflectedPower;
        PredictiveVariance =
            grid.Controls
            * ScatterVariance
            / 2
            * Math.Max(LeastUnknownShare, 1 - linear.ScatterFreedom / rows.Unknowns);

        // In responses of a channel not yet known, the errors of the model can pass for a drift of the gain.
        Instrument.GainDrift.MayBeFreed = data.ArePowers || IsSettled;
        var correction = Instrument.Learn(data, linear, DirectFeatures + ofWaves.Count, responses, PriorFixedNoise);
        if (data.ArePowers && !IsSettled && data.Count < PowersPerControl * grid.Controls)
        {
            Instrument.LimitNoise(data.TypicalAmplitude * data.TypicalAmplitude);
        }

        LogEvidence = linear.LogEvidence + correction + waves.LogPrior;
        return changed;
    }

    private Complex[] Respond(Observations data)
    {
        var all = new Complex[data.Count];
        for (var t = 0; t < all.Length; t++)
        {
            all[t] = Mean.Direct + Wander.At(t) + data.Patterns.Respond(t, Mean.Paths);
        }

        return all;
    }
}
