using IrsController.Beamforming;

namespace IrsController.Learning.Estimation;

/// <param name="Pattern">With one state per control.</param>
internal readonly record struct Sample(byte[] Pattern, Reading Reading)
{
    /// <summary>Two readings of one pattern this close are no outliers, which are off by 10 dB or more.</summary>
    public const double AgreementDb = 3;

    /// <summary>Each costs some hundred bytes for every hypothesis, even on the smallest surface.</summary>
    public const int MostInOneFit = 200_000;
}
