using System.Numerics;
using System.Runtime.CompilerServices;

namespace IrsController.Beamforming;

public static class ComplexExtensions
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>
    /// The framework's real-by-complex operators handle infinities and are not inlined, which an inner loop pays for.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double factor) =>
        new(value.Real * factor, value.Imaginary * factor);

    /// <summary>Re(conj(a) * b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Along(this Complex a, Complex b) => a.Real * b.Real + a.Imaginary * b.Imaginary;

    /// <summary>The same phase with modulus 1. Zero has no phase and gives the fallback.</summary>
    public static Complex UnitOr(this Complex value, Complex fallback) =>
        value == Complex.Zero ? fallback : value.Times(1 / value.Magnitude);

    /// <summary>A draw from CN(0, 1).</summary>
    public static Complex NextGaussian(this Random random) =>
        Math.Sqrt(-Math.Log(1 - random.NextDouble())) * random.NextPhasor();

    public static Complex[] NextGaussians(this Random random, int count)
    {
        var values = new Complex[count];
        for (var i = 0; i < count; i++)
        {
            values[i] = random.NextGaussian();
        }

        return values;
    }

    public static Complex NextPhasor(this Random random) =>
        Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());
}
