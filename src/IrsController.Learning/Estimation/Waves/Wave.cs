using System.Numerics;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>One wave that crosses the surface.</summary>
/// <param name="Radians">The weight of each of the <see cref="ControlGrid"/>'s shapes in its phase.</param>
/// <param name="Variance">The power that the amplitude is expected to have, before the readings.</param>
internal sealed record Wave(double[] Radians, Complex Amplitude, double Variance);
