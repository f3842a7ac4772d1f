using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Terms;

/// <summary>What does not switch. Its two features lie along and across its last phase.</summary>
/// <param name="reflectedPower">What the paths add to a random pattern's power, as last learnt.</param>
internal sealed class DirectPath(Complex start, Func<double> reflectedPower) : IModelTerm
{
    /// <summary>Of the reflected power. It lets a direct path grow from nothing.</summary>
    private const double LeastShare = 0.1;

    private double? expectedPower;

    public Complex Value { get; private set; } = start;

    /// <summary>That of its last features.</summary>
    public Complex Phase { get; private set; }

    public IReadOnlyList<Feature> Features(LinearRows rows)
    {
        var reflected = reflectedPower();
        var variance = expectedPower ?? Value.Power() + reflected;
        Phase = Value.UnitOr(1);
        return
        [
            rows.Adding(Phase, variance / 2),
            rows.Adding(Complex.ImaginaryOne * Phase, rows.Across(variance, variance + reflected)),
        ];
    }

    public void Learn(TermWeights own)
    {
        Value = own.Pair(0) * Phase;
        expectedPower = Value.Power() + own.Variance(0) + own.Variance(1) + LeastShare * reflectedPower();
    }

    public Complex ResponseAt(int reading) => Value;
}
