using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// How the instrument turns a response into a reading: with drift, noise of a fixed size, noise in proportion to the
/// level, and now and then an outlier. All of these are learnt, from how well the other readings predict each one.
/// </summary>
internal abstract class ReadingModel(double usualRelativeNoise, bool mayDrift)
{
    /// <summary>Even exact readings get this much noise, or the equations could not be solved.</summary>
    private const double LeastNoise = 1e-9;

    /// <summary>Outliers are taken to spread evenly over 60 dB, which is this many nepers.</summary>
    private const double OutlierRange = 7;

    /// <summary>About 1 dB.</summary>
    private const double CommonRelativeNoise = 0.012;

    private const double TailFreedom = 12;
    private const double LeastTrust = 1e-6;

    private readonly double usualRelativeNoise = usualRelativeNoise;
    private double outlierShare = 0.02;

    /// <summary>For each reading, the chance that it is no outlier.</summary>
    public List<double> Trust { get; } = [];

    /// <summary>The variance of each row's noise, where it does not depend on the level.</summary>
    public double FixedNoise { get; set; }

    /// <summary>The variance of each row's noise, as a share of the power.</summary>
    public double RelativeNoise { get; private set; } = usualRelativeNoise;

    /// <summary>The power that is read with no signal.</summary>
    public double Floor { get; set; }

    /// <summary>Whether the readings show that floor beyond doubt.</summary>
    public bool HasFloor { get; protected set; }

    public Drift GainDrift { get; } = new(mayDrift ? 0.05 : 0);

    public Drift PhaseDrift { get; } = new(mayDrift ? 1 : 0);

    /// <summary>For each reading, how far the others mispredict its level.</summary>
    public double[] HeldOutErrorsDb { get; private set; } = [];

    /// <summary>Each reading without its drift.</summary>
    protected Complex[] Values { get; private set; } = [];

    /// <summary>For each reading, the variance with which the others predict it, without its noise.</summary>
    private List<double> Doubts { get; } = [];

    private double[] Powers { get; set; } = [];

    private double[] Inflations { get; set; } = [];

    public Complex DriftAt(int reading) => Complex.Exp(new(GainDrift.At(reading), PhaseDrift.At(reading)));

    /// <summary>Takes in the readings that are new, and doubts those that are far from what was expected.</summary>
    /// <param name="doubt">The variance of the responses' real or imaginary part.</param>
    public virtual void Extend(Observations data, Complex[] responses, double doubt)
    {
        GainDrift.Extend(data.Count);
        PhaseDrift.Extend(data.Count);
        for (var t = Trust.Count; t < data.Count; t++)
        {
            var expected = Math.Sqrt(responses[t].Power() + Floor + 2 * doubt);
            var value = (data.Values[t] / DriftAt(t)).Magnitude;
            var variance = 2 * (doubt + FixedNoise) + 0.1 * expected * expected;
            Trust.Add(Weigh(data, t, Math.Pow(value - expected, 2), variance, 1).Trust);
            Doubts.Add(Math.Max(doubt, 0.1 * expected * expected));
        }
    }

    /// <summary>Fills in the rows, and returns the instrument's own unknowns.</summary>
    public List<Feature> Linearise(Observations data, Complex[] responses, LinearRows rows)
    {
        Values = [.. data.Values.Select((value, t) => value / DriftAt(t))];
        Powers = new double[data.Count];
        Inflations = new double[data.Count];
        var features = FillRows(responses, rows, Powers);
        for (var n = 0; n < rows.Count; n++)
        {
            var t = rows.ReadingOf(n);
            rows.NoiseVariances[n] += FixedNoise + RelativeNoise * Powers[t];

            // More noise, by as much as cuts the reading's pull to the trust in it.
            Inflations[t] = (rows.NoiseVariances[n] + Doubts[t]) * (1 / Trust[t] - 1);
            rows.NoiseVariances[n] += Inflations[t];
        }

        return features;
    }

    /// <param name="first">The index of the first of the instrument's features.</param>
    /// <param name="usualFixedNoise">Assumed where the readings cannot tell noise from scatter.</param>
    /// <returns>What to add to the posterior's log evidence for outliers and drift.</returns>
    public double Learn(
        Observations data,
        LinearPosterior posterior,
        int first,
        Complex[] responses,
        double usualFixedNoise
    )
    {
        var correction = -data.RowsPerReading * Enumerable.Range(0, data.Count).Sum(GainDrift.At);
        LearnNoise(posterior, usualFixedNoise);
        HeldOutErrorsDb = new double[data.Count];
        var perReading = data.RowsPerReading;
        for (var t = 0; t < data.Count; t++)
        {
            var n = t * perReading;
            var error = new Complex(posterior.HeldOutError(n), data.ArePowers ? 0 : posterior.HeldOutError(n + 1));
            var variance = (1 / posterior.Precisions[n] + 1 / posterior.Precisions[n + perReading - 1]) / 2;
            var noise = posterior.Rows.NoiseVariances[n];
            Doubts[t] = Math.Max(0, variance - noise);
            var (trust, logDensity) = Weigh(data, t, error.Power(), Doubts[t] + noise - Inflations[t], perReading);
            correction += logDensity + 0.5 * (error.Power() / variance + perReading * Math.Log(Math.Tau * variance));
            Trust[t] = trust;
            HeldOutErrorsDb[t] = Decibels.FromPower(
                (Values[t].Power() + 1e-20) / ((Values[t] - error).Power() + 1e-20)
            );
        }

        outlierShare = Math.Min(0.25, (data.Count - Trust.Sum() + 0.2) / (data.Count + 20));
        LearnOwn(posterior, first, responses, Doubts);
        return correction;
    }

    /// <param name="powers">Receives the power that each reading's relative noise goes by.</param>
    protected abstract List<Feature> FillRows(Complex[] responses, LinearRows rows, double[] powers);

    protected abstract void LearnOwn(LinearPosterior posterior, int first, Complex[] responses, List<double> doubts);

    /// <summary>
    /// Powers of a channel not yet found look just like noise. A fit that called them so would learn nothing more, so
    /// until then the noise is held to what instruments commonly have.
    /// </summary>
    public void LimitNoise(double typicalPower)
    {
        RelativeNoise = Math.Min(RelativeNoise, CommonRelativeNoise);
        FixedNoise = Math.Min(FixedNoise, Math.Max(LeastNoise, 0.02 * typicalPower));
    }

    private void LearnNoise(LinearPosterior posterior, double usualFixedNoise)
    {
        double fixedFound = 0,
            fixedFreedom = 0,
            relativeFound = 0,
            relativeFreedom = 0;
        for (var n = 0; n < posterior.Rows.Count; n++)
        {
            // A reading that has yet to be doubted must not pass for noise.
            var found = Math.Min(posterior.Pulls[n] * posterior.Pulls[n], 16 * posterior.Precisions[n]);
            var relative = RelativeNoise * Powers[posterior.Rows.ReadingOf(n)];
            fixedFound += FixedNoise * found;
            fixedFreedom += FixedNoise * posterior.Precisions[n];
            relativeFound += relative * found;
            relativeFreedom += relative * posterior.Precisions[n];
        }

        FixedNoise = Math.Max(LeastNoise, Variances.Step(FixedNoise, fixedFound, fixedFreedom, usualFixedNoise, 0.5));
        RelativeNoise = Variances.Step(RelativeNoise, relativeFound, relativeFreedom, usualRelativeNoise);
        RelativeNoise = Math.Clamp(RelativeNoise, LeastNoise, 0.5);
    }

    /// <summary>Weighs an error as noise (Student's t, since the model is approximate) and as an outlier.</summary>
    private (double Trust, double LogDensity) Weigh(
        Observations data,
        int t,
        double squaredError,
        double variance,
        int rows
    )
    {
        variance = Math.Max(variance, LeastNoise);
        var tail = Math.Pow(1 + squaredError / variance / TailFreedom, -(TailFreedom + rows) / 2);
        var asNoise = tail / (rows == 1 ? Math.Sqrt(Math.Tau * variance) : Math.Tau * variance);
        var size = data.Values[t].Power() + 0.5 * variance;
        var share = data.Confirmed[t] ? outlierShare * 1e-3 : outlierShare;
        var asOutlier = share / OutlierRange / (rows == 1 ? Math.Sqrt(size) : Math.Tau * size);
        var density = (1 - share) * asNoise + asOutlier;
        return (Math.Max(LeastTrust, 1 - asOutlier / density), Math.Log(density));
    }
}
