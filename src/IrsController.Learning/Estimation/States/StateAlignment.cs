using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// Readings fix a state table only up to an offset, which the direct path takes up, and a complex factor, which the
/// paths take up. Powers also leave its conjugate open. These are chosen to match the table in force.
/// </summary>
public static class StateAlignment
{
    /// <summary>With the reference's mean, spread and phase, then shrunk until no state reflects over 1.</summary>
    /// <param name="mayConjugate">Takes the conjugate if that matches better.</param>
    public static StateTable Aligned(ReadOnlySpan<Complex> states, StateTable reference, bool mayConjugate)
    {
        var target = Normalised(reference.Values);
        var own = Normalised(states);
        var conjugate = Array.ConvertAll(own, Complex.Conjugate);
        if (mayConjugate && Correlation(conjugate, target).Power() > Correlation(own, target).Power())
        {
            own = conjugate;
        }

        var mean = reference.Values.ToArray().Aggregate(Complex.Add) / reference.Count;
        var factor = Correlation(own, target).UnitOr(1) * Correlation(target, reference.Values);
        var aligned = Array.ConvertAll(own, state => mean + factor * state);
        var largest = Math.Max(1, aligned.Max(state => state.Magnitude));
        return new(aligned.Select(state => state / largest));
    }

    /// <summary>The share of one table's switched power that no offset and factor of the other give.</summary>
    public static double Misfit(StateTable first, StateTable second) =>
        Math.Max(0, 1 - Correlation(Normalised(first.Values), Normalised(second.Values)).Power());

    /// <summary>With mean 0 and power 1.</summary>
    internal static Complex[] Normalised(ReadOnlySpan<Complex> states)
    {
        var mean = states.ToArray().Aggregate(Complex.Add) / states.Length;
        var centred = Array.ConvertAll(states.ToArray(), state => state - mean);
        var spread = Math.Sqrt(centred.Average(state => state.Power())) + 1e-300;
        return Array.ConvertAll(centred, state => state.Times(1 / spread));
    }

    /// <summary>The mean of the first's conjugate times the second.</summary>
    internal static Complex Correlation(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second) =>
        ComplexVectors.Dot(first, second) / first.Length;
}
