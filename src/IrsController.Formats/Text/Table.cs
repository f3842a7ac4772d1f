using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>
/// A table as a lab saved it. The header is the first row, under any delimiter, that has the columns the caller needs;
/// so titles above it, and commas that are decimal marks, do no harm.
/// </summary>
internal sealed record Table(TableHeader Header, IReadOnlyList<TableRow> Rows)
{
    private const int HeaderSearchRows = 100;

    /// <summary>Sentences on what was left out.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>For a table made of arrays: which axis became its rows.</summary>
    public string? Layout { get; init; }

    /// <summary>Its rows come from arrays or JSON values, and are not lines of text.</summary>
    public bool IsFromCells { get; private init; }

    /// <param name="needed">Says what the header must hold and how to supply it, for the error.</param>
    public static Table Parse(string text, string source, Func<TableHeader, bool> isHeader, string needed)
    {
        if (TryParse(text, source, isHeader) is { } table)
        {
            return table;
        }

        var guessed = Guess(text, source, isHeader);
        if (guessed is { Header.IsNamed: true } && isHeader(guessed.Header))
        {
            return guessed;
        }

        var cause =
            guessed is { Header.IsNamed: true } ? $"its columns are {guessed.Header.List()}"
            : string.IsNullOrWhiteSpace(text) ? "is empty"
            : $"no header row was found; the file begins {UserText.Quote(text.TrimStart().Split('\n', 2)[0])}";
        throw new InputException($"{source}: {cause}. {needed}");
    }

    public static Table? TryParse(string text, string source, Func<TableHeader, bool> isHeader)
    {
        // A header of one column also "matches" under every wrong delimiter, so the widest match wins.
        var (delimiter, headerLine, header) = DelimitedText
            .Delimiters.SelectMany(delimiter =>
                DelimitedText
                    .Split(text, delimiter)
                    .Take(HeaderSearchRows)
                    .Select(row => (delimiter, row.Line, Header: new TableHeader(row.Cells)))
                    .Where(found => isHeader(found.Header))
                    .Take(1)
            )
            .OrderByDescending(found => found.Header.Names.Count)
            .FirstOrDefault();
        return header is null ? null : FromText(text, source, delimiter, header, headerLine + 1);
    }

    /// <summary>Reads a table whose header is unknown or absent. Null if the text has no rows of values.</summary>
    /// <param name="isHeader">Recognises a header that is written as a comment, as numpy.savetxt does.</param>
    /// <param name="largestValue">Up to this, a first row of 0, 1, 2... may be data, and not pandas' names.</param>
    public static Table? Guess(
        string text,
        string source,
        Func<TableHeader, bool>? isHeader = null,
        int largestValue = byte.MaxValue
    ) =>
        TableLayout.Find(text, isHeader ?? (_ => false), largestValue) is { } layout
            ? FromText(text, source, layout.Delimiter, layout.Header, layout.FirstLine)
            : null;

    /// <summary>A table that was not text. Its rows are numbered from 1.</summary>
    public static Table FromCells(string source, TableHeader header, IEnumerable<string[]> rows) =>
        new(header, [.. rows.Select((cells, index) => new TableRow($"{source}, row {index + 1}", header, cells))])
        {
            IsFromCells = true,
        };

    public Table Where(Func<TableRow, bool> keeps) => this with { Rows = [.. Rows.Where(keeps)] };

    public IEnumerable<string> Column(int column) => Rows.Select(row => row.Cell(column));

    /// <summary>A sentence that lets the user choose among them.</summary>
    public string ListColumns() =>
        Header.IsNamed
            ? $"The columns are {Header.List()}."
            : $"It has no header, and {Header.Names.Count} column(s) that begin "
                + $"{new TableHeader(Rows[0].Cells).List()}.";

    /// <summary>For a flag that names none of its columns.</summary>
    public InputException NoColumn(string source, string typed, string flag) =>
        new($"{source}: has no column {UserText.Quote(typed)} for {flag}. {ListColumns()}");

    /// <summary>A column that has one value throughout, such as phase_bits. Null where it is absent or empty.</summary>
    public int? Constant(string name)
    {
        if (Header.Find(name) is not { } column)
        {
            return null;
        }

        var filled = Rows.Where(row => row.Text(column).Length > 0).ToArray();
        return filled.FirstOrDefault(row => row.Number(column) != filled[0].Number(column)) is { } odd
                ? throw new InputException(
                    $"{odd.Where}: {name} differs from the first row's. Keep one surface in a table."
                )
            : filled.Length == 0 ? null
            : (int)filled[0].Number(column);
    }

    private static Table FromText(string text, string source, string delimiter, TableHeader header, int firstLine)
    {
        var rows = new List<TableRow>();
        foreach (var (line, cells) in DelimitedText.Split(text, delimiter))
        {
            if (line < firstLine || Comments.BeginAt(cells[0]) || (header.IsNamed && cells.SequenceEqual(header.Names)))
            {
                continue;
            }

            rows.Add(new TableRow($"{source}, line {line}", header, cells));
            if (cells.Length > header.Names.Count)
            {
                throw new InputException(
                    $"{rows[^1].Where}: has {cells.Length} cells but "
                        + $"{(header.IsNamed ? "the header has" : "the first rows have")} {header.Names.Count}. "
                        + $"Put quotes round any value that holds {UserText.Quote(delimiter)}, "
                        + "or save with another delimiter."
                );
            }
        }

        return rows.Count > 0
            ? new Table(header, rows)
            : throw new InputException($"{source}: has a header but no rows. Add the data below it.");
    }
}

internal sealed class TableHeader
{
    private const int ListedNames = 20;

    private readonly string[] folded;
    private readonly ILookup<string, int> columnsOfName;

    public TableHeader(IReadOnlyList<string> names)
    {
        Names = names;
        folded = [.. names.Select(UserText.Fold)];
        columnsOfName = Enumerable.Range(0, folded.Length).ToLookup(column => folded[column]);
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>False for a table without a header, whose columns go by their numbers from 1.</summary>
    public bool IsNamed { get; private init; } = true;

    public static TableHeader Numbered(int columns) =>
        new([.. Enumerable.Range(1, columns).Select(number => $"{number}")]) { IsNamed = false };

    /// <summary>
    /// The column of the first of these names that it has. Case, spacing and punctuation are ignored.
    /// </summary>
    public int? Find(params IEnumerable<string> wanted) =>
        wanted.SelectMany(name => columnsOfName[UserText.Fold(name)]).Cast<int?>().FirstOrDefault();

    /// <summary>The column that a user means by a name, or by a number from 1.</summary>
    public int? FindTyped(string typed) =>
        int.TryParse(typed, out var number) && number >= 1 && number <= Names.Count ? number - 1 : Find(typed);

    public bool Repeats(int column) => folded[column].Length > 0 && columnsOfName[folded[column]].Count() > 1;

    /// <summary>The column as a message calls it.</summary>
    public string Title(int column) =>
        IsNamed && Names[column].Length > 0 ? UserText.Quote(Names[column]) : $"column {column + 1}";

    public string List() =>
        string.Join(", ", Names.Take(ListedNames).Select(UserText.Quote))
        + (Names.Count > ListedNames ? $", ... {UserText.Quote(Names[^1])}" : "");
}

/// <param name="Where">The file and line, for errors.</param>
internal sealed record TableRow(string Where, TableHeader Header, string[] Cells)
{
    /// <summary>By column: the whole response of several antennas or subcarriers, whose gain is in the cell.</summary>
    public IReadOnlyDictionary<int, Reading>? Responses { get; init; }

    public string Cell(int column) => column < Cells.Length ? Cells[column] : "";

    /// <summary>The cell of a column that was chosen by its name, which must therefore be its own.</summary>
    public string Text(int column) =>
        Header.Repeats(column)
            ? throw new InputException(
                $"{Where}: the header has two columns called {Header.Title(column)}. Rename one of them."
            )
            : Cell(column);

    /// <param name="unit">May follow the number in the cell.</param>
    public double Number(int column, string unit = "") =>
        Numbers.TryParse(
            unit.Length == 0 ? Text(column) : Regex.Replace(Text(column), $"{unit}$", "", RegexOptions.IgnoreCase),
            out var value
        )
            ? value
            : throw new InputException(
                $"{Where}: {Describe(column)}, which is not a finite number. Correct the cell or remove the row."
            );

    public string Describe(int column) =>
        $"{Header.Title(column)} is {(Cell(column).Length == 0 ? "empty" : UserText.Quote(Cell(column)))}";
}
