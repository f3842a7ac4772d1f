using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// A rough table from random patterns, without any channel. The mean reading while control c is in state k is about
/// r_k h_c, a matrix of rank one. Powers with a direct path give its real part, which has rank two.
/// </summary>
internal static class StateMoments
{
    public static StateTable Guess(IReadOnlyList<Sample> samples, StateTable inForce)
    {
        var arePowers = samples[0].Reading.Response is null;
        var largest = OutlierRule.Deviations * samples.Select(sample => ValueOf(sample).Magnitude).Median();
        Complex[] values = [.. samples.Select(ValueOf).Select(Clipped)];
        var mean = values.Aggregate(Complex.Add) / values.Length;
        var sums = Matrix<Complex>.Build.Dense(inForce.Count, samples[0].Pattern.Length);
        foreach (var (sample, value) in samples.Zip(values))
        {
            foreach (var (control, state) in sample.Pattern.Index())
            {
                sums[state, control] += value - mean;
            }
        }

        // The eigenvectors come weakest first. Those of a real matrix are real, but for a common phase each.
        var vectors = sums.ConjugateTransposeAndMultiply(sums).Evd(Symmetricity.Hermitian).EigenVectors;
        var strongest = vectors.Column(inForce.Count - 1);
        var states = arePowers
            ? MadeReal(strongest) + MadeReal(vectors.Column(inForce.Count - 2)) * Complex.ImaginaryOne
            : strongest;
        return StateAlignment.Aligned(states.ToArray(), inForce, mayConjugate: arePowers);

        Complex Clipped(Complex value) => value.Magnitude > largest ? value.UnitOr(1) * largest : value;
    }

    private static Complex ValueOf(Sample sample) =>
        sample.Reading.Response?[0] ?? Decibels.ToAmplitude(sample.Reading.LevelDb);

    private static ComplexVector MadeReal(ComplexVector vector) =>
        vector / vector[vector.AbsoluteMaximumIndex()].UnitOr(1);
}
