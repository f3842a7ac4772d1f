using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Terms;

/// <summary>Power that no pattern moves: noise, or other antennas and subcarriers.</summary>
/// <param name="typicalPower">Of a reading.</param>
internal sealed class Floor(Func<double> typicalPower) : IModelTerm
{
    // Its prior deviation, and the least that is reported, as shares of a typical reading's power.
    private const double PriorShare = 0.1;
    private const double NotableShare = 0.2;

    /// <summary>Shrinks the prior of a floor that came out negative, which holds it at zero in the next step.</summary>
    private const double NegativeShrinkage = 1e-4;

    private double? variance;

    public double Power { get; private set; }

    public bool IsCertain { get; private set; }

    private double LeastVariance => Math.Pow(PriorShare * typicalPower(), 2);

    public IReadOnlyList<Feature> Features(LinearRows rows) =>
        [new(Array.ConvertAll(rows.Expected, amplitude => 0.5 / amplitude.Real), variance ?? LeastVariance, Power)];

    public void Learn(TermWeights own)
    {
        Power = Math.Max(0, own[0]);
        IsCertain =
            Power > NotableShare * typicalPower() && Power * Power > Drift.CertainSignificance * own.Variance(0);

        // Doubt alone does not widen the prior, or the floor would creep up and take a strong direct path's place.
        variance = Math.Max(LeastVariance, Power * Power) * (own[0] < 0 ? NegativeShrinkage : 1);
    }
}
