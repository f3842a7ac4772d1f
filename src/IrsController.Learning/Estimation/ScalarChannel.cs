using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation;

/// <summary>A channel with one output, for the scaled reflections of a <see cref="Linear.PatternSet"/>.</summary>
internal sealed record ScalarChannel(Complex Direct, Complex[] Paths)
{
    /// <summary>Under two states it gives the same powers.</summary>
    public ScalarChannel Mirrored => new(Complex.Conjugate(Direct), Array.ConvertAll(Paths, Complex.Conjugate));

    /// <summary>Of the paths, squared.</summary>
    public double Correlation(ScalarChannel other) =>
        ComplexVectors.Dot(Paths, other.Paths).Power()
        / (ComplexVectors.NormSquared(Paths) * ComplexVectors.NormSquared(other.Paths) + 1e-300);
}
