using System.Numerics;

namespace IrsController.Beamforming.Estimation;

/// <summary>Complex readings, which are linear in the channel but for their drift.</summary>
internal sealed class ResponseModel() : ReadingModel(usualRelativeNoise: 1e-4)
{
    protected override List<Feature> FillRows(Complex[] responses, LinearRows rows, double[] powers)
    {
        var ofGain = new double[rows.Count];
        var ofPhase = new double[rows.Count];
        for (var n = 0; n < rows.Count; n++)
        {
            var t = rows.ReadingOf(n);
            rows.Gains[n] = n % 2 == 0 ? Complex.One : -Complex.ImaginaryOne;
            rows.Targets[n] = (rows.Gains[n] * Values[t]).Real;
            ofGain[n] = (rows.Gains[n] * responses[t]).Real;
            ofPhase[n] = -(rows.Gains[n] * responses[t]).Imaginary;
            powers[t] = double.Lerp(responses[t].Power(), Values[t].Power(), Trust[t] / 2);
        }

        return [.. GainDrift.Features(rows, ofGain), .. PhaseDrift.Features(rows, ofPhase)];
    }

    protected override void LearnOwn(LinearPosterior posterior, int first, Complex[] responses, List<double> doubts) =>
        PhaseDrift.Learn(posterior, GainDrift.Learn(posterior, first));
}
