using IrsController.Beamforming;

namespace IrsController.Learning.Estimation;

/// <param name="Pattern">With one state per control.</param>
internal readonly record struct Sample(byte[] Pattern, Reading Reading)
{
    /// <summary>Each costs some hundred bytes for every hypothesis, even on the smallest surface.</summary>
    public const int MostInOneFit = 200_000;
}
