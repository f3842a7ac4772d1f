using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace IrsController.Formats.Text;

internal readonly record struct TextRow(int Line, string[] Cells);

/// <summary>Cuts text into cells.</summary>
internal static partial class DelimitedText
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const string Blanks = " ";

    /// <summary>The rarest within a cell comes first.</summary>
    public static IReadOnlyList<string> Delimiters { get; } = ["\t", ";", "|", ","];

    /// <summary>The rows that are not blank, without their trailing empty cells.</summary>
    public static IEnumerable<TextRow> Split(string text, string delimiter) => Split(new StringReader(text), delimiter);

    /// <summary>The same, row by row as they are read. They can be gone through once.</summary>
    public static IEnumerable<TextRow> Split(TextReader text, string delimiter) =>
        (delimiter == Blanks ? SplitAtBlanks(text) : SplitAt(text, delimiter))
            .Select(row => row with { Cells = Tidy(JoinBrackets(Unwrapped(row.Cells), delimiter)) })
            .Where(row => row.Cells.Length > 0);

    /// <summary>
    /// A whole row that was printed as a tuple or a list, such as ('0xF0', -53.1), loses its brackets.
    /// </summary>
    private static string[] Unwrapped(string[] cells)
    {
        var depth = 0;
        var isWrapped =
            cells is [['(' or '[', ..], .., [.., ')' or ']']]
            && cells.Any(cell => !PatternText.IsStateWord(Printed.Bare(cell)));
        foreach (var cell in isWrapped ? cells[..^1] : [])
        {
            depth += cell.Count(letter => letter is '(' or '[') - cell.Count(letter => letter is ')' or ']');
            isWrapped &= depth > 0;
        }

        return isWrapped ? [cells[0][1..], .. cells[1..^1], cells[^1][..^1]] : cells;
    }

    private static string[] Tidy(string[] cells)
    {
        var trimmed = Array.ConvertAll(cells, cell => cell.Trim());
        return trimmed[..(Array.FindLastIndex(trimmed, cell => cell.Length > 0) + 1)];
    }

    private static IEnumerable<TextRow> SplitAt(TextReader text, string delimiter)
    {
        using var parser = new CsvParser(
            text,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                BadDataFound = null,
                TrimOptions = TrimOptions.Trim,
                WhiteSpaceChars = [' '],
            }
        );
        while (parser.Read())
        {
            yield return new TextRow(parser.RawRow, parser.Record!);
        }
    }

    private static IEnumerable<TextRow> SplitAtBlanks(TextReader reader)
    {
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            yield return new TextRow(number, [.. BlankSeparated().Matches(line).Select(cell => cell.Value.Trim('"'))]);
        }
    }

    /// <summary>A script that prints a list into a row puts no quotes round it.</summary>
    private static string[] JoinBrackets(string[] cells, string delimiter)
    {
        if (!Array.Exists(cells, cell => Depth(cell) > 0))
        {
            return cells;
        }

        var joined = new List<string>();
        var start = 0;
        var depth = 0;
        for (var end = 0; end < cells.Length; end++)
        {
            depth = Math.Max(0, depth + Depth(cells[end]));
            if (depth == 0)
            {
                joined.Add(string.Join(delimiter, cells[start..(end + 1)]));
                start = end + 1;
            }
        }

        return [.. joined, .. cells[start..]];
    }

    private static int Depth(string cell) => cell.AsSpan().Count('[') - cell.AsSpan().Count(']') + ListDepth(cell);

    /// <summary>Round brackets count beside a number only, since a remark such as ":(" closes nothing.</summary>
    private static int ListDepth(string cell) =>
        cell.AsSpan().ContainsAny('(', ')') && cell.AsSpan().ContainsAnyInRange('0', '9')
            ? cell.AsSpan().Count('(') - cell.AsSpan().Count(')')
            : 0;

    [GeneratedRegex("\"[^\"]*\"|\\S+(?: +dBm?\\b)?")]
    private static partial Regex BlankSeparated();
}
