using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>A scalar channel for the scaled reflections of a <see cref="PatternSet"/>.</summary>
internal sealed record ScalarChannel(Complex Direct, Complex[] Paths);

/// <summary>
/// One explanation of the readings: a direct path, a few waves, and scatter that is unrelated from control to control.
/// Each step linearises it, solves that exactly, and lets the evidence set every variance. So the readings decide how
/// much is waves and how much is scatter.
/// </summary>
internal sealed class Hypothesis
{
    private const int DirectFeatures = 2;
    private const double SettledEvidence = 60;
    private const double UsualNoiseShare = 2e-3;

    /// <summary>
    /// Of the reflected power, and the number of readings that this counts as. Waves that were chosen to fit leave too
    /// little scatter; with these the expected shortfall matches the true one.
    /// </summary>
    private const double UsualScatterShare = 0.2;
    private const double ScatterPriorWeight = 4;

    /// <summary>
    /// Matrices above this size grow old in one step, and the collector would let 200 MB of them pile up.
    /// </summary>
    private const int LargeMatrix = 700;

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
        instrument.FixedNoise = UsualFixedNoise;
        Doubt = scatterPower / 2;
    }

    public ReadingModel Instrument { get; }

    public ScalarChannel Mean { get; private set; }

    public ScalarPosterior? Posterior { get; private set; }

    public double LogEvidence { get; private set; } = double.NegativeInfinity;

    /// <summary>The log evidence that the best founded wave adds.</summary>
    public double WaveEvidence => waves.BestEvidence;

    /// <summary>Whether a wave, or the whole channel, is beyond doubt.</summary>
    public bool IsSettled => WaveEvidence > SettledEvidence || Doubt < 0.25 * grid.Controls * ScatterVariance;

    public int WaveCount => waves.Count;

    /// <summary>Of each control's complex path.</summary>
    public double ScatterVariance { get; private set; }

    /// <summary>What waves and scatter add to a random pattern's power.</summary>
    public double ReflectedPower => grid.Controls * (ScatterVariance + waves.Power);

    /// <summary>The variance of the real or imaginary part of the response to a new pattern, roughly.</summary>
    public double Doubt { get; set; }

    private double UsualFixedNoise => UsualNoiseShare * ReflectedPower;

    public void Extend(Observations data)
    {
        responses = Respond(data);
        Instrument.Extend(data, responses, Doubt);
    }

    /// <summary>Improves the fit, and returns whether the set of waves changed.</summary>
    public bool Step(Observations data, bool mayAddWaves)
    {
        var changed =
            mayAddWaves
            && Posterior is { } last
            && last.Linear.Rows.Count == data.Count * data.RowsPerReading
            && waves.Revise(last.Linear, data);
        Posterior = null;
        if (Math.Min(data.Count * data.RowsPerReading, 2 * grid.Controls) > LargeMatrix)
        {
            GC.Collect();
        }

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
        ];
        var linear = new LinearPosterior(rows, features, ScatterVariance / 2);

        direct = new Complex(linear.Weights[0], linear.Weights[1]) * phase;
        waves.Learn(linear, DirectFeatures);
        var paths = waves.Sum();
        Posterior = new ScalarPosterior(linear, phase, wavePaths, [.. paths], ScatterVariance);
        ComplexVectors.AddScaled(linear.Scatter.AsComplex(), 1, paths);
        Mean = new(direct, paths);
        responses = Respond(data);

        var found = 2 * RealRows.Dot(linear.Scatter, linear.Scatter) / ScatterVariance;

        // Scatter that the noise would still hide may well be there.
        var hiddenPower = 2 * rows.NoiseVariances.Median() / Math.Sqrt(rows.Count);
        var usual = Math.Max(UsualScatterShare * ReflectedPower, hiddenPower) / grid.Controls;
        ScatterVariance = Math.Max(
            1e-14,
            Variances.Step(ScatterVariance, found, linear.ScatterFreedom, usual, ScatterPriorWeight)
        );
        directVariance = direct.Power() + linear.WeightVariances[0] + linear.WeightVariances[1] + 0.1 * ReflectedPower;
        Doubt = grid.Controls * ScatterVariance / 2 * Math.Max(0.05, 1 - linear.ScatterFreedom / rows.Unknowns);
        var correction = Instrument.Learn(data, linear, DirectFeatures + ofWaves.Count, responses, UsualFixedNoise);
        if (data.ArePowers && !IsSettled && data.Count < 4 * grid.Controls)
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
            all[t] = Mean.Direct + data.Patterns.Respond(t, Mean.Paths);
        }

        return all;
    }
}
