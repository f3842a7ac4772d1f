using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// Powers, as amplitudes: sqrt(|response|^2 + floor). Each is linearised over what the other readings say of its
/// response, so that it cannot talk itself into a phase. Where that phase is in doubt, the reading counts for little.
/// </summary>
internal sealed class PowerModel(bool mayDrift) : ReadingModel(usualRelativeNoise: 3e-3, mayDrift)
{
    private const int QuadratureProbes = 12;
    private const double Damping = 0.8;

    /// <summary>For each reading, the response that the others predict, and its variance along that phase.</summary>
    private readonly List<(Complex Mean, double Variance)> heldOut = [];

    /// <summary>The variance across the predicted phase, which is much the same for every reading.</summary>
    private double quadratureVariance = double.NaN;
    private double typicalPower;
    private double floorVariance;

    public override void Extend(Observations data, Complex[] responses, double doubt)
    {
        base.Extend(data, responses, doubt);
        typicalPower = data.TypicalAmplitude * data.TypicalAmplitude;
        if (heldOut.Count == 0)
        {
            quadratureVariance = doubt;
            floorVariance = LeastFloorVariance + Floor * Floor;
        }

        heldOut.AddRange(responses.Skip(heldOut.Count).Select(response => (response, doubt)).ToArray());
    }

    private double LeastFloorVariance => Math.Pow(0.1 * typicalPower, 2);

    protected override List<Feature> FillRows(Complex[] responses, LinearRows rows, double[] powers)
    {
        var ofGain = new double[rows.Count];
        var ofFloor = new double[rows.Count];
        for (var t = 0; t < rows.Count; t++)
        {
            // Close fits to the mean and variance of a Rice distribution, from a null to a strong signal.
            var (mean, along) = heldOut[t];
            var power = mean.Power() + 1e-18;
            var foldedShare = along / (along + power + Floor);
            var amplitude = Math.Sqrt(power + Floor + quadratureVariance + 0.57 * along * foldedShare);
            var spread = quadratureVariance + 0.5 * Math.Sqrt(foldedShare) * Math.Max(0, along - quadratureVariance);
            rows.Gains[t] = Complex.Conjugate(mean).Times(1 / amplitude);
            rows.Targets[t] = Values[t].Real - amplitude + power / amplitude;
            rows.NoiseVariances[t] = 0.6 * spread * spread / (power + Floor + 1.3 * spread);
            ofGain[t] = amplitude;
            ofFloor[t] = 0.5 / amplitude;
            powers[t] = double.Lerp(amplitude * amplitude, Values[t].Power(), Trust[t] / 2);
        }

        return [new(ofFloor, floorVariance, Floor), .. GainDrift.Features(rows, ofGain)];
    }

    protected override void LearnOwn(LinearPosterior posterior, int first, Complex[] responses, List<double> doubts)
    {
        Floor = Math.Max(0, posterior.Weights[first]);
        HasFloor = Floor > 0.2 * typicalPower && Floor * Floor > 25 * posterior.WeightVariances[first];
        floorVariance = Math.Max(LeastFloorVariance, Floor * Floor + posterior.WeightVariances[first]);

        // A floor that came out negative is held at zero in the next step.
        floorVariance *= posterior.Weights[first] < 0 ? 1e-4 : 1;
        GainDrift.Learn(posterior, first + 1);
        var rows = posterior.Rows;

        for (var t = 0; t < rows.Count; t++)
        {
            var gain = rows.Gains[t];
            var variance = Math.Min(doubts[t] / (gain.Power() + 1e-9), typicalPower + heldOut[t].Mean.Power());
            var mean = responses[t] - Complex.Conjugate(gain).Times(variance * posterior.Pulls[t]);
            heldOut[t] = (heldOut[t].Mean + (mean - heldOut[t].Mean).Times(Damping), variance);
        }

        var probes = RealRows.Zeros(Math.Min(QuadratureProbes, rows.Count), rows.Unknowns);
        for (var i = 0; i < probes.Length; i++)
        {
            var t = (2 * i + 1) * rows.Count / (2 * probes.Length);
            rows.Patterns.FillRow(t, Complex.ImaginaryOne * rows.Gains[t].UnitOr(1), probes[i]);
        }

        quadratureVariance = posterior.ScatterLeftIn(probes);
    }
}
