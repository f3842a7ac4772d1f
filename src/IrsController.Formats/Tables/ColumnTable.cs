using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Tables joined by their columns' names, and kept as numbers, so that millions of rows fit.</summary>
public sealed class ColumnTable
{
    public const int MaxRows = 10_000_000;

    /// <summary>A larger text is read row by row, with the layout that its beginning shows.</summary>
    private const int WholeFileBytes = 16 << 20;
    private const int HeadBytes = 4 << 20;
    private const int MaxCells = 200_000_000;

    private readonly List<TableColumn> columns = [];
    private readonly List<string> warnings = [];

    /// <param name="isWanted">By a column's name. Others are not kept.</param>
    public ColumnTable(IReadOnlyList<string> paths, RowFilter filter, Func<string, bool> isWanted)
    {
        var names =
            paths.Select(Path.GetFileName).Distinct().Count() == paths.Count
                ? paths.Select(path => Path.GetFileName(path))
                : paths;
        foreach (var (path, name) in paths.Zip(names))
        {
            var (head, rows) = Open(path);
            var before = Rows;
            Add(head.Header, filter.Apply(head, rows, path), isWanted);
            Files.Fill(Rows - before, name);
            warnings.AddRange(head.Warnings);
            if (Rows == 0 && Files.Words.Count == paths.Distinct().Count())
            {
                throw filter.NoRows(head, path);
            }
        }
    }

    public int Rows { get; private set; }

    public IReadOnlyList<TableColumn> Columns => columns;

    /// <summary>The file that each row came from.</summary>
    public TableColumn Files { get; } = new("file");

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Ignores case, spacing and punctuation.</summary>
    public TableColumn? Find(string name) =>
        columns.Find(column => column.Name == name)
        ?? columns.Find(column => UserText.Fold(column.Name) is { Length: > 0 } own && own == UserText.Fold(name));

    public string ListColumns() => new TableHeader([.. columns.Select(column => column.Name)]).List();

    /// <summary>Columns with a name that labs give to a received level, the likeliest first.</summary>
    public IEnumerable<TableColumn> LevelColumns() =>
        LevelColumn
            .Names.Select(Find)
            .OfType<TableColumn>()
            .Concat(columns.Where(column => PowerUnit.Ending(column.Name) is not null))
            .Distinct();

    private static (Table Head, IEnumerable<TableRow> Rows) Open(string path)
    {
        using var stream = InputFile.Open(path);
        if (stream.CanSeek && stream.Length > WholeFileBytes && Streamed(stream, path) is { } large)
        {
            return large;
        }

        var table = TableFile.Open(path).ToTable(new(null, null), IsHeader)
            ?? throw new InputException($"{path}: holds no rows of numbers. Name a table, such as a sweep's.");
        return (table, table.Rows);
    }

    /// <summary>A row of data may have a unit, such as dBm, in a cell of its own.</summary>
    private static bool IsHeader(TableHeader header) =>
        header.Names.Count > 1 && header.Find(LevelColumn.Names) is not null && !header.Names.Any(TableLayout.IsValue);

    /// <summary>Null for anything but delimited text.</summary>
    private static (Table, IEnumerable<TableRow>)? Streamed(Stream stream, string path)
    {
        var bytes = new byte[HeadBytes];
        stream.ReadExactly(bytes);
        var lines = bytes[..(Array.LastIndexOf(bytes, (byte)'\n') + 1)];
        if (
            TableFile.Of(lines, path).Text is not { } text
            || text.TrimStart() is ['{' or '[', ..]
            || TableLayout.Find(text, IsHeader, 0, null) is not { } layout
        )
        {
            return null;
        }

        var notes = new List<string>();
        return (new Table(layout.Header, [.. Rows(new StringReader(text)).Take(1000)]) { Warnings = notes }, All());

        IEnumerable<TableRow> All()
        {
            using var reader = new StreamReader(InputFile.Open(path), TextDecoder.Detect(lines));
            var comments = 0;
            foreach (var row in Rows(reader))
            {
                if (Comments.IsComment(row.Cells))
                {
                    comments++;
                }
                else
                {
                    yield return row;
                }
            }

            notes.AddRange(
                comments == 0 ? [] : [$"{path}: {comments} line(s) that begin with # are left out as comments."]
            );
        }

        IEnumerable<TableRow> Rows(TextReader reader) =>
            DelimitedText
                .Split(reader, layout.Delimiter)
                .Where(row => row.Line >= layout.FirstLine && !row.Cells.SequenceEqual(layout.Header.Names))
                .Select(row =>
                    row.Cells.Length <= layout.Header.Names.Count || Comments.IsComment(row.Cells)
                        ? new TableRow(path, layout.Header, row.Cells)
                        : throw new InputException(
                            $"{path}, line {row.Line}: has more cells than the header. Correct or remove it."
                        )
                );
    }

    private void Add(TableHeader header, IEnumerable<TableRow> rows, Func<string, bool> isWanted)
    {
        var own = new List<(int Place, TableColumn Column)>();
        foreach (var (place, name) in header.Names.Index().Where(each => each.Item != "" && isWanted(each.Item)))
        {
            var column = Find(name);
            if (column is null || own.Exists(each => each.Column == column))
            {
                column = new(column is null ? name : $"{name} ({place + 1})");
                column.Fill(Rows, "");
                columns.Add(column);
            }

            own.Add((place, column));
        }

        var before = Rows;
        foreach (var row in rows)
        {
            Rows++;
            if (Rows > MaxRows || (long)Rows * columns.Count > MaxCells)
            {
                throw new InputException(
                    $"The tables have over {MaxRows} rows or {MaxCells} cells. Take a part with --where."
                );
            }

            foreach (var (place, column) in own)
            {
                column.Add(row.Cell(place));
            }
        }

        foreach (var absent in columns.Except(own.Select(each => each.Column)))
        {
            absent.Fill(Rows - before, "");
        }
    }
}
