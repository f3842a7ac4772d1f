using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Terms;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>Complex readings, which are linear in the channel but for their drift.</summary>
internal sealed class ResponseModel() : ReadingModel(PriorRelativeNoise)
{
    /// <summary>About 0.1 dB and half a degree, as a network analyser has.</summary>
    private const double PriorRelativeNoise = 1e-4;

    /// <summary>
    /// Drift is judged on what the other readings predict: a reading's own fit would follow any drift.
    /// </summary>
    private Complex[] heldOut = [];

    public override IReadOnlyList<IModelTerm> Terms => [GainDrift, PhaseDrift];

    public override Complex Read(Complex response) => response;

    protected override void FillRows(Complex[] responses, LinearRows rows, double[] powers)
    {
        for (var n = 0; n < rows.Count; n++)
        {
            var t = rows.ReadingOf(n);
            rows.Gains[n] = n % 2 == 0 ? Complex.One : -Complex.ImaginaryOne;
            rows.Targets[n] = (rows.Gains[n] * Values[t]).Real;
            var expected = t < heldOut.Length ? heldOut[t] : responses[t];
            rows.Expected[n] = rows.Gains[n] * expected;
            powers[t] = PowerForNoise(t, expected.Power());
        }
    }

    protected override void LearnOwn(LinearPosterior posterior, Complex[] responses, bool isSettled)
    {
        // While the channel is unknown, the errors of the model can pass for a drift of the gain.
        GainDrift.MayBeFreed = isSettled;
        heldOut =
        [
            .. Values.Select(
                (value, t) => value - new Complex(posterior.HeldOutError(2 * t), posterior.HeldOutError(2 * t + 1))
            ),
        ];
    }
}
