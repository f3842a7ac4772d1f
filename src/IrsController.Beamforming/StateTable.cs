using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>
/// The complex reflection of an element in each of its 2^B states. A pattern is one byte per element.
/// </summary>
public sealed class StateTable
{
    private readonly Complex[] values;

    public StateTable(IEnumerable<Complex> values)
    {
        this.values = [.. values];
        if (!BitOperations.IsPow2(Count) || PhaseBits is < 1 or > Limits.MaxPhaseBits)
        {
            throw new InputException(
                $"A state table has {Count} states. Give it 2^B states, with B from 1 to {Limits.MaxPhaseBits}."
            );
        }

        if (!Array.TrueForAll(this.values, Limits.IsPlausible))
        {
            throw new InputException("A state table holds NaN, infinity or a huge value. Give finite reflections.");
        }
    }

    public bool IsIdeal { get; private init; }

    /// <summary>For a measured table: which files, columns and units it was taken from.</summary>
    public string? Origin { get; init; }

    /// <summary>For a measured table: what makes it suspect.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public int Count => values.Length;

    public int PhaseBits => BitOperations.Log2((uint)Count);

    public ReadOnlySpan<Complex> Values => values;

    public Complex this[int state] => values[state];

    /// <summary>State k is exp(j 2 pi k / 2^B).</summary>
    public static StateTable Ideal(int phaseBits)
    {
        Limits.Check("The number of phase bits B", phaseBits, Limits.MaxPhaseBits);
        var count = 1 << phaseBits;
        return new(
            Enumerable
                .Range(0, count)
                .Select(k => new Complex(double.CosPi(2.0 * k / count), double.SinPi(2.0 * k / count)))
        )
        {
            IsIdeal = true,
        };
    }

    /// <summary>The state that reaches furthest in a direction: for ideal states, the nearest phase.</summary>
    public byte Toward(Complex direction)
    {
        var best = 0;
        for (var state = 1; state < Count; state++)
        {
            if (values[state].Along(direction) > values[best].Along(direction))
            {
                best = state;
            }
        }

        return (byte)best;
    }

    public void Round(ReadOnlySpan<Complex> reflections, Span<byte> states)
    {
        for (var m = 0; m < states.Length; m++)
        {
            states[m] = Toward(reflections[m]);
        }
    }

    public byte[] RandomPattern(int elements, Random random) =>
        [.. Enumerable.Range(0, elements).Select(_ => (byte)random.Next(Count))];
}
