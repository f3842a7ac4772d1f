using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>The readings of one pattern, beside what a model that had not seen it expected.</summary>
/// <param name="MissesDb">How far each of the rows lies above the prediction.</param>
/// <param name="ExpectedDb">The standard deviation that the model gave to such a miss.</param>
internal sealed record HeldOutReading(int[] Rows, double[] MissesDb, double ExpectedDb)
{
    public static HeldOutReading Of(ChannelFit model, byte[] controls, int[] rows, double[] levelsDb)
    {
        var predictedDb = model.PredictDb(controls);
        var expectedDb = double.Hypot(model.SpreadDb(controls), model.NoiseDb(predictedDb));
        return new(rows, Array.ConvertAll(rows, row => levelsDb[row] - predictedDb), expectedDb);
    }
}

/// <param name="Models">Each was fitted without one of the folds.</param>
/// <param name="InBlocks">The log is a walk, of which long stretches were held out.</param>
internal sealed record HeldOutPatterns(ChannelFit[] Models, HeldOutReading[] Readings, bool InBlocks)
{
    public const double MedianOfUnitNormal = 0.6745;

    /// <summary>A miss of so many typical ones counts half, so that a few fades do not decide a comparison.</summary>
    private const double HalfWeightMedians = 2;

    /// <summary>The median miss of a single reading. Each pattern counts alike, however often it was read.</summary>
    public double ErrorDb { get; } = Readings.Select(held => held.MissesDb.Select(Math.Abs).Median()).Median();

    /// <summary>
    /// By how many times the misses were larger than the models expected; 1 for a model that knows itself.
    /// </summary>
    public double Overconfidence =>
        Readings.Select(held => Math.Abs(held.MissesDb.Average()) / held.ExpectedDb).Median() / MedianOfUnitNormal;

    /// <summary>Whether it missed the same patterns by less than a simpler model did, and by a standard error.</summary>
    public bool Beats(HeldOutPatterns simpler)
    {
        var scaleDb = Math.Max(simpler.ErrorDb, 1e-6);
        double[] leads = [.. Readings.Zip(simpler.Readings, (own, other) => Loss(other) - Loss(own))];
        return leads.Average() > leads.StandardDeviation() / Math.Sqrt(leads.Length);

        double Loss(HeldOutReading held) =>
            Math.Log(1 + Math.Pow(held.MissesDb.Average() / (HalfWeightMedians * scaleDb), 2));
    }

    public double[] MissesInOrderDb =>
        [.. Readings.SelectMany(held => held.Rows.Zip(held.MissesDb)).Order().Select(miss => miss.Second)];
}
