using System.Numerics;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>One wave that crosses the surface.</summary>
/// <param name="Radians">The weight of each of the <see cref="ControlGrid"/>'s shapes in its phase.</param>
/// <param name="Variance">The power that the amplitude is expected to have, before the readings.</param>
internal sealed record Wave(double[] Radians, Complex Amplitude, double Variance)
{
    /// <summary>Remembered paths, which the wave only turns and scales. Null for a plain wave.</summary>
    public Complex[]? Carrier { get; init; }

    /// <summary>At unit amplitude.</summary>
    public Complex[] PathsOn(ControlGrid grid) =>
        Carrier is null ? grid.Phasors(Radians) : [.. grid.Phasors(Radians).Zip(Carrier, Complex.Multiply)];
}
