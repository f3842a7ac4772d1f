using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Formats.Tables;

/// <summary>Reads labs' own tables, sweeps and recordings, as the user's flags say.</summary>
public sealed class LogReader(PatternHints patterns, ReadingHints readings, RowFilter filter)
{
    private const string IfNumbers = "Give --codebook with the file that they stand for, or write 0x before hex.";
    private const int FewestReadings = 5;

    /// <summary>For logs that hold its numbers or names in place of patterns.</summary>
    public string? CodebookPath { get; init; }

    public int? FirstNumber { get; init; }

    public Measurements Read(IReadOnlyList<string> paths) => Read(paths.Select(TableFile.Open));

    public Measurements Read(IEnumerable<TableFile> opened)
    {
        TableFile[] files = [.. opened];
        var codebook = CodebookPath is null ? null : ReadCodebook(patterns with { LikelyRows = files[0].OpenAxes() });
        List<string> warnings = [.. codebook?.Warnings ?? []];
        var recordings = new RecordingTable();
        var logs = files.Select(file => Open(file, codebook, recordings)).ToArray();
        warnings.AddRange(logs.SelectMany(log => log.Whole.Warnings));
        if (logs.All(log => log.IsRecording && log.Whole.Rows.Count == 0))
        {
            throw new InputException(
                $"{logs[0].Path}: the recording holds no readings of a training or a sweep. "
                    + "Record one of those, or name another file."
            );
        }

        var filled = Array.FindAll(logs, log => log.Whole.Rows.Count > 0);
        var chosen = filled.Select(log => log with { Chosen = filter.Apply(log.Whole, log.Path) }).ToArray();
        var parts = new List<Measurements>();
        foreach (var log in filter.Names(RecordingTable.SetupColumn) ? chosen : LatestSetup(chosen, warnings))
        {
            if (log.Chosen.Rows.Count > 0)
            {
                var hints = parts is [var first, ..] ? patterns with { Elements = first.Elements } : patterns;
                parts.Add(ReadRows(log, hints, codebook, nameFile: logs.Length > 1));
            }
        }

        return parts.Count > 0 ? Join(parts, warnings) : throw filter.NoRows(filled[0].Whole, filled[0].Path);
    }

    /// <summary>The patterns of any log or codebook, whatever else it holds.</summary>
    public byte[][] ReadPatterns(string path, int phaseBits, int elements)
    {
        var file = TableFile.Open(path);
        var hints = patterns with { PhaseBits = phaseBits, Elements = elements };
        var codebook = ReadCodebook(hints);
        var table = file.ToTable(hints, header =>
            NamesPatterns(header, codebook) || PatternColumns.AreNamedIn(header, null)
        );
        if (table is not null && PatternColumns.Find(table, hints) is null)
        {
            hints = hints with { Column = null };
        }

        if (table is not null && codebook is not null && !HasOwnPatterns(table, hints, codebook))
        {
            var keys = CodebookKeys.Find(table, table, path, codebook, hints.Column, FirstNumber);
            return
            [
                .. table.Rows.Select(row =>
                    keys.PatternOf(row) ?? throw new InputException($"{row.Where}: names no pattern. Remove the row.")
                ),
            ];
        }

        return [.. Codebook.Read(file, hints).Entries.Select(entry => entry.States)];
    }

    private static bool HasOwnPatterns(Table table, PatternHints hints, Codebook codebook) =>
        PatternColumns.Find(table, hints)?.AreUnmistakable(codebook.Elements) == true;

    /// <summary>Readings of two set-ups are of two channels.</summary>
    private static IEnumerable<Log> LatestSetup(Log[] logs, List<string> warnings)
    {
        var all = logs.Where(log => log.IsRecording).SelectMany(log => log.Chosen.Rows).Select(SetupOf).ToArray();
        var counts = all.CountBy(setup => setup).ToDictionary();
        if (counts.Count < 2)
        {
            return logs;
        }

        var latest = all.LastOrDefault(setup => counts[setup] >= FewestReadings) ?? all[^1];
        var sizes = string.Join(", ", counts.Take(10).Select(setup => $"{setup.Value} in set-up {setup.Key}"));
        warnings.Add(
            "The surface, the sounder or their settings change within the recording, "
                + $"so it holds {counts.Count} set-ups "
                + $"(readings: {sizes}). Only set-up {latest} is taken, and the other readings are left out. "
                + $"Choose another with --where {RecordingTable.SetupColumn}=N."
        );
        return logs.Select(log =>
            log.IsRecording ? log with { Chosen = log.Chosen.Where(row => SetupOf(row) == latest) } : log
        );

        static string SetupOf(TableRow row) => row.Cell(row.Header.Find(RecordingTable.SetupColumn)!.Value);
    }

    private static Measurements Join(List<Measurements> parts, List<string> warnings)
    {
        var first = parts[0];
        if (parts.Find(part => Kind(part) != Kind(first)) is { } odd)
        {
            throw new InputException(
                $"{odd.Title}: holds {Kind(odd)}, but {first.Title} holds {Kind(first)}. Fit them one by one."
            );
        }

        return first with
        {
            Rows = [.. parts.SelectMany(part => part.Rows)],
            Columns = parts.Select(part => part.Columns).FirstOrDefault(columns => columns is not null),
            Sources = [.. parts.SelectMany(part => part.Sources)],
            Warnings = [.. warnings, .. parts.SelectMany(part => part.Warnings)],
        };

        static string Kind(Measurements log)
        {
            var kinds = log.Receivers.Zip(log.Rows[0].Readings, (receiver, reading) =>
                (reading.Response is null ? $"levels in {receiver.Unit}" : $"responses ({reading.Shape})")
                + (receiver.Name is null ? "" : $" of {UserText.Quote(receiver.Name)}")
            );
            return $"{string.Join(" and ", kinds)} under {log.PhaseBits}-bit patterns";
        }
    }

    private Codebook? ReadCodebook(PatternHints hints) =>
        CodebookPath is null
            ? null
            : Codebook.Read(TableFile.Open(CodebookPath), hints with { Column = null, Marks = default });

    private bool NamesPatterns(TableHeader header, Codebook? codebook) =>
        PatternColumns.AreNamedIn(header, patterns.Column)
        || (codebook is not null && CodebookKeys.AreNamedIn(header, codebook));

    private Log Open(TableFile file, Codebook? codebook, RecordingTable recordings)
    {
        var path = file.Source;
        var hints = patterns with
        {
            AreKeys = codebook is not null,
            HasReadings = true,
            LikelyRows = codebook is null ? [] : [codebook.Entries.Count],
        };
        var table = file.IsRecording
            ? recordings.Parse(file.Text!, path)
            : file.ToTable(hints, header =>
                NamesPatterns(header, codebook) && ReadingColumns.AreNamedIn(header, readings)
            );
        if (table is null)
        {
            var cause = string.IsNullOrWhiteSpace(file.Text)
                ? "is empty"
                : "holds no rows of patterns and readings; it begins "
                    + $"{UserText.Quote(file.Text.TrimStart().Split('\n', 2)[0])}";
            throw new InputException($"{path}: {cause}. Give a table with a pattern and a power in each row.");
        }

        return new Log(path, file.IsRecording, table, table);
    }

    private Measurements ReadRows(Log log, PatternHints hints, Codebook? codebook, bool nameFile)
    {
        var table = log.Chosen;
        var warnings = new List<string>();
        var surface = StatedSurface.Of(
            table,
            log.Path,
            codebook is null ? hints : new(codebook.PhaseBits, codebook.Elements)
        );
        hints = hints with { PhaseBits = surface.PhaseBits, Elements = surface.Elements };
        var keys =
            codebook is null || HasOwnPatterns(table, hints, codebook)
                ? null
                : CodebookKeys.Find(log.Whole, table, log.Path, codebook, hints.Column, FirstNumber);
        var own = keys is null ? PatternColumns.Find(table, hints) ?? throw NoPatterns(table, log.Path) : null;
        int[] taken = [.. own?.Columns ?? (keys!.Column is { } key ? [key] : []), .. StatedSurface.ColumnsOf(table)];
        var receivers = new ReadingColumns(table, log.Path, readings, warnings).Find(taken);
        var rows = FailedRows.Remove(
            table,
            receivers,
            row => own?.IsEmptyIn(row) ?? keys!.PatternOf(row) is null,
            warnings
        );
        var read = own?.Read(rows.Select(row => row.Row), surface, hints.FirstState, IfNumbers);
        var labels = Labels(table.Header, [.. taken, .. receivers.SelectMany(receiver => receiver.Columns)]);
        var numbers = log.Whole.Rows.Index().ToDictionary(row => row.Item, row => row.Index + 1);
        var sidecar = LatestSweepRun.Beside(log.Path);
        return new Measurements(
            [.. rows.Select(Measured)],
            [
                .. receivers.Select(receiver => new LoggedReceiver(
                    receiver.Name,
                    receiver.Weight ?? sidecar.WeightOf(receiver.Name),
                    receiver.IsGain
                )),
            ],
            surface.PhaseBits,
            surface.Columns ?? sidecar.Columns ?? codebook?.Columns,
            [
                new LogSource(
                    log.Path,
                    rows.Length,
                    keys is not null
                        ? $"{keys.Title} ({codebook!.Description})"
                        : $"{own!.Title}{(table.Layout is null ? "" : $" ({table.Layout})")}, as {read!.Notation}",
                    string.Join(", ", receivers.Select(receiver => receiver.Title))
                ),
            ],
            warnings
        )
        {
            AssumesOneBit =
                patterns.PhaseBits is null && table.Header.Find("phase_bits") is null && read is { IsHex: true },
        };

        MeasuredRow Measured((TableRow Row, Reading[] Readings) row, int index)
        {
            var cells = labels.ToDictionary(label => label.Name, label => row.Row.Cell(label.Column));
            if (nameFile)
            {
                cells[Measurements.FileLabel] = log.Path;
            }

            var states = read?.Patterns[index] ?? keys!.PatternOf(row.Row)!;
            return new MeasuredRow(numbers[row.Row], row.Row.Where, states, row.Readings, cells);
        }
    }

    /// <summary>Each by what --where would call it.</summary>
    private static (string Name, int Column)[] Labels(TableHeader header, int[] taken)
    {
        var columns = Enumerable.Range(0, header.Names.Count).Except(taken).Take(100);
        return [.. columns.Select(column => (HasName(column) ? header.Names[column] : $"{column + 1}", column))];

        bool HasName(int column) => header.Names[column].Any(char.IsLetter) && !header.Repeats(column);
    }

    private InputException NoPatterns(Table table, string path) =>
        patterns.Column is { } typed
            ? table.NoColumn(path, typed, "--pattern-column")
            : new InputException(
                $"{path}: no column of patterns was recognised. {table.ListColumns()} Name it with --pattern-column, "
                    + "by name or by number from 1; for the numbers or names of patterns, give --codebook."
            );

    /// <param name="Chosen">The rows to be fitted.</param>
    private sealed record Log(string Path, bool IsRecording, Table Whole, Table Chosen);
}
