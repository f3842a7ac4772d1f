using System.Text.Json;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>
/// One pattern as a user saved it: JSON, hex, a list or grid of states, or a table with a column of them.
/// </summary>
public static class PatternFile
{
    public const int MaxBytes = 64 << 20;

    private static readonly string[] StateColumns = ["state", "states"];

    public static byte[] Parse(string text, string source, int phaseBits, int elements)
    {
        if (text.TrimStart() is ['{' or '/', ..])
        {
            return FromJson(LenientJson.Parse(text, source), source, phaseBits, elements);
        }

        var states = Table.TryParse(text, source, header => header.Find(StateColumns) is not null) is { } table
            ? string.Join(' ', InOrder(table).Select(row => row.Text(table.Header.Find(StateColumns)!.Value)))
            : string.Join('\n', DataLines(text).Select(line => line.Text));
        return PatternText.Parse(states, source, phaseBits, elements);
    }

    public static byte[] FromJson(JsonElement root, string source, int phaseBits, int elements)
    {
        FormatVersion.Require(root.Find("version")?.AsNumber(), 1, source);
        if (root.Find("phaseBits")?.AsNumber() is { } bits && bits != phaseBits)
        {
            throw new InputException(
                $"{source}: the pattern is for {bits} phase bit(s), but the surface has {phaseBits}, "
                    + "so its states would mean other phases. Make one for this surface."
            );
        }

        var states = Read(root.ValueKind == JsonValueKind.Array ? root : root.Find("states"));
        var hex = Read(root.Find("hex"));
        if (states is not null && hex is not null && !states.AsSpan().SequenceEqual(hex))
        {
            throw new InputException(
                $"{source}: 'states' and 'hex' disagree, first at element {states.AsSpan().CommonPrefixLength(hex)}. "
                    + "Give only the one that you mean."
            );
        }

        return states
            ?? hex
            ?? Read(root.Find("pattern"))
            ?? throw new InputException($"{source}: holds no pattern. Write it as {{\"states\": [0, 1, ...]}}.");

        byte[]? Read(JsonElement? member) =>
            member is not { } value ? null
            : value.ValueKind is JsonValueKind.Array or JsonValueKind.String
                ? PatternText.Parse(
                    PatternText.FromJson(value),
                    source,
                    phaseBits,
                    elements,
                    isList: value.ValueKind == JsonValueKind.Array
                )
            : throw new InputException(
                $"{source}: holds no pattern in {UserText.Quote(value.GetRawText())}. "
                    + "Write states as a list, and hex in quotes."
            );
    }

    /// <summary>Without blank lines, comments, and any title or header above the first line of numbers.</summary>
    internal static (int Number, string Text)[] DataLines(string text)
    {
        var lines = text.Split('\n')
            .Select((line, index) => (Number: index + 1, Text: line.Trim()))
            .Where(line => PatternText.Words(line.Text) is [var first, ..] && !Comments.BeginAt(first))
            .ToArray();
        return lines[Math.Max(0, Array.FindIndex(lines, line => IsData(line.Text)))..];
    }

    /// <summary>
    /// A row of numbers whose first cell is spoilt is data too, so that it is reported and not taken for a title.
    /// </summary>
    private static bool IsData(string line) =>
        PatternText.PrintedWords(line) switch
        {
            [] => false,
            _ when PatternText.LooksLikeOne(line) => true,
            [var first, ..] when PatternText.HexDigits(first) is not null || Numbers.TryParse(first, out _) => true,
            [var only] => only.All(char.IsAsciiHexDigit),
            var words => words.Length > 3 && words.Skip(1).All(word => Numbers.TryParse(word, out _)),
        };

    /// <summary>A sheet that was sorted by another column still means the same pattern.</summary>
    private static IEnumerable<TableRow> InOrder(Table table)
    {
        int[] keys =
            table.Header.Find("element", "index") is { } element ? [element]
            : table.Header.Find("row") is { } row && table.Header.Find("column", "col") is { } column ? [row, column]
            : [];
        var places = table
            .Rows.Select(row =>
                (Row: row, Place: keys.Aggregate(0.0, (place, key) => place * Limits.MaxElements + row.Number(key)))
            )
            .OrderBy(entry => entry.Place)
            .ToArray();
        return
            keys.Length > 0
            && places.Zip(places.Skip(1)).FirstOrDefault(pair => pair.First.Place == pair.Second.Place).Second.Row
                is { } twin
            ? throw new InputException(
                $"{twin.Where}: this element is already on an earlier line. Give each element once."
            )
            : places.Select(entry => entry.Row);
    }
}
