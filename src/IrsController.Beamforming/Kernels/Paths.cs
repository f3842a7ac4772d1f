using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace IrsController.Beamforming.Kernels;

/// <summary>
/// The elements' paths beside a response that is kept up to date. One struct per layout lets the JIT compile a loop for
/// each.
/// </summary>
internal interface IPaths
{
    /// <summary>The squared norm of an element's path.</summary>
    double Energy(int element);

    /// <summary>The inner product of an element's path with the response.</summary>
    Complex Project(int element);

    void Add(int element, Complex weight);
}

/// <summary>One antenna at each end and one subcarrier: the response stays in registers.</summary>
internal ref struct ScalarPaths(ReadOnlySpan<Complex> cascaded, Complex response) : IPaths
{
    private readonly ReadOnlySpan<Complex> cascaded = cascaded;
    private Complex response = response;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Energy(int element) => cascaded[element].Power();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Complex Project(int element) => Complex.Conjugate(cascaded[element]) * response;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int element, Complex weight) => response += weight * cascaded[element];
}

internal readonly ref struct CascadedPaths(ReadOnlySpan<Complex> cascaded, Span<Complex> response) : IPaths
{
    private readonly ReadOnlySpan<Complex> cascaded = cascaded;
    private readonly Span<Complex> response = response;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Energy(int element) => ComplexVectors.NormSquared(Path(element));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Project(int element) => ComplexVectors.Dot(Path(element), response);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int element, Complex weight) => ComplexVectors.AddScaled(Path(element), weight, response);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Complex> Path(int element) => cascaded.Slice(element * response.Length, response.Length);
}

/// <summary>
/// Works on the two hops of one subcarrier directly, so it reads Nr + Nt values per element instead of Nr x Nt.
/// </summary>
internal readonly ref struct HopPaths<TAntennas>(
    ReadOnlySpan<Complex> reflected,
    ReadOnlySpan<Complex> incident,
    TAntennas antennas,
    Span<Complex> response
) : IPaths
    where TAntennas : struct, IAntennas
{
    private readonly ref Complex reflected = ref MemoryMarshal.GetReference(reflected);
    private readonly ref Complex incident = ref MemoryMarshal.GetReference(incident);
    private readonly Span<Complex> response = response;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Energy(int element) =>
        ComplexVectors.NormSquared(Reflected(element)) * ComplexVectors.NormSquared(Incident(element));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Project(int element) => ComplexVectors.DotOuter(Reflected(element), Incident(element), response);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int element, Complex weight) =>
        ComplexVectors.AddOuter(Reflected(element), Incident(element), weight, response);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Complex> Reflected(int element) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref reflected, element * antennas.Rx), antennas.Rx);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Complex> Incident(int element) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref incident, element * antennas.Tx), antennas.Tx);
}

/// <summary>Any channel: the layout is looked up at each call.</summary>
public readonly ref struct ChannelPaths(Channel channel, Span<Complex> response) : IPaths
{
    private readonly Span<Complex> response = response[..channel.Shape.Length];

    public double Energy(int element)
    {
        if (!channel.HasHops)
        {
            return Cascade.Energy(element);
        }

        var sum = 0.0;
        for (var k = 0; k < channel.Shape.Subcarriers; k++)
        {
            sum += Hops(k).Energy(Hop(element, k));
        }

        return sum;
    }

    public Complex Project(int element)
    {
        if (!channel.HasHops)
        {
            return Cascade.Project(element);
        }

        var sum = Complex.Zero;
        for (var k = 0; k < channel.Shape.Subcarriers; k++)
        {
            sum += Hops(k).Project(Hop(element, k));
        }

        return sum;
    }

    public void Add(int element, Complex weight)
    {
        if (!channel.HasHops)
        {
            Cascade.Add(element, weight);
            return;
        }

        for (var k = 0; k < channel.Shape.Subcarriers; k++)
        {
            Hops(k).Add(Hop(element, k), weight);
        }
    }

    private CascadedPaths Cascade => new(channel.Cascaded, response);

    private int Hop(int element, int subcarrier)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)element, (uint)channel.Elements);
        return element * channel.Shape.Subcarriers + subcarrier;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HopPaths<AnyAntennas> Hops(int subcarrier)
    {
        var (rx, tx, _) = channel.Shape;
        return new(channel.Reflected, channel.Incident, new(rx, tx), response.Slice(subcarrier * rx * tx, rx * tx));
    }
}
