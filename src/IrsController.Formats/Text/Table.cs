using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>
/// A table as a lab saved it. The header is the first row, under any delimiter, that has the columns the caller needs;
/// so titles above it, and commas that are decimal marks, do no harm.
/// </summary>
internal sealed record Table(TableHeader Header, IReadOnlyList<TableRow> Rows)
{
    private const int HeaderSearchRows = 100;

    /// <summary>Sentences on what was left out, or could be read otherwise.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>For a table made of arrays: which axis became its rows.</summary>
    public string? Layout { get; init; }

    /// <summary>For a table made of arrays: those that have many values for each row.</summary>
    public IReadOnlyList<RowValues> Arrays { get; init; } = [];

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

    public static Table? TryParse(
        string text,
        string source,
        Func<TableHeader, bool> isHeader,
        TextMarks marks = default
    )
    {
        // A header of one column also "matches" under every wrong delimiter, so the widest match wins.
        var (delimiter, headerLine, header) = (marks.Delimiter is { } typed ? [typed] : DelimitedText.Delimiters)
            .SelectMany(delimiter =>
                DelimitedText
                    .Split(text, delimiter)
                    .Take(HeaderSearchRows)
                    .Select(row => (delimiter, row.Line, Header: new TableHeader(row.Cells)))
                    .Where(found => isHeader(found.Header))
                    .Take(1)
            )
            .OrderByDescending(found => found.Header.Names.Count)
            .FirstOrDefault();
        return header is null ? null : FromText(text, source, new(delimiter, header, headerLine + 1), marks);
    }

    /// <summary>Reads a table whose header is unknown or absent. Null if the text has no rows of values.</summary>
    /// <param name="isHeader">Recognises a header that is written as a comment, as numpy.savetxt does.</param>
    /// <param name="largestValue">Up to this, a first row of 0, 1, 2... may be data, and not pandas' names.</param>
    public static Table? Guess(
        string text,
        string source,
        Func<TableHeader, bool>? isHeader = null,
        int largestValue = byte.MaxValue,
        TextMarks marks = default
    ) =>
        TableLayout.Find(text, isHeader ?? (_ => false), largestValue, marks.Delimiter) is { } layout
            ? FromText(text, source, layout, marks)
            : null;

    /// <summary>A table that was not text. Its rows are numbered from 1.</summary>
    public static Table FromCells(string source, TableHeader header, IEnumerable<string[]> rows) =>
        new(
            header,
            [
                .. rows.Select(
                    (cells, index) => new TableRow($"{source}, row {index + 1}", header, cells) { Index = index }
                ),
            ]
        )
        {
            IsFromCells = true,
        };

    public Table Where(Func<TableRow, bool> keeps) => this with { Rows = [.. Rows.Where(keeps)] };

    public IEnumerable<string> Column(int column) => Rows.Select(row => row.Cell(column));

    /// <summary>A sentence that lets the user choose among them.</summary>
    public string ListColumns() =>
        Header.IsNamed
            ? $"The columns are {new TableHeader([.. Arrays.Select(array => array.Name), .. Header.Names]).List()}."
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

    private static Table FromText(string text, string source, TableLayout layout, TextMarks marks)
    {
        var (delimiter, header, firstLine) = layout;
        var notes = new List<string>();
        var rows = new List<TableRow>();
        var body = DelimitedText
            .Split(text, delimiter)
            .Where(row => row.Line >= firstLine && !(header.IsNamed && row.Cells.SequenceEqual(header.Names)));
        foreach (var (line, cells) in Comments.Remove([.. body], source, notes))
        {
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

        notes.AddRange(marks.RemoveThousands(rows, header, source));
        return rows.Count > 0
            ? new Table(header, rows) { Warnings = notes }
            : throw new InputException($"{source}: has a header but no rows. Add the data below it.");
    }
}
