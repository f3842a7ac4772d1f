using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>Gives a row's text in a column, which is empty where the row has none.</summary>
public delegate string RowCells(string column);

/// <summary>The file of earlier sweeps, which is to be added to. Its rows are read as they are needed.</summary>
public sealed class SavedTable
{
    /// <summary>Holds any row: a pattern has at most 131,074 letters.</summary>
    private const int LongestLineBytes = 1 << 20;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);
    private static readonly CsvConfiguration Dialect = new(CultureInfo.InvariantCulture)
    {
        BadDataFound = null,
        MaxFieldSize = LongestLineBytes,
    };
    private static readonly string[] HeaderStarts = ["time,pattern,", "time,azimuth_deg,"];
    private static readonly string[] Needed =
    [
        SweepColumns.Time,
        SweepColumns.Pattern,
        SweepColumns.Simulated,
        SweepColumns.Elements,
        SweepColumns.PhaseBits,
        SweepColumns.Version,
    ];

    private SavedTable(Line header)
    {
        Header = [.. header.Cells.Select(name => Csv.Name(Bare(name)))];
        LineEnd = header.Raw.EndsWith("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
    }

    public IReadOnlyList<string> Header { get; }

    public string LineEnd { get; }

    /// <summary>Checks that it is a sweep's file, and takes off a last row that was cut short.</summary>
    /// <returns>Null if not even its header is whole.</returns>
    public static SavedTable? Open(string path, Action<string> say)
    {
        var lines = Lines(path).Where(line => line.IsRow).Take(2).ToArray();
        if (lines is [{ IsEnded: false, Raw: var only }] && IsStartOfHeader(only.TrimEnd('\0')))
        {
            LineFile.Cut(path, 0);
            return null;
        }

        var table = lines is [var header, ..] ? new SavedTable(header) : null;
        if (table is null || Needed.Except(table.Header).Any() || table.Header.Distinct().Count() < table.Header.Count)
        {
            throw NotASweep(path, $"it begins {UserText.Quote(lines.FirstOrDefault()?.Raw.Trim() ?? "")}");
        }

        table.MendEnd(path, say);
        return table;
    }

    /// <param name="path">Where the table is now.</param>
    public IEnumerable<(string Where, RowCells Cells)> Rows(string path)
    {
        var places = Header.Index().ToDictionary(column => column.Item, column => column.Index);
        var fewest = Needed.Max(name => places[name]) + 1;
        foreach (var line in Lines(path).Where(line => line.IsRow).Skip(1))
        {
            var where = $"{path}, line {line.Number}";
            var cells = line.Cells;
            yield return cells.Length >= fewest && cells.Length <= Header.Count
                ? (where, column => places.TryGetValue(column, out var at) && at < cells.Length ? cells[at].Trim() : "")
                : throw new InputException(
                    $"{where}: has {cells.Length} cells, but the header has {Header.Count}. Correct or remove the line."
                );
        }
    }

    /// <summary>Adds columns on the right, empty in the rows so far, which otherwise stay as they are.</summary>
    public void Widen(KeptFile file, IReadOnlyList<string> names) =>
        file.Rewrite(stream =>
        {
            file.Verify();
            using var writer = new StreamWriter(stream, Utf8, leaveOpen: true);
            var isHeader = true;
            foreach (var line in Lines(file.FullPath))
            {
                var added =
                    !line.IsRow ? ""
                    : isHeader ? $",{Csv.Line(names)}"
                    : new string(',', Header.Count + names.Count - line.Cells.Length);
                isHeader &= !line.IsRow;
                writer.Write(line.Raw.TrimEnd('\r', '\n') + added + LineEnd);
            }
        });

    /// <summary>Takes off every row after so many. The header and any remarks stay.</summary>
    public static void KeepFirst(KeptFile file, int rows) =>
        file.Rewrite(stream =>
        {
            file.Verify();
            using var writer = new StreamWriter(stream, Utf8, leaveOpen: true);
            var left = rows + 1;
            foreach (var line in Lines(file.FullPath).Where(line => !line.IsRow || left-- > 0))
            {
                writer.Write(line.Raw);
            }
        });

    private static string Bare(string name) => name.Trim('\uFEFF', '"', ' ');

    /// <summary>A label such as #2 begins a row once a spreadsheet has moved its column to the front.</summary>
    private static bool IsRemark(string raw, string[] cells, string[]? header) =>
        raw.StartsWith('#')
        && (
            header is null
                ? Needed.Except(cells).Any()
                : cells.Length != header.Length || Bare(header[0]) == SweepColumns.Time
        );

    private static bool IsStartOfHeader(string text) =>
        HeaderStarts.Any(start =>
            start.StartsWith(text, StringComparison.Ordinal) || text.StartsWith(start, StringComparison.Ordinal)
        ) && !text.Contains('\n');

    private static IEnumerable<Line> Lines(string path)
    {
        using var reader = new StreamReader(InputFile.Open(path), Utf8, detectEncodingFromByteOrderMarks: false);
        using var parser = new CsvParser(reader, Dialect);
        string[]? header = null;
        while (Read())
        {
            var cells = parser.Record!;
            var isRow = !cells.All(string.IsNullOrWhiteSpace) && !IsRemark(parser.RawRecord, cells, header);
            header ??= isRow ? cells : null;
            yield return new(parser.RawRow, cells, parser.RawRecord, isRow);
        }

        bool Read()
        {
            try
            {
                return parser.Read();
            }
            catch (Exception error) when (error is DecoderFallbackException or CsvHelperException or IOException)
            {
                throw NotASweep(path, error is IOException ? error.Message : "it is not a table in UTF-8");
            }
        }
    }

    private static InputException NotASweep(string path, string cause) =>
        new(
            $"{path}: cannot be added to, since it is not as a sweep writes it: {cause}. Name another file; or, if a "
                + "spreadsheet has saved it, save it as UTF-8 with commas between the cells and the header first."
        );

    /// <summary>
    /// A last line without its end was torn by a power cut, or saved by an editor. It is kept only if its last cell is
    /// surely whole, since a tag of 15 may have been cut to 1.
    /// </summary>
    private void MendEnd(string path, Action<string> say)
    {
        var last = Lines(path).TakeLast(2).ToArray();
        if (last[^1].IsEnded)
        {
            return;
        }

        var torn = last[^1];
        var isWhole =
            torn.Cells.Length == Header.Count
            && !torn.Raw.Contains('\0')
            && (
                last is [_]
                || (torn.Cells[^1] == last[0].Cells[^1] && torn.Raw.Count('"') % 2 == 0)
                || (Header[^1] == SweepColumns.Version && torn.Cells[^1].Length > 0)
            );
        if (isWhole)
        {
            OutputFile.Guard(path, () => File.AppendAllText(path, LineEnd));
            return;
        }

        if (torn.Raw.Contains('\n'))
        {
            throw new InputException($"{path}: a quote is never closed. Correct the line that it is on.");
        }

        LineFile.Cut(path, new FileInfo(OutputFile.Target(path)).Length - Utf8.GetByteCount(torn.Raw));
        say(
            $"{path}, line {torn.Number}, has no end and may be cut short, so it is removed. "
                + $"It was: {UserText.Printable(torn.Raw.TrimEnd('\0'), LongestLineBytes)}"
        );
    }

    private sealed record Line(int Number, string[] Cells, string Raw, bool IsRow)
    {
        public bool IsEnded => Raw is [.., '\n' or '\r'];
    }
}
