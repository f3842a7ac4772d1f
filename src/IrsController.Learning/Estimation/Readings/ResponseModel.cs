using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;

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

    protected override List<Feature> FillRows(Complex[] responses, LinearRows rows, double[] powers)
    {
        var ofGain = new double[rows.Count];
        var ofPhase = new double[rows.Count];
        for (var n = 0; n < rows.Count; n++)
        {
            var t = rows.ReadingOf(n);
            rows.Gains[n] = n % 2 == 0 ? Complex.One : -Complex.ImaginaryOne;
            rows.Targets[n] = (rows.Gains[n] * Values[t]).Real;
            var expected = t < heldOut.Length ? heldOut[t] : responses[t];
            ofGain[n] = (rows.Gains[n] * expected).Real;
            ofPhase[n] = -(rows.Gains[n] * expected).Imaginary;
            powers[t] = PowerForNoise(t, expected.Power());
        }

        return [.. GainDrift.Features(rows, ofGain), .. PhaseDrift.Features(rows, ofPhase)];
    }

    protected override void LearnOwn(
        LinearPosterior posterior,
        int first,
        Complex[] responses,
        List<double> heldOutVariances
    )
    {
        heldOut =
        [
            .. Values.Select(
                (value, t) => value - new Complex(posterior.HeldOutError(2 * t), posterior.HeldOutError(2 * t + 1))
            ),
        ];
        PhaseDrift.Learn(posterior, GainDrift.Learn(posterior, first));
    }
}
