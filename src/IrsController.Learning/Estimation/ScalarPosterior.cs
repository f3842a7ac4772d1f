using System.Numerics;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation;

/// <summary>
/// A hypothesis's linear posterior, read as channels. Its first two features are the direct path, along and across its
/// phase.
/// </summary>
/// <param name="WavePaths">What a unit of each further feature adds to the paths.</param>
/// <param name="Waves">The sum of the waves at each control.</param>
/// <param name="ScatterVariance">How far a path is expected to be from that sum, before its own readings.</param>
internal sealed record ScalarPosterior(
    LinearPosterior Linear,
    Complex DirectPhase,
    double[][] WavePaths,
    Complex[] Waves,
    double ScatterVariance
)
{
    /// <summary>Draws of how far the truth is from the mean.</summary>
    public ScalarChannel[] DrawErrors(int count, Random random) =>
        [.. Linear.DrawErrors(count, random).Select(error => ToPaths(error.Weights, error.Scatter))];

    /// <summary>The channels that other responses to the same patterns would give, under the same prior.</summary>
    public ScalarChannel[] SolveFor(double[][] targets)
    {
        var (weights, dualWeights) = Linear.SolveFor(targets);
        return [.. weights.Zip(Linear.ScatterOf(dualWeights), ToPaths)];
    }

    private ScalarChannel ToPaths(double[] weights, double[] scatter)
    {
        RealRows.AddAll(WavePaths, weights.AsSpan(2), scatter);
        return new(new Complex(weights[0], weights[1]) * DirectPhase, scatter.AsComplex().ToArray());
    }
}
