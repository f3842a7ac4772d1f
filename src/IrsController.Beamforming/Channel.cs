using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming;

/// <summary>
/// H = direct + sum over m of theta[m] * cascaded[m]. Immutable: it keeps the arrays that it is given.
/// </summary>
public sealed class Channel
{
    private readonly Complex[] direct;
    private readonly Complex[]? incident;
    private readonly Complex[]? reflected;
    private readonly Complex[]? cascaded;

    private Channel(
        int elements,
        LinkShape shape,
        Complex[] direct,
        Complex[]? incident,
        Complex[]? reflected,
        Complex[]? cascaded
    )
    {
        Limits.CheckChannel(elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        Elements = elements;
        Shape = shape;
        this.direct = Checked(direct, shape.Length, nameof(direct));
        this.incident = incident is null
            ? null
            : Checked(incident, elements * shape.Subcarriers * shape.TxAntennas, nameof(incident));
        this.reflected = reflected is null
            ? null
            : Checked(reflected, elements * shape.Subcarriers * shape.RxAntennas, nameof(reflected));
        this.cascaded = cascaded is null ? null : Checked(cascaded, elements * shape.Length, nameof(cascaded));
    }

    public int Elements { get; }

    public LinkShape Shape { get; }

    /// <summary>The response without the surface, indexed [subcarrier][rx][tx].</summary>
    public ReadOnlySpan<Complex> Direct => direct;

    /// <summary>
    /// True: <see cref="Incident"/> and <see cref="Reflected"/> hold the paths. False: <see cref="Cascaded"/> does.
    /// </summary>
    public bool HasHops => cascaded is null;

    public ReadOnlySpan<Complex> Incident => incident;

    public ReadOnlySpan<Complex> Reflected => reflected;

    public ReadOnlySpan<Complex> Cascaded => cascaded;

    /// <param name="direct">Indexed [subcarrier][rx][tx]; zeros for a blocked path.</param>
    /// <param name="incident">Indexed [element][subcarrier][tx].</param>
    /// <param name="reflected">Indexed [element][subcarrier][rx].</param>
    public static Channel FromHops(
        int elements,
        LinkShape shape,
        Complex[] direct,
        Complex[] incident,
        Complex[] reflected
    ) => new(elements, shape, direct, incident, reflected, null);

    /// <param name="direct">Indexed [subcarrier][rx][tx]; zeros for a blocked path.</param>
    /// <param name="cascaded">Indexed [element][subcarrier][rx][tx].</param>
    public static Channel FromCascade(int elements, LinkShape shape, Complex[] direct, Complex[] cascaded) =>
        new(elements, shape, direct, null, null, cascaded);

    public Channel Scaled(double gain) =>
        FromCascade(
            Elements,
            Shape,
            Array.ConvertAll(Direct.ToArray(), value => gain * value),
            Array.ConvertAll(ToCascade().ToArray(), path => gain * path)
        );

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

    /// <summary>H with any complex reflection per element.</summary>
    public Complex[] Response(ReadOnlySpan<Complex> reflections)
    {
        var response = Direct.ToArray();
        for (var m = 0; m < Elements; m++)
        {
            AddPath(m, reflections[m], response);
        }

        return response;
    }

    /// <summary>Adds weight * cascaded[element] to a response.</summary>
    public void AddPath(int element, Complex weight, Span<Complex> response) =>
        new ChannelPaths(this, response).Add(element, weight);

    /// <summary>The cascaded paths, multiplied out if the channel came as two hops.</summary>
    public ReadOnlySpan<Complex> ToCascade()
    {
        if (cascaded is not null)
        {
            return cascaded;
        }

        var paths = new Complex[Elements * Shape.Length];
        for (var m = 0; m < Elements; m++)
        {
            AddPath(m, Complex.One, paths.AsSpan(m * Shape.Length, Shape.Length));
        }

        return paths;
    }

    private static Complex[] Checked(Complex[] values, int length, string name)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, length, name);
        return Array.TrueForAll(values, Limits.IsPlausible)
            ? values
            : throw new InputException(
                $"'{name}' holds NaN, infinity or a value past {Limits.MaxMagnitude:0e0}. Send finite, linear values."
            );
    }
}
