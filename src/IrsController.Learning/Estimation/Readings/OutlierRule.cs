namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// The one rule for readings that are far off. A reading is noise, with Student's tails for what a model misses, or
/// else anything within 60 dB. At the usual share of outliers the two are equally likely near <see cref="Deviations"/>.
/// </summary>
internal static class OutlierRule
{
    public const double Deviations = 4;

    /// <summary>Two readings of one pattern this close are no outliers, which are off by 10 dB or more.</summary>
    public const double AgreementDb = 3;

    /// <summary>Before the readings tell.</summary>
    public const double UsualShare = 0.02;

    /// <summary>More are no longer an instrument's slips, and would explain away a wrong channel.</summary>
    public const double MostShare = 0.25;

    /// <summary>60 dB.</summary>
    private const double RangeNepers = 7;

    private const double TailFreedom = 12;

    /// <summary>Keeps an outlier's noise finite.</summary>
    private const double LeastInlierProbability = 1e-6;

    /// <summary>How far from the others a reading with this standard deviation may lie.</summary>
    public static double ReachDb(double noiseDb) => AgreementDb + Deviations * noiseDb;

    /// <summary>A smooth form of the rule, for reweighted fits. It is a half at <see cref="Deviations"/>.</summary>
    public static double Weight(double squaredDeviations) => 1 / (1 + squaredDeviations / (Deviations * Deviations));

    /// <param name="variance">Of each real part of the error.</param>
    /// <param name="parts">1 for an amplitude, and 2 for a complex value.</param>
    /// <param name="power">Of the reading itself.</param>
    /// <param name="share">The chance of an outlier, before this reading.</param>
    public static (double InlierProbability, double LogDensity) Weigh(
        double squaredError,
        double variance,
        int parts,
        double power,
        double share
    )
    {
        var tail = Math.Pow(1 + squaredError / variance / TailFreedom, -(TailFreedom + parts) / 2);
        var asNoise = tail / (parts == 1 ? Math.Sqrt(Math.Tau * variance) : Math.Tau * variance);
        var size = power + 0.5 * variance;
        var asOutlier = share / RangeNepers / (parts == 1 ? Math.Sqrt(size) : Math.Tau * size);
        var density = (1 - share) * asNoise + asOutlier;
        return (Math.Max(LeastInlierProbability, 1 - asOutlier / density), Math.Log(density));
    }
}
