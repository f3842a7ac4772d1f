using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>Directions and ranges of angles, as typed on the command line or in the settings.</summary>
public static class BearingText
{
    public const string HelpName = "AZIMUTH[,ELEVATION[,DISTANCE]]";

    private const int MaxAngles = 2000;

    public static Bearing? Parse(string? text, string flag) =>
        text is null
            ? null
            : Values(text, ',') switch
            {
                [var azimuth] => new(azimuth),
                [var azimuth, var elevation] => new(azimuth, elevation),
                [var azimuth, var elevation, var distance] => new(azimuth, elevation, distance),
                _ => throw new InputException(
                    $"{flag} is {UserText.Quote(text)}. Write it as azimuth, or azimuth,elevation, "
                        + "or azimuth,elevation,distance: 30 or 30,-10,2.5."
                ),
            };

    /// <summary>Link:Transmitter, or null where that is not set.</summary>
    public static Bearing? TransmitterBearing(this LinkSettings link) =>
        Parse(link.Transmitter, "Link:Transmitter") switch
        {
            null => null,
            { AzimuthDeg: >= -90 and <= 90, ElevationDeg: >= -90 and <= 90, DistanceM: null or > 0 } valid => valid,
            _ => throw new InputException(
                $"Link:Transmitter is {UserText.Quote(link.Transmitter!)}. "
                    + "Use angles from -90 to 90 degrees, and a distance above 0 metres."
            ),
        };

    public static string WaveFrom(Bearing from) =>
        $"The wave comes from azimuth {from.AzimuthDeg}, elevation {from.ElevationDeg}"
        + $"{(from.DistanceM is { } metres ? $", {metres} m away" : "")} (--from).";

    public static double[] ParseRange(string text, string flag) =>
        Values(text, ':') switch
        {
            [>= -90 and <= 90 and var only] => [only],
            [>= -90 and <= 90 and var first, >= -90 and <= 90 and var last, > 0 and var step]
                when Math.Abs(last - first) / step < MaxAngles =>
            [
                .. Enumerable
                    .Range(0, (int)(Math.Abs(last - first) / step + 1e-9) + 1)
                    .Select(i => Math.Round(first + Math.Sign(last - first) * i * step, 9)),
            ],
            _ => throw new InputException(
                $"{flag} is {UserText.Quote(text)}. Write it as first:last:step in degrees from -90 to 90, "
                    + $"such as -60:60:5, with at most {MaxAngles} angles."
            ),
        };

    private static double[] Values(string text, char separator) =>
        text.Split(separator).Select(part => Numbers.TryParse(part, out var value) ? value : double.NaN).ToArray()
            is var values
        && !values.Any(double.IsNaN)
            ? values
            : [];
}
