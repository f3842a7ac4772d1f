using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Terms;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// Powers, as amplitudes: sqrt(|response|^2 + floor). Each is linearised over what the other readings say of its
/// response, so that it cannot talk itself into a phase. Where that phase is uncertain, the reading counts for little.
/// </summary>
internal sealed class PowerModel() : ReadingModel(PriorRelativeNoise)
{
    /// <summary>About 0.5 dB, as is usual for signal-strength readings.</summary>
    private const double PriorRelativeNoise = 3e-3;

    /// <summary>Readings at which the variance across the phase is sampled.</summary>
    private const int QuadratureProbes = 12;

    /// <summary>The share of its change that a held-out response takes. All at once would overshoot.</summary>
    private const double Damping = 0.8;

    // A response with variances u along its phase and v across it has a Rice-like amplitude. With a strong mean m, the
    // amplitude's mean is sqrt(m^2 + v), and what is not linear in it has the variance v^2 / (2 m^2). In a null with
    // u = v it is Rayleigh's, with the squared mean 1.57 v and the variance 0.43 v. These join the two ends.
    private const double NullMeanExcess = 0.57;
    private const double NullVarianceShare = 0.5;
    private const double ResidualScale = 0.6;
    private const double ResidualSaturation = 1.3;

    /// <summary>Powers are linear in a turn of the phase only while it is small, so a step's turn has this variance.</summary>
    private const double TurnVariance = 0.03;

    // Powers of a channel not yet found look just like noise, and a fit that called them so would learn nothing more.
    // So until phase retrieval has its powers per control, the noise is held to what instruments commonly have: about
    // 1 dB, and a fixed noise 17 dB below a typical reading.
    private const int PowersPerControl = 4;
    private const double CommonRelativeNoise = 0.012;
    private const double CommonFixedNoiseShare = 0.02;

    /// <summary>For each reading, the response that the others predict, and its variance along that phase.</summary>
    private readonly List<(Complex Mean, double Variance)> heldOut = [];

    /// <summary>The variance across the predicted phase, which is much the same for every reading.</summary>
    private double quadratureVariance = double.NaN;
    private double typicalPower;

    public override Floor Floor => field ??= new(() => typicalPower);

    public override IReadOnlyList<IModelTerm> Terms => [Floor, GainDrift];

    public override Complex Read(Complex response) => response.Magnitude;

    public override void Extend(Observations data, Complex[] responses, double predictiveVariance)
    {
        base.Extend(data, responses, predictiveVariance);
        typicalPower = data.TypicalAmplitude * data.TypicalAmplitude;
        if (heldOut.Count == 0)
        {
            quadratureVariance = predictiveVariance;
        }

        heldOut.AddRange(responses.Skip(heldOut.Count).Select(response => (response, predictiveVariance)).ToArray());
    }

    protected override void FillRows(Complex[] responses, LinearRows rows, double[] powers)
    {
        var floor = Floor.Power;
        rows.TurnVariance = TurnVariance;
        for (var t = 0; t < rows.Count; t++)
        {
            var (mean, along) = heldOut[t];
            var power = mean.Power() + 1e-18;
            var foldedShare = along / (along + power + floor);
            var amplitude = Math.Sqrt(power + floor + quadratureVariance + NullMeanExcess * along * foldedShare);
            var spread =
                quadratureVariance
                + NullVarianceShare * Math.Sqrt(foldedShare) * Math.Max(0, along - quadratureVariance);
            rows.Gains[t] = Complex.Conjugate(mean).Times(1 / amplitude);
            rows.Targets[t] = Values[t].Real - amplitude + power / amplitude;
            rows.NoiseVariances[t] = ResidualScale * spread * spread / (power + floor + ResidualSaturation * spread);
            rows.Expected[t] = amplitude;
            powers[t] = PowerForNoise(t, amplitude * amplitude);
        }
    }

    protected override void LearnOwn(LinearPosterior posterior, Complex[] responses, bool isSettled)
    {
        var rows = posterior.Rows;
        if (!isSettled && rows.Count < PowersPerControl * rows.Patterns.Controls)
        {
            LimitNoise(CommonRelativeNoise, CommonFixedNoiseShare * typicalPower);
        }

        for (var t = 0; t < rows.Count; t++)
        {
            var gain = rows.Gains[t];
            var variance = Math.Min(
                HeldOutVariances[t] / (gain.Power() + 1e-9),
                typicalPower + heldOut[t].Mean.Power()
            );
            var mean = responses[t] - Complex.Conjugate(gain).Times(variance * posterior.DualWeights[t]);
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
