using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>The complex reflection of an element in each of its 2^B states. A pattern is one byte per element.</summary>
internal sealed class StateTable
{
    private readonly Complex[] values;

    public StateTable(IEnumerable<Complex> values)
    {
        this.values = [.. values];
        if (!BitOperations.IsPow2(Count) || PhaseBits is < 1 or > Limits.MaxPhaseBits)
        {
            throw new InputException($"A state table has {Count} states. Give it 2^B states, with B from 1 to {Limits.MaxPhaseBits}.");
        }
    }

    public int Count => values.Length;

    public int PhaseBits => BitOperations.Log2((uint)Count);

    public ReadOnlySpan<Complex> Values => values;

    public Complex this[int state] => values[state];

    /// <summary>State k is exp(j 2 pi k / 2^B).</summary>
    public static StateTable Ideal(int phaseBits)
    {
        Limits.Check("The number of phase bits B", phaseBits, Limits.MaxPhaseBits);
        var count = 1 << phaseBits;
        return new(Enumerable.Range(0, count).Select(k => new Complex(double.CosPi(2.0 * k / count), double.SinPi(2.0 * k / count))));
    }
}
