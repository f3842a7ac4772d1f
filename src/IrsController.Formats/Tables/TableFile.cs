using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>What is known beforehand of the patterns in a file.</summary>
/// <param name="Column">The name or number of their column, as the user typed it.</param>
public sealed record PatternHints(int? PhaseBits, int? Elements, string? Column = null)
{
    /// <summary>The file may hold a codebook's numbers or names in their place.</summary>
    public bool AreKeys { get; init; }

    /// <summary>What the lowest state is called, where the user says so.</summary>
    public int? FirstState { get; init; }

    public TextMarks Marks { get; init; }

    /// <summary>The file is a log, whose further arrays may be its readings.</summary>
    internal bool HasReadings { get; init; }

    /// <summary>The number of patterns is likely one of these, by the file that goes with this one.</summary>
    internal long[] LikelyRows { get; init; } = [];

    public int LargestState => (1 << (PhaseBits ?? 1)) - 1;
}

/// <summary>A file of patterns, in any format, as one table.</summary>
/// <param name="Text">Null for arrays.</param>
public sealed partial record TableFile(string Source, byte[] Content, string? Text)
{
    private const int NewestVersion = 1;
    private const int MaxBytes = 256 << 20;

    public bool IsRecording => Text is not null && RecordingTable.IsRecording(Text);

    public static TableFile Open(string path)
    {
        using var stream = InputFile.Open(path);
        return Of(InputFile.ReadBytes(stream, path, MaxBytes), path);
    }

    public static TableFile Of(byte[] content, string source)
    {
        if (ArrayFile.IsBinary(content.AsSpan(0, Math.Min(content.Length, BinaryFormats.HeadBytes))))
        {
            return new TableFile(source, content, null);
        }

        const string Remedy = "Save it as CSV, JSON, .mat, .npy or .npz.";
        var text = InputFile.ToText(content, source, Remedy).TrimEnd('\0');
        return
            ForeignFormats.Name(content) is { } format
            && (!text.StartsWith("# name:", StringComparison.Ordinal) || text.Contains("\n# type:"))
            ? throw new InputException($"{source}: is {format}, which is not read here. {Remedy}")
            : OfText(CodeFence().Replace(text, ""), source);
    }

    internal long[] OpenAxes() =>
        Text is null ? ArrayFile.Read(new MemoryStream(Content), Source, ArrayTable.OpenAxes) : [];

    /// <summary>Null for text that has no rows of values.</summary>
    /// <param name="isHeader">Recognises the header of a text table below any title.</param>
    internal Table? ToTable(PatternHints hints, Func<TableHeader, bool> isHeader)
    {
        var table =
            Text is null
                ? ArrayFile.Read(new MemoryStream(Content), Source, all => ArrayTable.Parse(all, Source, hints))
            : IsRecording ? new RecordingTable().Parse(Text, Source)
            : JsonTable.TryParse(Text, Source, name => PatternColumns.IsName(name, hints.Column))
                ?? WithoutTornRow(
                    Table.TryParse(Text, Source, isHeader, hints.Marks)
                        ?? Table.Guess(Text, Source, isHeader, hints.LargestState, hints.Marks)
                );
        if (table is { Rows: [] })
        {
            throw new InputException($"{Source}: holds no patterns. Name another file.");
        }

        if (table?.Header.Find("format_version") is { } column)
        {
            var versions = table.Column(column).Select(cell => Numbers.TryParse(cell, out var number) ? number : 1);
            FormatVersion.Require(versions.Max(), NewestVersion, Source);
        }

        return table;
    }

    private static TableFile OfText(string text, string source) => new(source, [], CInitialisers.ToLines(text) ?? text);

    /// <summary>The last cell of a row whose writing was cut off may look like a whole number.</summary>
    private Table? WithoutTornRow(Table? table) =>
        table is { Rows: [_, .., var last] }
        && !Text!.EndsWith('\n')
        && !DelimitedText.Delimiters.Any(delimiter => EndsWithEmptyCells(delimiter, table.Header.Names.Count))
        && table.Rows.SkipLast(1).All(row => row.Cells.Length > last.Cells.Length)
        && table.Rows.Count > 2
            ? table with
            {
                Rows = [.. table.Rows.SkipLast(1)],
                Warnings = [.. table.Warnings, $"{last.Where} is cut short, as after a power cut, and is left out."],
            }
            : table;

    private bool EndsWithEmptyCells(string delimiter, int columns) =>
        columns > 1 && Text.AsSpan(Text!.LastIndexOf('\n') + 1).Count(delimiter) == columns - 1;

    /// <summary>It comes along when a table is copied from a README.</summary>
    [GeneratedRegex("^```[a-z]*$", RegexOptions.Multiline)]
    private static partial Regex CodeFence();
}
