using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>One link's value under a pattern that changes an element at a time, summed over its subcarriers.</summary>
internal interface ILinkValue
{
    /// <summary>Takes a pattern and returns its value.</summary>
    double Load(ReadOnlySpan<byte> states);

    /// <summary>Recomputes the value from the response, which sheds rounding error.</summary>
    double Refresh();

    /// <summary>What each of these steps of an element's reflection would add to the value.</summary>
    void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains);

    /// <summary>Moves the element that <see cref="Gains"/> was last asked about.</summary>
    void Move(int element, Complex step);
}
