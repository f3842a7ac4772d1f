using System.Numerics;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;
using IrsController.IO.Scripts;

namespace IrsController.Sounders.Script;

/// <summary>Turns an answer into a reading, or says in an <see cref="InputException"/> why it is none.</summary>
internal static class ScriptReading
{
    public static Reading Power(ScriptAnswer answer, string section) =>
        answer["powerDbm"] is { } power ? RequireUsable(Reading.OfPower(Number(power, "powerDbm")))
        : answer["re"] is not null ? Reading.OfPower(Response(answer, section).LevelDb)
        : throw new InputException("answered without a reading. It must give \"powerDbm\", or \"re\" and \"im\".");

    /// <summary>One number each, a list over subcarriers, Nr x Nt, or Nr x Nt x K.</summary>
    public static Reading Response(ScriptAnswer answer, string section)
    {
        if (answer["re"] is not { } re || answer["im"] is not { } im)
        {
            throw new InputException(
                "answered without both \"re\" and \"im\". "
                    + $"Give them, or give \"powerDbm\" and set {section}:Measures to Power."
            );
        }

        var lengths = Lengths(re);
        var shape = lengths switch
        {
            [] => LinkShape.Scalar,
            [var subcarriers] => new LinkShape(1, 1, subcarriers),
            [var rx, var tx] => new LinkShape(rx, tx, 1),
            [var rx, var tx, var subcarriers] => new LinkShape(rx, tx, subcarriers),
            _ => throw new InputException($"answered with {lengths.Length} axes. Give at most Nr x Nt x K."),
        };
        if (
            lengths.Contains(0)
            || Math.Max(shape.RxAntennas, shape.TxAntennas) > Limits.MaxAntennas
            || shape.Subcarriers > Limits.MaxSubcarriers
        )
        {
            throw new InputException(
                $"answered with {shape}. Give from 1 to {Limits.MaxAntennas} antennas at each end, "
                    + $"and from 1 to {Limits.MaxSubcarriers} subcarriers."
            );
        }

        Complex[] values = [.. Flatten(re, lengths, "re").Zip(Flatten(im, lengths, "im"), (x, y) => new Complex(x, y))];
        long[] axes = [shape.RxAntennas, shape.TxAntennas, shape.Subcarriers];
        var response = new Variable("response", axes, false, () => values).Read([2, 0, 1]);
        return RequireUsable(Reading.OfResponse(response, shape)) with
        {
            FrequencyHz = answer["frequencyHz"] is { } axis
                ? Flatten(axis, Lengths(axis) is [] && shape.Subcarriers == 1 ? [] : [shape.Subcarriers], "frequencyHz")
                : null,
        };
    }

    private static int[] Lengths(JsonElement value) =>
        value.ValueKind != JsonValueKind.Array ? []
        : value.GetArrayLength() == 0 ? [0]
        : [value.GetArrayLength(), .. Lengths(value[0])];

    private static double[] Flatten(JsonElement value, int[] lengths, string name) =>
        lengths is [] ? [Number(value, name)]
        : value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == lengths[0]
            ? [.. value.EnumerateArray().SelectMany(item => Flatten(item, lengths[1..], name))]
        : throw new InputException(
            $"answered with \"{name}\" of an uneven or wrong shape. Give \"re\" and \"im\" one shape, "
                + "and \"frequencyHz\", if any, one value per subcarrier."
        );

    private static double Number(JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out var number) && double.IsFinite(number)
            ? number
            : throw new InputException(
                $"answered with {UserText.Printable(value.GetRawText(), 40)} in \"{name}\". "
                    + "Give a finite number, or an \"error\"."
            );

    private static Reading RequireUsable(Reading reading) =>
        reading.IsUsable
            ? reading
            : throw new InputException(
                $"answered with a level of {reading.LevelDb:G4} dB, which is silence or an overload. Check the radio."
            );
}
