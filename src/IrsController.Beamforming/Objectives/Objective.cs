namespace IrsController.Beamforming.Objectives;

/// <summary>What a pattern is for. <see cref="Goal"/> says what each is worth.</summary>
public enum Objective
{
    /// <summary>Raises the link; with several receivers, the weighted sum of their spectral efficiencies.</summary>
    Maximise,

    /// <summary>Lowers the power, summed over the receivers.</summary>
    Minimise,

    /// <summary>Raises the smallest of the receivers' spectral efficiencies.</summary>
    MaxMin,
}
