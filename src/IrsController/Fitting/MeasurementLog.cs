using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO.Text;
using IrsController.Recording;

namespace IrsController.Fitting;

/// <summary>What the user said about a table, where its header does not tell.</summary>
internal sealed record LogColumns(
    string? Pattern = null,
    string? Power = null,
    string? Real = null,
    string? Imaginary = null
);

/// <param name="Reading">Null in a table of patterns that are only to be predicted.</param>
internal sealed record LogRow(string Where, string Pattern, Reading? Reading);

/// <summary>Patterns with their readings, from a lab's table, a sweep or a recording.</summary>
/// <param name="PhaseBits">Where the file says so.</param>
internal sealed record MeasurementLog(
    IReadOnlyList<LogRow> Rows,
    int? PhaseBits,
    int? Elements,
    IReadOnlyList<string> Notes
)
{
    private const int MaxBytes = 256 << 20;

    /// <summary>The levels are gains in dB, since they come from responses, and not powers in dBm.</summary>
    public bool InDb { get; init; }

    public static MeasurementLog Read(string path, LogColumns columns, bool needsReadings)
    {
        var text = InputFile.ReadText(path, MaxBytes);
        return text.TrimStart().StartsWith('{')
            ? FromRecording(text, path)
            : MeasurementTable.Parse(text, path, columns, needsReadings);
    }

    /// <summary>Checks that all rows are patterns of one surface.</summary>
    public byte[][] Patterns(int phaseBits, int? elements)
    {
        // Without a prefix, a long word of small digits is a list of states; any other digit shows the column to be hex.
        var digitsAreStates = Rows.All(row =>
            PatternText.Words(row.Pattern) is [var word]
            && word.All(digit => digit >= '0' && digit - '0' < Math.Min(10, 1 << phaseBits))
        );
        elements ??= Elements;
        return
        [
            .. Rows.Select(row =>
            {
                var states = PatternText.Parse(row.Pattern, row.Where, phaseBits, elements, digitsAreStates);
                elements = states.Length;
                return states;
            }),
        ];
    }

    private static MeasurementLog FromRecording(string text, string path)
    {
        var (rows, notes, lines) = (new List<LogRow>(), new List<string>(), text.Split('\n'));
        (int? Bits, int? Elements, bool InDb) kind = default;
        foreach (var (index, line) in lines.Index().Where(line => line.Item.Trim('\0', ' ').Length > 0))
        {
            var where = $"{path}, line {index + 1}";
            if (index == lines.Length - 1 && index > 0 && !IsJson(line))
            {
                notes.Add($"{where} is cut short, as after a power cut, and is left out.");
                continue;
            }

            var entry = LenientJson.Parse(line, path, index + 1);
            FormatVersion.Require(entry.Find("version")?.AsNumber(), RecordingWriter.FormatVersion, where);

            // Readings of a held pattern repeat it many times while the channel drifts.
            if (
                entry.Find("type")?.ToString() != "reading"
                || entry.Find("purpose")?.ToString() == nameof(Control.ReadingPurpose.Watch)
            )
            {
                continue;
            }

            var power = entry.Find("powerDbm")?.AsNumber();
            var next = (
                (int?)entry.Find("phaseBits")?.AsNumber(),
                (int?)entry.Find("elements")?.AsNumber(),
                power is null
            );
            if (next != kind && rows.Count > 0)
            {
                notes.Add(
                    $"The surface or the kind of reading changes at {where}, so the {rows.Count} readings before it are left out."
                );
                rows.Clear();
            }

            kind = next;
            var reading =
                Only("re") is { } real && Only("im") is { } imaginary
                    ? Reading.OfResponse([new Complex(real, imaginary)], LinkShape.Scalar)
                    : Reading.OfPower(power ?? entry.Find("gainDb")?.AsNumber() ?? double.NaN);
            rows.Add(
                new(
                    where,
                    PatternText.FromJson(
                        entry.Find("states")
                            ?? throw new InputException($"{where}: the reading has no states. Remove the line.")
                    ),
                    reading
                )
            );

            double? Only(string name) =>
                entry.Find(name) is { ValueKind: System.Text.Json.JsonValueKind.Array } values
                && values.GetArrayLength() == 1
                    ? values[0].AsNumber()
                    : null;
        }

        return rows.Count > 0
            ? new(rows, kind.Bits, kind.Elements, notes) { InDb = kind.InDb }
            : throw new InputException(
                $"{path}: the recording holds no readings of a training or a sweep. Record one of those, or name another file."
            );
    }

    private static bool IsJson(string line)
    {
        try
        {
            LenientJson.Parse(line, "");
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
