using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>H = direct + sum over m of theta[m] * cascaded[m]. Immutable: it keeps the arrays that it is given.</summary>
internal sealed class Channel
{
    private readonly Complex[] direct;
    private readonly Complex[]? incident;
    private readonly Complex[]? reflected;
    private readonly Complex[]? cascaded;

    private Channel(int elements, LinkShape shape, Complex[] direct, Complex[]? incident, Complex[]? reflected, Complex[]? cascaded)
    {
        Limits.CheckChannel(elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        Elements = elements;
        Shape = shape;
        this.direct = Checked(direct, shape.Length, nameof(direct));
        this.incident = incident is null ? null : Checked(incident, elements * shape.Subcarriers * shape.TxAntennas, nameof(incident));
        this.reflected = reflected is null ? null : Checked(reflected, elements * shape.Subcarriers * shape.RxAntennas, nameof(reflected));
        this.cascaded = cascaded is null ? null : Checked(cascaded, elements * shape.Length, nameof(cascaded));
    }

    public int Elements { get; }

    public LinkShape Shape { get; }

    /// <summary>The response without the surface, indexed [subcarrier][rx][tx].</summary>
    public ReadOnlySpan<Complex> Direct => direct;

    /// <param name="direct">Indexed [subcarrier][rx][tx]; zeros for a blocked path.</param>
    /// <param name="incident">Indexed [element][subcarrier][tx].</param>
    /// <param name="reflected">Indexed [element][subcarrier][rx].</param>
    public static Channel FromHops(int elements, LinkShape shape, Complex[] direct, Complex[] incident, Complex[] reflected) =>
        new(elements, shape, direct, incident, reflected, null);

    /// <param name="direct">Indexed [subcarrier][rx][tx]; zeros for a blocked path.</param>
    /// <param name="cascaded">Indexed [element][subcarrier][rx][tx].</param>
    public static Channel FromCascade(int elements, LinkShape shape, Complex[] direct, Complex[] cascaded) =>
        new(elements, shape, direct, null, null, cascaded);

    /// <summary>H under a pattern, indexed [subcarrier][rx][tx].</summary>
    public Complex[] Response(ReadOnlySpan<byte> states, StateTable table)
    {
        var response = Direct.ToArray();
        for (var m = 0; m < Elements; m++)
        {
            AddPath(m, table[states[m]], response);
        }

        return response;
    }

    /// <summary>Adds weight * cascaded[element] to a response.</summary>
    public void AddPath(int element, Complex weight, Span<Complex> response)
    {
        if (cascaded is not null)
        {
            AddScaled(weight, cascaded.AsSpan(element * Shape.Length, Shape.Length), response);
            return;
        }

        var (rx, tx, subcarriers) = Shape;
        for (var k = 0; k < subcarriers; k++)
        {
            var hop = element * subcarriers + k;
            for (var r = 0; r < rx; r++)
            {
                AddScaled(weight * reflected![hop * rx + r], incident.AsSpan(hop * tx, tx), response[((k * rx + r) * tx)..]);
            }
        }
    }

    private static void AddScaled(Complex weight, ReadOnlySpan<Complex> source, Span<Complex> target)
    {
        for (var i = 0; i < source.Length; i++)
        {
            target[i] += weight * source[i];
        }
    }

    private static Complex[] Checked(Complex[] values, int length, string name)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, length, name);
        return Array.TrueForAll(values, Complex.IsFinite)
            ? values
            : throw new InputException($"'{name}' holds NaN or infinity. Send finite values only.");
    }
}
