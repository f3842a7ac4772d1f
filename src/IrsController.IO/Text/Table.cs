using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using IrsController.Beamforming;

namespace IrsController.IO.Text;

/// <summary>
/// A table as a lab saved it. The header is the first row, under any delimiter, that has the columns the caller needs;
/// so titles above it, and commas that are decimal marks, do no harm.
/// </summary>
internal sealed class Table
{
    private const int HeaderSearchRows = 100;
    private static readonly string[] Delimiters = ["\t", ";", ",", "|"];

    private Table(TableHeader header, IReadOnlyList<TableRow> rows) => (Header, Rows) = (header, rows);

    public TableHeader Header { get; }

    public IReadOnlyList<TableRow> Rows { get; }

    /// <param name="needed">Says what the header must hold and how to supply it, for the error.</param>
    public static Table Parse(string text, string source, Func<TableHeader, bool> isHeader, string needed) =>
        TryParse(text, source, isHeader)
        ?? throw new InputException(
            $"{source}: no header row was found; the file begins {UserText.Quote(text.TrimStart().Split('\n')[0])}. {needed}"
        );

    public static Table? TryParse(string text, string source, Func<TableHeader, bool> isHeader)
    {
        // A header of one column also "matches" under every wrong delimiter, so the widest match wins.
        var (delimiter, headerLine, header) = Delimiters
            .SelectMany(delimiter =>
                Split(text, delimiter)
                    .Take(HeaderSearchRows)
                    .Select(row => (delimiter, row.Line, Header: new TableHeader(row.Cells)))
                    .Where(found => isHeader(found.Header))
                    .Take(1)
            )
            .OrderByDescending(found => found.Header.Names.Count)
            .FirstOrDefault();
        if (header is null)
        {
            return null;
        }

        var rows = new List<TableRow>();
        foreach (
            var (line, cells) in Split(text, delimiter)
                .Where(row =>
                    row.Line > headerLine && !Comments.BeginAt(row.Cells[0]) && !row.Cells.SequenceEqual(header.Names)
                )
        )
        {
            rows.Add(new TableRow($"{source}, line {line}", header, cells));
            if (cells.Length > header.Names.Count)
            {
                throw new InputException(
                    $"{rows[^1].Where}: has {cells.Length} cells but the header has {header.Names.Count}. "
                        + $"Put quotes round any value that holds {UserText.Quote(delimiter)}, or save with another delimiter."
                );
            }
        }

        return rows.Count > 0
            ? new Table(header, rows)
            : throw new InputException($"{source}: has a header but no rows. Add the data below it.");
    }

    /// <summary>The rows that are not blank, without their trailing empty cells.</summary>
    private static IEnumerable<(int Line, string[] Cells)> Split(string text, string delimiter)
    {
        using var parser = new CsvParser(
            new StringReader(text),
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
            var cells = Array.ConvertAll(parser.Record!, cell => cell.Trim());
            var used = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
            if (used > 0)
            {
                yield return (parser.RawRow, cells[..used]);
            }
        }
    }
}

internal sealed class TableHeader(IReadOnlyList<string> names)
{
    private readonly string[] folded = [.. names.Select(UserText.Fold)];

    public IReadOnlyList<string> Names => names;

    /// <summary>The column of the first of these names that the header has. Case, spacing and punctuation are ignored.</summary>
    public int? Find(params IEnumerable<string> wanted) =>
        wanted
            .Select(name => Array.IndexOf(folded, UserText.Fold(name)))
            .Where(column => column >= 0)
            .Cast<int?>()
            .FirstOrDefault();

    public bool Repeats(int column) => folded.Count(name => name == folded[column]) > 1;
}

/// <param name="Where">The file and line, for errors.</param>
internal sealed record TableRow(string Where, TableHeader Header, string[] Cells)
{
    public string Text(int column) =>
        Header.Repeats(column)
            ? throw new InputException(
                $"{Where}: the header has two columns called {UserText.Quote(Header.Names[column])}. Rename one of them."
            )
            : Cells.ElementAtOrDefault(column) ?? "";

    /// <param name="unit">May follow the number in the cell.</param>
    public double Number(int column, string unit = "") =>
        Numbers.TryParse(
            unit.Length == 0 ? Text(column) : Regex.Replace(Text(column), $"{unit}$", "", RegexOptions.IgnoreCase),
            out var value
        )
            ? value
            : throw new InputException(
                $"{Where}: {UserText.Quote(Header.Names[column])} is {(Text(column).Length == 0 ? "empty" : UserText.Quote(Text(column)))}, "
                    + "which is not a finite number. Correct the cell or remove the row."
            );
}
