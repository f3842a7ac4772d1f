using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Training.Delay;

namespace IrsController.Campaigns.Sweeps;

/// <summary>The last rows are no longer in the table, and have to be measured again.</summary>
internal sealed class RowsWithdrawnException : Exception;

/// <summary>Keeps a table, its record and its traces in step, and to one surface and kind of reading.</summary>
public sealed class SweepStore : IDisposable
{
    private readonly SweepOptions options;
    private readonly SweepFile table;
    private readonly Action<string> say;
    private readonly string? askedTraces;
    private readonly IDisposable? tracesLock;
    private TraceStore? traces;
    private (string? Table, string? Traces) recordedPlaces;
    private bool hasRowsOfTheseTags;
    private JsonObject plannedSetup = [];
    private JsonObject? recordedSetup;
    private Cell[] surfaceCells = [];

    /// <param name="table">Stays the caller's to dispose.</param>
    public SweepStore(SweepOptions options, SweepFile table, Action<string> say)
    {
        this.options = options;
        this.table = table;
        this.say = say;
        Record = new SweepRecord(table.Kept?.Name, continues: table.Earlier is not null, say);
        RequireEarlierTags();
        askedTraces = options.Traces ?? EarlierTraces();
        tracesLock = askedTraces is null ? null : WriterLock.Take(askedTraces);
    }

    public SweepRecord Record { get; }

    public string? TracesPath => traces?.Kept.Name ?? askedTraces;

    public SweepFile Table => table;

    /// <summary>Null while the rows and their traces are in the files that were named.</summary>
    public InputException? Displacement =>
        table.Kept is { IsDisplaced: true } ? LineFile.Displaced(options.Out!, table.Name)
        : traces is { Kept.IsDisplaced: true } ? LineFile.Displaced(askedTraces!, TracesPath!)
        : null;

    public int EarlierRows { get; private set; }

    public int SavedRows { get; private set; }

    /// <summary>The last rows, which no test of the delay has followed yet.</summary>
    public int UnprovenRows { get; private set; }

    /// <summary>What measures the rest, once rows have been taken back.</summary>
    public SweepOptions Continuation =>
        options with
        {
            Out = table.Name,
            Traces = TracesPath,
            IfExists = IfExists.Resume,
            FirstCountedRow = options.IfExists == IfExists.Resume ? options.FirstCountedRow : EarlierRows,
            KeptRows = options.KeptRows + SavedRows,
        };

    /// <summary>The sweep was stopped, because its rows would no longer be one measurement.</summary>
    public bool SetupHasChanged { get; private set; }

    /// <summary>What the daemon knew of the instrument's delay at the last reading.</summary>
    public DelayReport? Delay { get; private set; }

    /// <summary>The traces as the record names them, so that the folder can be moved.</summary>
    public string? RecordedTraces => traces is null ? null : Path.GetRelativePath(Folder, traces.Kept.FullPath);

    private string Folder => Path.GetDirectoryName(table.Kept?.FullPath) ?? Environment.CurrentDirectory;

    private (string? Table, string? Traces) Places => (table.Kept?.FullPath, traces?.Kept.FullPath);

    /// <summary>Checks the earlier rows against the daemon's devices, and hands each one over, with whether it has this sweep's tags.</summary>
    public void Load(DaemonStatus status, PatternReport surface, JsonObject setup, Action<RowCells, bool> onRow)
    {
        recordedPlaces = Places;
        plannedSetup = setup;
        var tags = new TagSpelling(options.Tags, Record.Earlier);
        surfaceCells =
        [
            new(SweepColumns.Elements, $"{surface.Elements}"),
            new(SweepColumns.PhaseBits, $"{surface.PhaseBits}"),
            new(SweepColumns.Simulated, status.Simulated ? "1" : "0"),
        ];
        var entries = new List<TableEntry>();
        foreach (var (where, row) in table.EarlierRows())
        {
            FormatVersion.Require(Number(row(SweepColumns.Version)), SweepColumns.FormatVersion, where);
            RequireSurface(row, unlike =>
                $"{where}: has {unlike.Name} {UserText.Quote(row(unlike.Name))}, but it is now {unlike.Text}"
            );
            var hasTheseTags = tags.AreOf(row, EarlierRows++);
            if (EarlierRows > options.FirstCountedRow)
            {
                onRow(row, hasTheseTags);
            }

            hasRowsOfTheseTags |= hasTheseTags;
            if (TracesPath is not null)
            {
                PatternText.Parse(row(SweepColumns.Pattern), where, surface.PhaseBits, surface.Elements);
                entries.Add(new(row(SweepColumns.Time), row(SweepColumns.Pattern)));
            }
        }

        var readings = ExpectedReadings.Of(status);
        RequireLevelColumns(readings);
        RequireSetup(setup);
        if (TracesPath is not null)
        {
            traces = readings.HaveResponses
                ? new TraceStore(TracesPath, entries, surface, say)
                : throw TraceLayout.NeedsResponses();
        }
    }

    /// <summary>Comes before a reading is added. A delay that shows only now takes the unproven rows back.</summary>
    internal void NoteProof(ReceivedReading reading)
    {
        var (before, now) = (Delay, reading.Delay);
        var doubtful =
            now?.Overturns(before) == true ? UnprovenRows
            : before is null && Record.Earlier is [.., var last] && now?.Overturns(last.Delay) == true
                ? UnprovenEarlierRows(last)
            : 0;
        if (doubtful > 0)
        {
            Withdraw("The instrument lags", doubtful);
            throw new RowsWithdrawnException();
        }

        // The reading itself is not among the rows yet.
        UnprovenRows = Math.Clamp(reading.Unproven - 1, 0, UnprovenRows);
        if (
            now is null
            || (now.State, now.SettleMs, now.StaleReadings) == (before?.State, before?.SettleMs, before?.StaleReadings)
        )
        {
            return;
        }

        Delay = now;
        Record.NoteDelay(now);
        if (now.State != DelayState.Fresh || before is not null)
        {
            say(now.Summary);
        }
    }

    /// <param name="rowsToCome">At least so many more are to be added, with this one.</param>
    public void Add(ReceivedReading reading, Cell[] row, SweepRun run, JsonObject setup, int rowsToCome)
    {
        RequireSameSetup(setup);
        RequireSurface(CellsOf(row), unlike =>
            $"The settings changed in mid-sweep, and {unlike.Name} is no longer {unlike.Text}"
        );
        traces?.MakeRoomFor(reading, rowsToCome);
        if (recordedSetup is null)
        {
            RequireSetup(setup);
        }

        table.MakeRoomFor(row);
        NoteSetup(run, setup);
        if (traces is null)
        {
            table.Add(row);
        }
        else
        {
            traces.Add(reading, () => table.Add(row));
        }

        SavedRows++;
        UnprovenRows += reading.Unproven > 0 ? 1 : 0;
        NotePlaces();
    }

    public static RowCells CellsOf(Cell[] row) => column => Array.Find(row, cell => cell.Name == column).Text ?? "";

    public void Finish(bool complete)
    {
        table.Finish();
        traces?.Save();
        NotePlaces();
        Record.End(SavedRows, SavedRows - UnprovenRows, complete);
    }

    public void Dispose()
    {
        traces?.Dispose();
        tracesLock?.Dispose();
        Record.Dispose();
    }

    private static double? Number(string text) => Numbers.TryParse(text, out var number) ? number : null;

    /// <summary>Takes the last rows off the table, which must then be opened anew.</summary>
    internal void Withdraw(string cause, int rows)
    {
        var doubt = $"{cause}, so the last {UserText.Count(rows, "row")} may belong to other patterns.";
        if (table.Kept is null)
        {
            throw new DeviceException($"{doubt} Discard them, and run the sweep again: the daemon now allows for it.");
        }

        var copy = table.TakeBack(keptRows: EarlierRows + SavedRows - rows);
        traces?.TakeBack(rows);
        var own = Math.Min(rows, SavedRows);
        (EarlierRows, SavedRows) = (EarlierRows - (rows - own), SavedRows - own);
        NotePlaces();
        Record.End(SavedRows, SavedRows, complete: false);
        say(
            $"{doubt} They stay only in the table's copy, {copy}. "
                + (own == rows ? "They are measured again." : "Their own sweep measures them again with --resume.")
        );
    }

    /// <summary>Those of a run that was killed or cut off before its proof.</summary>
    private int UnprovenEarlierRows(SweepRun last) =>
        last.ProvenUpTo == last.FirstRow + last.Rows ? 0 : EarlierRows - last.ProvenUpTo;

    private void NotePlaces()
    {
        if (Places != recordedPlaces)
        {
            Record.Follow(Places.Table == recordedPlaces.Table ? null : table.Name, RecordedTraces);
            recordedPlaces = Places;
        }
    }

    /// <summary>Rows of two set-ups may share a table only where a tag tells them apart.</summary>
    private void RequireSetup(JsonObject setup)
    {
        if (
            hasRowsOfTheseTags
            && Record.LastSetup(options.HasTagsOf) is { } earlier
            && SetupChange.Between(earlier, setup) is { AltersRows: true } change
        )
        {
            throw new InputException(
                $"{table.Name}: its rows were measured with another set-up: {change.Text}. Restore those "
                    + "settings, start another file, or tell the new rows apart with a tag of their own, such as "
                    + "--tag setup=2."
            );
        }
    }

    private void RequireSameSetup(JsonObject setup)
    {
        var before = recordedSetup ?? plannedSetup;
        if (
            before != setup
            && !JsonNode.DeepEquals(before, setup)
            && SetupChange.Between(before, setup) is { AltersRows: true } change
        )
        {
            SetupHasChanged = true;
            throw new InputException(
                $"The set-up changed in mid-sweep: {change.Text}. The sweep has stopped, and all its rows are from "
                    + "before the change. Put that back and use --resume, or start another file."
            );
        }
    }

    private void SayHowEarlierRowsDiffer(JsonObject setup)
    {
        if (Record.LastSetup(_ => true) is not { } earlier)
        {
            say($"{table.Name} has no record of its set-up. Check yourself that it was the same as now.");
        }
        else if (SetupChange.Between(earlier, setup) is { } change)
        {
            var advice = change.AltersRows
                ? "Only their tags tell them from the new rows, so give 'irsctl fit' a --where."
                : "If that changes the readings, give the new rows a file or a --tag of their own.";
            say($"The last rows of {table.Name} were measured with another set-up: {change.Text}. {advice}");
        }
    }

    private void NoteSetup(SweepRun run, JsonObject setup)
    {
        if (recordedSetup is null)
        {
            if (EarlierRows > 0)
            {
                SayHowEarlierRowsDiffer(setup);
            }

            Record.Begin(run with { Delay = Delay }, setup);
        }
        else if (recordedSetup != setup && !JsonNode.DeepEquals(recordedSetup, setup))
        {
            Record.NoteChange(EarlierRows + SavedRows, setup);
            var change = SetupChange.Between(recordedSetup, setup);
            var keys = change is null ? "" : $": {change.Text}";
            say(
                $"The settings or a device changed after {UserText.Count(SavedRows, "row")}{keys}. The record has both set-ups."
            );
        }

        recordedSetup = setup;
    }

    private void RequireSurface(RowCells row, Func<Cell, string> describe)
    {
        foreach (var expected in surfaceCells)
        {
            if (row(expected.Name) != expected.Text && Number(row(expected.Name)) != Number(expected.Text))
            {
                throw new InputException(
                    $"{describe(expected)}. A table holds one surface, simulated or real: start another file."
                );
            }
        }
    }

    /// <summary>A resumed sweep may need no reading, whose columns would tell this.</summary>
    private void RequireLevelColumns(ExpectedReadings readings)
    {
        if (table.Earlier?.Header is not { } header)
        {
            return;
        }

        var level = readings.LevelColumn;
        string[] now = [.. readings.Receivers.Select(receiver => receiver.Name)];
        var before = header.Where(SweepColumns.IsOfReading).SelectMany(name => name.Split(':', 2).Skip(1)).ToHashSet();
        if (!header.Contains(level) || !before.SetEquals(now))
        {
            throw new InputException(
                $"{table.Name}: its readings are not what the sounder now gives, which is {level} "
                    + $"{(now is [] ? "of one receiver" : $"of {string.Join(", ", now)}")}. "
                    + "Put the sounder's settings back, or start another file."
            );
        }
    }

    /// <summary>A tag that is forgotten or misspelt would leave rows that nobody can place.</summary>
    private void RequireEarlierTags()
    {
        var forgotten = Record
            .Earlier.SelectMany(run => run.Tags.Keys.Select(Csv.Name))
            .Except(options.Tags.Select(tag => tag.Name))
            .FirstOrDefault(name => table.Earlier!.Header.Contains(name));
        if (forgotten is not null)
        {
            throw new InputException(
                $"{table.Name}: its rows are tagged with {UserText.Quote(forgotten)}, and this sweep is not. "
                    + $"Give --tag {UserText.Printable(forgotten)}=VALUE; the value may be empty."
            );
        }
    }

    /// <summary>Traces that were left out could never be made up for.</summary>
    private string? EarlierTraces()
    {
        if (Record.Earlier is not [.., { Traces: { } recorded }])
        {
            return null;
        }

        var path = Path.GetRelativePath(".", Path.Combine(Folder, recorded));
        var exists = TraceStore.Exists(path);
        say(
            exists
                ? $"{table.Name} has traces in {path}, so this sweep adds to them."
                : $"{table.Name} had traces in {path}, which is gone. This sweep saves none."
        );
        return exists ? path : null;
    }
}
