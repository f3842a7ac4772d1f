using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Terms;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// How the instrument turns a response into a reading: with drift, noise of a fixed size, noise in proportion to the
/// level, and now and then an outlier. All of these are learnt, from how well the other readings predict each one.
/// </summary>
internal abstract class ReadingModel(double priorRelativeNoise)
{
    /// <summary>Even exact readings get this much noise, or the equations could not be solved.</summary>
    private const double LeastNoise = 1e-9;

    /// <summary>With more than this, the noise would be as large as the signal that it is in proportion to.</summary>
    private const double MostRelativeNoise = 0.5;

    /// <summary>The fixed noise differs widely between benches, so its prior counts as half a reading.</summary>
    private const double FixedNoisePriorWeight = 0.5;

    /// <summary>A new reading is first taken to be predicted to this share of its power, or about 2.5 dB.</summary>
    private const double NewReadingVarianceShare = 0.1;

    // The outliers' share has a prior of 0.2 in 20 readings.
    private const double PriorOutliers = 0.2;
    private const double PriorReadings = 20;

    /// <summary>Two readings that agree are outliers only if both are, and by about the same amount.</summary>
    private const double ConfirmedOutlierFactor = 1e-3;

    // The prior variances of a drift over a whole training: about 2 dB, and 1 rad.
    private const double GainDriftVariance = 0.05;
    private const double PhaseDriftVariance = 1;

    private readonly double priorRelativeNoise = priorRelativeNoise;
    private double outlierShare = OutlierRule.UsualShare;

    /// <summary>For each reading, the chance that it is no outlier.</summary>
    public List<double> InlierProbabilities { get; } = [];

    /// <summary>The variance of each row's noise, where it does not depend on the level.</summary>
    public double FixedNoiseVariance { get; set; }

    /// <summary>The variance of each row's noise, as a share of the power.</summary>
    public double RelativeNoiseVariance { get; private set; } = priorRelativeNoise;

    /// <summary>Null for readings that have none.</summary>
    public virtual Floor? Floor => null;

    /// <summary>The instrument's own unknowns.</summary>
    public abstract IReadOnlyList<IModelTerm> Terms { get; }

    public Drift GainDrift { get; } = new(GainDriftVariance, 1);

    public Drift PhaseDrift { get; } = new(PhaseDriftVariance, Complex.ImaginaryOne);

    /// <summary>For each reading, how far the others mispredict its level.</summary>
    public double[] HeldOutErrorsDb { get; private set; } = [];

    /// <summary>Each reading without its drift.</summary>
    protected Complex[] Values { get; private set; } = [];

    /// <summary>For each reading, the variance with which the others predict it, without its noise.</summary>
    protected List<double> HeldOutVariances { get; } = [];

    private double[] Powers { get; set; } = [];

    private double[] Inflations { get; set; } = [];

    public Complex DriftAt(int reading) => Complex.Exp(new(GainDrift.At(reading), PhaseDrift.At(reading)));

    /// <summary>Takes in the readings that are new, and discounts those that are far from what was expected.</summary>
    /// <param name="predictiveVariance">The variance of the responses' real or imaginary part.</param>
    public virtual void Extend(Observations data, Complex[] responses, double predictiveVariance)
    {
        GainDrift.Extend(data.Count);
        PhaseDrift.Extend(data.Count);
        for (var t = InlierProbabilities.Count; t < data.Count; t++)
        {
            var expected = Math.Sqrt(responses[t].Power() + (Floor?.Power ?? 0) + 2 * predictiveVariance);
            var value = (data.Values[t] / DriftAt(t)).Magnitude;
            var variance =
                2 * (predictiveVariance + FixedNoiseVariance) + NewReadingVarianceShare * expected * expected;
            InlierProbabilities.Add(Weigh(data, t, Math.Pow(value - expected, 2), variance, 1).InlierProbability);
            HeldOutVariances.Add(Math.Max(predictiveVariance, NewReadingVarianceShare * expected * expected));
        }
    }

    public LinearRows Linearise(Observations data, Complex[] responses, Action checkpoint)
    {
        var rows = new LinearRows(data.Patterns, data.RowsPerReading, checkpoint);
        Values = [.. data.Values.Select((value, t) => value / DriftAt(t))];
        Powers = new double[data.Count];
        Inflations = new double[data.Count];
        FillRows(responses, rows, Powers);
        for (var n = 0; n < rows.Count; n++)
        {
            var t = rows.ReadingOf(n);
            rows.NoiseVariances[n] += FixedNoiseVariance + RelativeNoiseVariance * Powers[t];

            // More noise, by as much as scales the reading's influence by its inlier probability.
            Inflations[t] = (rows.NoiseVariances[n] + HeldOutVariances[t]) * (1 / InlierProbabilities[t] - 1);
            rows.NoiseVariances[n] += Inflations[t];
        }

        return rows;
    }

    /// <summary>Learns the noise and the outliers. It comes before its terms learn.</summary>
    /// <param name="isSettled">The channel is known in outline.</param>
    /// <param name="priorFixedNoise">Assumed where the readings cannot tell noise from scatter.</param>
    /// <returns>What to add to the posterior's log evidence for outliers and drift.</returns>
    public double Learn(
        Observations data,
        LinearPosterior posterior,
        bool isSettled,
        Complex[] responses,
        double priorFixedNoise
    )
    {
        var correction = -data.RowsPerReading * Enumerable.Range(0, data.Count).Sum(GainDrift.At);
        LearnNoise(posterior, priorFixedNoise);
        HeldOutErrorsDb = new double[data.Count];
        var perReading = data.RowsPerReading;
        for (var t = 0; t < data.Count; t++)
        {
            var n = t * perReading;
            var error = new Complex(posterior.HeldOutError(n), perReading == 1 ? 0 : posterior.HeldOutError(n + 1));
            var variance = (1 / posterior.Precisions[n] + 1 / posterior.Precisions[n + perReading - 1]) / 2;
            var noise = posterior.Rows.NoiseVariances[n];
            HeldOutVariances[t] = Math.Max(0, variance - noise);
            var (inlierProbability, logDensity) = Weigh(
                data,
                t,
                error.Power(),
                HeldOutVariances[t] + noise - Inflations[t],
                perReading
            );
            correction += logDensity + 0.5 * (error.Power() / variance + perReading * Math.Log(Math.Tau * variance));
            InlierProbabilities[t] = inlierProbability;
            HeldOutErrorsDb[t] = Decibels.FromPower(
                (Values[t].Power() + 1e-20) / ((Values[t] - error).Power() + 1e-20)
            );
        }

        outlierShare = Math.Min(
            OutlierRule.MostShare,
            (data.Count - InlierProbabilities.Sum() + PriorOutliers) / (data.Count + PriorReadings)
        );
        LearnOwn(posterior, responses, isSettled);
        return correction;
    }

    /// <summary>A response as the instrument would read it, without drift and floor.</summary>
    public abstract Complex Read(Complex response);

    /// <param name="powers">Receives the power that each reading's relative noise goes by.</param>
    protected abstract void FillRows(Complex[] responses, LinearRows rows, double[] powers);

    protected abstract void LearnOwn(LinearPosterior posterior, Complex[] responses, bool isSettled);

    protected void LimitNoise(double mostRelative, double mostFixed)
    {
        RelativeNoiseVariance = Math.Min(RelativeNoiseVariance, mostRelative);
        FixedNoiseVariance = Math.Min(FixedNoiseVariance, Math.Max(LeastNoise, mostFixed));
    }

    /// <summary>Halfway between a reading and its prediction, since either alone would bias the weights.</summary>
    protected double PowerForNoise(int reading, double predictedPower) =>
        double.Lerp(predictedPower, Values[reading].Power(), InlierProbabilities[reading] / 2);

    private void LearnNoise(LinearPosterior posterior, double priorFixedNoise)
    {
        var fixedFound = 0.0;
        var fixedFreedom = 0.0;
        var relativeFound = 0.0;
        var relativeFreedom = 0.0;
        for (var n = 0; n < posterior.Rows.Count; n++)
        {
            // An outlier that is not yet found counts as no more noise.
            var found = Math.Min(
                posterior.DualWeights[n] * posterior.DualWeights[n],
                OutlierRule.Deviations * OutlierRule.Deviations * posterior.Precisions[n]
            );
            var relative = RelativeNoiseVariance * Powers[posterior.Rows.ReadingOf(n)];
            fixedFound += FixedNoiseVariance * found;
            fixedFreedom += FixedNoiseVariance * posterior.Precisions[n];
            relativeFound += relative * found;
            relativeFreedom += relative * posterior.Precisions[n];
        }

        FixedNoiseVariance = Math.Max(
            LeastNoise,
            Variances.Step(FixedNoiseVariance, fixedFound, fixedFreedom, priorFixedNoise, FixedNoisePriorWeight)
        );
        RelativeNoiseVariance = Variances.Step(
            RelativeNoiseVariance,
            relativeFound,
            relativeFreedom,
            priorRelativeNoise
        );
        RelativeNoiseVariance = Math.Clamp(RelativeNoiseVariance, LeastNoise, MostRelativeNoise);
    }

    private (double InlierProbability, double LogDensity) Weigh(
        Observations data,
        int t,
        double squaredError,
        double variance,
        int rows
    )
    {
        var share = data.Confirmed[t] ? outlierShare * ConfirmedOutlierFactor : outlierShare;
        return OutlierRule.Weigh(squaredError, Math.Max(variance, LeastNoise), rows, data.Values[t].Power(), share);
    }
}
