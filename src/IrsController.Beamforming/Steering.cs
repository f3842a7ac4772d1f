using System.Numerics;
using IrsController.Beamforming.Solvers;

namespace IrsController.Beamforming;

/// <summary>
/// Where a transmitter or receiver is, from the centre of the surface. Azimuth is positive to the right and elevation
/// upwards, both as seen from the front. Without a distance it is in the far field.
/// </summary>
public sealed record Bearing(double AzimuthDeg, double ElevationDeg = 0, double? DistanceM = null);

/// <summary>Patterns from geometry alone.</summary>
public static class Steering
{
    private const double SpeedOfLightMmPerS = 299_792_458e3;

    /// <summary>The pitch in wavelengths. A surface that gives no pitch is taken as half a wavelength.</summary>
    public static (double Column, double Row) PitchInWavelengths(SurfaceModel surface, double? frequencyHz) =>
        surface.ColumnPitchMm is { } columnMm && surface.RowPitchMm is { } rowMm
            ? (columnMm / WavelengthMm(frequencyHz), rowMm / WavelengthMm(frequencyHz))
            : (0.5, 0.5);

    /// <summary>
    /// The pattern that sends the most from one bearing to the other, given the surface's real states, groups and dead
    /// elements.
    /// </summary>
    public static byte[] Steer(SurfaceModel surface, double? frequencyHz, Bearing from, Bearing to) =>
        Steer(surface, Phasors(surface, frequencyHz, from), Phasors(surface, frequencyHz, to));

    /// <param name="onDone">Is told how many are done, on any thread.</param>
    public static byte[][] SteerAll(
        SurfaceModel surface,
        double? frequencyHz,
        Bearing from,
        IReadOnlyList<Bearing> beams,
        Action<int> onDone
    )
    {
        var incident = Phasors(surface, frequencyHz, from);
        var done = 0;
        return ForEach(surface, frequencyHz, beams, outgoing =>
        {
            var states = Steer(surface, incident, outgoing);
            onDone(Interlocked.Increment(ref done));
            return states;
        });
    }

    /// <summary>
    /// The array factor of a pattern towards each bearing, in dB below lossless elements that all add up in phase.
    /// </summary>
    public static double[] BeamDb(
        SurfaceModel surface,
        double? frequencyHz,
        Bearing from,
        byte[] states,
        IReadOnlyList<Bearing> bearings
    )
    {
        Complex[] reflected =
        [
            .. Phasors(surface, frequencyHz, from).Zip(states, (wave, state) => wave * surface.Table[state]),
        ];
        return ForEach(surface, frequencyHz, bearings, outgoing =>
            Decibels.FromPower(
                (outgoing.Zip(reflected, Complex.Multiply).Aggregate(Complex.Add) / states.Length).Power()
            )
        );
    }

    /// <summary>
    /// The phase of the path between each element and a bearing. A longer path lags, as an analyser shows it.
    /// </summary>
    public static Complex[] Phasors(SurfaceModel surface, double? frequencyHz, Bearing bearing)
    {
        if (
            !(Math.Abs(bearing.AzimuthDeg) <= 90 && Math.Abs(bearing.ElevationDeg) <= 90)
            || bearing.DistanceM is not (null or (> 0 and < 1e6))
        )
        {
            throw new InputException(
                $"Azimuth {bearing.AzimuthDeg}, elevation {bearing.ElevationDeg} and distance {bearing.DistanceM} are "
                    + "not in front of the surface. "
                    + "Give angles from -90 to 90 degrees, and a positive distance in metres or none."
            );
        }

        var pitch = PitchInWavelengths(surface, frequencyHz);
        var right = double.SinPi(bearing.AzimuthDeg / 180) * double.CosPi(bearing.ElevationDeg / 180);
        var up = double.SinPi(bearing.ElevationDeg / 180);
        double? range = bearing.DistanceM is { } metres ? 1000 * metres / WavelengthMm(frequencyHz) : null;
        return
        [
            .. Enumerable
                .Range(0, surface.Elements)
                .Select(m =>
                {
                    var x = (m % surface.Columns - (surface.Columns - 1) / 2.0) * pitch.Column;
                    var y = ((surface.Rows - 1) / 2.0 - m / surface.Columns) * pitch.Row;
                    var nearer = x * right + y * up;
                    var shortening = range is { } r
                        ? r - Math.Sqrt(Math.Max(0, r * r - 2 * r * nearer + x * x + y * y))
                        : nearer;
                    return Complex.FromPolarCoordinates(1, Math.Tau * shortening);
                }),
        ];
    }

    private static byte[] Steer(SurfaceModel surface, Complex[] incident, Complex[] outgoing)
    {
        Complex[] paths = [.. incident.Zip(outgoing, Complex.Multiply)];
        var channel = surface.Map.Reduce(
            Channel.FromCascade(surface.Elements, LinkShape.Scalar, [Complex.Zero], paths),
            surface.Table
        );
        var controls = new byte[channel.Elements];
        ScalarOptimum.Solve(channel, surface.Table, controls);
        return surface.Map.Expand(controls);
    }

    /// <summary>Works on each bearing's phasors, on all processors.</summary>
    private static T[] ForEach<T>(
        SurfaceModel surface,
        double? frequencyHz,
        IReadOnlyList<Bearing> bearings,
        Func<Complex[], T> work
    )
    {
        var results = new T[bearings.Count];
        try
        {
            Parallel.For(0, results.Length, i => results[i] = work(Phasors(surface, frequencyHz, bearings[i])));
        }
        catch (AggregateException errors) when (errors.InnerException is InputException first)
        {
            throw first;
        }

        return results;
    }

    private static double WavelengthMm(double? frequencyHz) =>
        SpeedOfLightMmPerS
        / (
            frequencyHz
            ?? throw new InputException(
                "Link:FrequencyHz is not set, so a pitch or distance cannot be turned into wavelengths. "
                    + "Set it, for example to 5.53e9."
            )
        );
}
