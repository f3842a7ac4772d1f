using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <param name="Labels">The cells of the codebook's other columns, in the order of its LabelNames.</param>
public sealed record CodebookEntry(string Where, byte[] States, IReadOnlyList<string> Labels);

/// <summary>A list of patterns for one surface, from text, JSON, .mat, .npy or .npz.</summary>
/// <param name="Description">How the file was read, for the user to check.</param>
public sealed record Codebook(
    string Source,
    int PhaseBits,
    IReadOnlyList<CodebookEntry> Entries,
    IReadOnlyList<string> LabelNames,
    string Description,
    IReadOnlyList<string> Warnings
)
{
    private const string IfNumbers = "Give the patterns themselves, and write 0x before hex.";

    /// <summary>The width of the grid, where the file says so.</summary>
    public int? Columns { get; private init; }

    /// <summary>False where the patterns were found by their look alone.</summary>
    public bool HasHeader { get; private init; }

    public IReadOnlyList<string> Notes => [$"{Description}.", .. Warnings];

    public int Elements => Entries[0].States.Length;

    /// <param name="phaseBits">Null takes what the file says, or else 1.</param>
    /// <param name="elements">Null takes what the file says, or else the patterns' length.</param>
    public static Codebook Read(string path, int? phaseBits, int? elements) =>
        Read(TableFile.Open(path), new PatternHints(phaseBits, elements));

    internal static Codebook Read(TableFile file, PatternHints hints)
    {
        var table = file.ToTable(hints, header => PatternColumns.AreNamedIn(header, hints.Column));
        var columns = table is null ? null : PatternColumns.Find(table, hints);
        var isPlainText = file.Text is not null && table is not { IsFromCells: true };
        if (isPlainText && (columns is null || IsUnlabelled(columns, hints)))
        {
            return FromLines(file, hints) with { Warnings = table?.Warnings ?? [] };
        }

        return FromTable(
            file.Source,
            columns
                ?? throw new InputException(
                    $"{file.Source}: no column of patterns was recognised among {table!.Header.List()}. "
                        + "Call it 'pattern'."
                ),
            hints
        );
    }

    /// <summary>Each whole line is a pattern, or a faulty one.</summary>
    private static bool IsUnlabelled(PatternColumns columns, PatternHints hints) =>
        !columns.Table.Header.IsNamed
        && columns.Columns.Length > 1
        && !columns.AreParts
        && columns.Columns.Length != (hints.Elements ?? columns.Columns.Length);

    private static bool IsNumberOrEmpty(string cell) => cell.Length == 0 || Numbers.TryParse(cell, out _);

    /// <summary>A label goes into tables whose numbers have a point, whatever the spreadsheet's language was.</summary>
    private static string WithPoint(string number) =>
        number.Contains(',') && Numbers.TryParse(number, out var value) ? $"{value}" : number;

    private static Codebook FromLines(TableFile file, PatternHints hints)
    {
        var header = TableHeader.Numbered(1);
        var rows = PatternFile
            .DataLines(file.Text!)
            .Select(line => new TableRow($"{file.Source}, line {line.Number}", header, [line.Text]))
            .ToArray();
        return rows.Length > 0
            ? FromTable(file.Source, new PatternColumns(new Table(header, rows), [0]), hints)
            : throw new InputException($"{file.Source}: holds no patterns. Write one per line.");
    }

    private static Codebook FromTable(string source, PatternColumns columns, PatternHints hints)
    {
        var table = columns.Table;
        var header = table.Header;
        var surface = StatedSurface.Of(table, source, hints);
        var read = columns.Read(table.Rows, surface, hints.FirstState, IfNumbers);
        var labels = Enumerable
            .Range(0, header.Names.Count)
            .Except([.. columns.Columns, .. StatedSurface.ColumnsOf(table)])
            .Where(column => column != header.Find("hex") && table.Column(column).Any(cell => cell.Length > 0))
            .ToArray();
        var numeric = labels.Where(column => table.Column(column).All(IsNumberOrEmpty)).ToHashSet();
        var entries = table.Rows.Zip(read.Patterns, (row, states) =>
            new CodebookEntry(
                row.Where,
                states,
                Array.ConvertAll(labels, column =>
                    numeric.Contains(column) ? WithPoint(row.Cell(column)) : row.Cell(column)
                )
            )
        );
        var names = Array.ConvertAll(labels, column =>
            header.IsNamed && header.Names[column].Length > 0 ? header.Names[column] : $"column{column + 1}"
        );
        var taken =
            $"{source}: {table.Rows.Count} pattern(s) of {read.Patterns[0].Length} elements"
            + $"{(header.Names.Count > 1 || header.IsNamed ? $" in {columns.Title}" : "")}"
            + $"{(table.Layout is null ? "" : $" ({table.Layout})")}, read as {read.Notation}";
        return new(source, surface.PhaseBits, [.. entries], names, taken, table.Warnings)
        {
            Columns = surface.Columns,
            HasHeader = header.IsNamed,
        };
    }
}
