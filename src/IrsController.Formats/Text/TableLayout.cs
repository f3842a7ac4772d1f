using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>A table's delimiter, header and first line of data, told from the look of its cells alone.</summary>
internal sealed partial record TableLayout(string Delimiter, TableHeader Header, int FirstLine)
{
    private const int SampleRows = 200;

    public static TableLayout? Find(
        string text,
        Func<TableHeader, bool> isHeader,
        int largestValue,
        string? typedDelimiter
    )
    {
        var delimiter = typedDelimiter
            ?? DelimitedText.Delimiters.Append(DelimitedText.Blanks).FirstOrDefault(Parts)
            ?? "\t";
        var rows = Sample(delimiter);
        var body = Array.FindAll(rows, HasValues);
        if (body.Length == 0)
        {
            return null;
        }

        var valueColumns = Enumerable
            .Range(0, body[^1].Cells.Length)
            .Where(column =>
                2 * body.Count(row => column < row.Cells.Length && IsValue(row.Cells[column])) > body.Length
            )
            .ToArray();
        var first = Array.FindIndex(rows, row => HasValues(row) && IsData(row, valueColumns));
        if (first < 0)
        {
            return null;
        }

        var counts = first + 1 < rows.Length && CountsColumns(rows[first], rows[first + 1], largestValue);
        first += counts ? 1 : 0;
        var widths = rows[first..].Where(HasValues).Select(row => row.Cells.Length).DefaultIfEmpty(1).ToArray();
        var header = first > 0 ? HeaderOf(rows[first - 1], widths.Min(), isHeader, counts) : null;
        return new TableLayout(delimiter, header ?? TableHeader.Numbered(widths.Max()), rows[first].Line);

        TextRow[] Sample(string candidate) => [.. DelimitedText.Split(text, candidate).Take(SampleRows)];

        bool Parts(string candidate)
        {
            var lines = Sample(candidate).Where(row => !Comments.IsComment(row.Cells)).ToArray();
            var lastHalf = lines[(lines.Length / 2)..];
            return 2 * lastHalf.Count(row => row.Cells.Length > 1 && HasValues(row)) > lastHalf.Length;
        }
    }

    public static bool IsValue(string cell) =>
        Numbers.TryParse(cell, out _) || Value().IsMatch(Printed.Bare(cell)) || PatternText.LooksLikeOne(cell);

    private static bool HasValues(TextRow row) => !Comments.IsComment(row.Cells) && row.Cells.Any(IsValue);

    /// <summary>A row with a spoilt cell is data too, so that it is reported and not taken for a title.</summary>
    private static bool IsData(TextRow row, int[] valueColumns) =>
        row.Cells.Any(cell => PatternText.HexDigits(Printed.Bare(cell)) is not null)
        || (valueColumns.Length == 2 && row.Cells.Any(cell => Numbers.TryParse(cell, out var level) && level < 0))
        || 2 * valueColumns.Count(column => column < row.Cells.Length && IsValue(row.Cells[column]))
            > valueColumns.Length
        || (
            row.Cells.Length >= valueColumns.Length - 1
            && row.Cells.All(cell => IsValue(cell) || Printed.IsMissing(cell))
        );

    /// <summary>pandas calls nameless columns 0, 1, 2..., and may have named ones beside them.</summary>
    private static bool CountsColumns(TextRow row, TextRow next, int largestValue)
    {
        var numbered = row.Cells.Index().Where(cell => IsValue(cell.Item)).ToArray();
        var below = numbered.Select(cell => next.Cells.ElementAtOrDefault(cell.Index) ?? "");
        return numbered.Length > 1
            && numbered.Select((cell, count) => cell.Item == $"{count}").All(counts => counts)
            && (numbered.Length - 1 > largestValue || below.Any(cell => !int.TryParse(cell, out _)));
    }

    private static TableHeader? HeaderOf(TextRow row, int width, Func<TableHeader, bool> isHeader, bool counts)
    {
        var isComment = row.Cells[0] is ['#' or '%', ..];
        var header = new TableHeader(
            row.Cells[0] is "#" or "%" && row.Cells.Length > width ? row.Cells[1..] : row.Cells
        );
        var saysNothing = header.Names.All(name => DefaultName().IsMatch(name));
        return header.Names.Count < width || saysNothing || (isComment && !counts && !isHeader(header)) ? null : header;
    }

    [GeneratedRegex(
        @"^[-+\u2212]?[0-9.,]*[0-9](e[-+]?[0-9]+)?( ?(dBm?|[mun\u00B5]?W)| ?[-+][-+ 0-9.e]+[ij])?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Value();

    /// <summary>What pandas, MATLAB, R and Excel call a column that was given no name.</summary>
    [GeneratedRegex("^(|(Var|V|Column ?|Unnamed: )?[0-9]+)$")]
    private static partial Regex DefaultName();
}
