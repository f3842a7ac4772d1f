using System.Numerics;
using System.Runtime.InteropServices;
using IrsController.Beamforming;

namespace IrsController.Sounders.Scpi;

/// <summary>Turns an instrument's numbers into a reading.</summary>
internal static class Sweeps
{
    /// <summary>In zero span and in power sweeps the axis holds seconds or dBm, which stay below this.</summary>
    public const double LowestFrequencyHz = 5000;

    /// <summary>SCPI marks missing data with 9.91E37, and an overload with 9.9E37.</summary>
    private const double NoNumber = 9e37;

    /// <param name="pairs">The real and the imaginary part of each point.</param>
    public static RawReading OfPairs(double[] pairs, double[]? axis)
    {
        var points = pairs.Length / 2;
        if (pairs.Length % 2 != 0 || (axis is not null && axis.Length != points))
        {
            throw new InvalidDataException(
                $"the scan has {pairs.Length} numbers, which are not a real and an imaginary part for each point"
            );
        }

        if (points > Limits.MaxSubcarriers)
        {
            throw new InvalidDataException($"the scan has {points} points, and the limit is {Limits.MaxSubcarriers}");
        }

        var response = MemoryMarshal.Cast<double, Complex>(pairs).ToArray();
        var reading = Reading.OfResponse(response, new LinkShape(1, 1, points)) with
        {
            FrequencyHz = axis is not null && axis[^1] >= LowestFrequencyHz && axis.All(IsNumber) ? axis : null,
        };
        return reading.IsUsable
            ? new(pairs, reading)
            : throw new InvalidDataException($"the scan of {points} points is empty or overloaded");
    }

    /// <summary>In zero span the points are averaged as powers. With a span the peak is taken.</summary>
    /// <param name="frequencyHzAt">The frequency of a point, or null if that is not known.</param>
    public static RawReading OfSpectrum(
        double[] levelsDbm,
        bool zeroSpan,
        Func<int, double?> frequencyHzAt,
        NoteBoard notes
    )
    {
        var measured = Array.FindAll(levelsDbm, IsNumber);
        if (measured.Length == 0)
        {
            throw new InvalidDataException("the trace holds no measured point");
        }

        notes.Set(
            "detector",
            zeroSpan
                ? "The analyser is in zero span, so a reading is the mean power of trace 1, in dBm."
                : "The analyser has a span, so a reading is the peak of trace 1, in dBm."
        );
        notes.Set(
            "missing",
            measured.Length < levelsDbm.Length ? "Points that the analyser marks as missing are left out." : null
        );
        var peakDbm = measured.Max();
        var sweep = OfPower(levelsDbm, zeroSpan ? MeanDbm(measured) : peakDbm);
        return frequencyHzAt(Array.IndexOf(levelsDbm, peakDbm)) is { } frequencyHz
            ? sweep with
            {
                Reading = sweep.Reading with { FrequencyHz = [frequencyHz] },
            }
            : sweep;
    }

    public static RawReading OfWatts(double watts) =>
        watts > 0 && IsNumber(watts) ? OfPower([Decibels.FromPower(watts) + 30], Decibels.FromPower(watts) + 30)
        : IsNumber(watts)
            ? throw new InvalidDataException(
                $"the power is {watts:G3} W, so the signal is below the noise (zero the sensor, or average longer)"
            )
        : throw new InvalidDataException("the power is marked as missing or overloaded");

    public static RawReading OfPower(double[] values, double powerDbm) =>
        Reading.OfPower(powerDbm) is { IsUsable: true } reading
            ? new(values, reading)
            : throw new InvalidDataException("the power is marked as missing or overloaded, or is not in dBm");

    public static double MeanDbm(double[] levelsDbm) =>
        levelsDbm is [var only] ? only : Decibels.FromPower(levelsDbm.Average(Decibels.ToPower));

    private static bool IsNumber(double value) => Math.Abs(value) < NoNumber;
}
