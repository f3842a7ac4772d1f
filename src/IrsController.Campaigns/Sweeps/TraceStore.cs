using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>
/// Keeps one trace for each row of a table. An .npz or .mat cannot grow, so each reading goes to a journal before its
/// row is written. The sweep's end, or the next sweep after a kill, moves the journal into the file.
/// </summary>
public sealed class TraceStore : IDisposable
{
    private const int JournalVersion = 1;
    private const long MaxStates = 1 << 28;

    private readonly string path;
    private readonly ArrayFormat format;
    private readonly PatternReport surface;
    private readonly List<TableEntry> rows;
    private readonly Action<string> say;
    private readonly LineFile journal;
    private TraceArchive? archive;
    private bool isSaved = true;

    /// <param name="path">The caller has its lock.</param>
    /// <param name="earlier">The rows that the table has.</param>
    public TraceStore(string path, List<TableEntry> earlier, PatternReport surface, Action<string> say)
    {
        this.path = path;
        this.surface = surface;
        this.say = say;
        format = FormatOf(path);
        rows = earlier;
        Kept = new KeptFile(path, say);
        journal = new LineFile(JournalOf(path), say);
        this.StartOrDispose(_ => Recover());
    }

    public KeptFile Kept { get; }

    public static ArrayFormat FormatOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".npz" or ".mat"
            ? ArrayWriter.FormatOf(path, "--traces")
            : throw new InputException($"--traces is {UserText.Quote(path)}. End the name with .npz or .mat.");

    public static bool Exists(string path) => LineFile.HasContent(path) || LineFile.HasContent(JournalOf(path));

    /// <summary>Makes sure that the trace fits, before anything is stored of its reading.</summary>
    /// <param name="rowsToCome">At least so many more are to be added, with this one.</param>
    public void MakeRoomFor(ReceivedReading reading, int rowsToCome)
    {
        var layout = TraceLayout.Of(reading);
        var total = (long)rows.Count + rowsToCome;
        if (total * layout.Length > Limits.MaxChannelValues || total * surface.Elements > MaxStates)
        {
            throw new InputException(
                $"{path}: {total} traces of {layout.Length} values and {surface.Elements} states are past the limit of "
                    + $"{Limits.MaxChannelValues} values and {MaxStates} states in a file. "
                    + "Split the sweep into several tables, each with its own --traces."
            );
        }

        Require(layout);
    }

    public void Add(ReceivedReading reading, Action addRow)
    {
        journal.Append($$"""{"version":{{JournalVersion}},"reading":{{reading.Json.GetRawText()}}}""" + "\n");
        addRow();
        Keep(reading);
        rows.Add(new(reading.Time, reading.Hex));
    }

    /// <summary>Forgets the traces of the last rows, which have been taken off the table.</summary>
    public void TakeBack(int count)
    {
        rows.RemoveRange(rows.Count - count, count);
        Save();
    }

    public void Save()
    {
        if (!isSaved && rows.Count > 0)
        {
            try
            {
                archive!.Write(Kept, format, rows, surface);
            }
            catch (InputException error)
            {
                throw new InputException(
                    $"{error.Message} Until then it lacks the latest traces, which are safe in {journal.Name}: "
                        + "--resume moves them in.",
                    error
                );
            }
        }

        isSaved = true;
        Kept.Verify();
        journal.Kept?.Delete();
    }

    public void Dispose()
    {
        journal.Dispose();
        Kept.Dispose();
    }

    private static string JournalOf(string path) => $"{path}.journal";

    private void Require(TraceLayout layout)
    {
        if (archive is not null && !archive.Layout.Matches(layout))
        {
            throw new InputException(
                $"{path}: its traces have {archive.Layout}, but the sounder now gives {layout}. "
                    + "Put its settings back, or start another table with other traces."
            );
        }
    }

    private void Keep(ReceivedReading reading)
    {
        archive ??= new(TraceLayout.Of(reading), []);
        archive.Traces[reading.Time] = TraceLayout.ValuesOf(reading);
        isSaved = false;
    }

    /// <summary>Brings the file in step with the table, whatever a kill or an editor has done to either.</summary>
    private void Recover()
    {
        var times = rows.Select(row => row.Time).ToHashSet();
        if (LineFile.HasContent(path))
        {
            var saved = TraceArchive.Read(path);
            archive = saved.Archive;
            isSaved = saved.Times.SequenceEqual(rows.Select(row => row.Time));
        }

        var straysInFile = archive?.Traces.Keys.Count(time => !times.Contains(time)) ?? 0;
        var straysInJournal = 0;
        foreach (var reading in Journal())
        {
            if (times.Contains(reading.Time))
            {
                Require(TraceLayout.Of(reading));
                Keep(reading);
            }
            else
            {
                straysInJournal++;
            }
        }

        // A kill between a trace and its row leaves one trace over.
        var traced = rows.Count(row => archive?.Traces.ContainsKey(row.Time) == true);
        if (traced == 0 && (straysInFile > 0 || straysInJournal > 1))
        {
            throw new InputException(
                $"{(straysInFile > 0 ? path : JournalOf(path))}: holds the traces of another table, and a sweep never "
                    + "overwrites measurements. Choose another name, or delete it."
            );
        }

        SetAside(path, straysInFile);
        SetAside(JournalOf(path), straysInJournal > 1 ? straysInJournal : 0);
        Save();
        if (traced < rows.Count)
        {
            say($"{rows.Count - traced} earlier row(s) have no trace in {path}, so their responses there are NaN.");
        }
    }

    private void SetAside(string file, int strays)
    {
        if (strays == 0)
        {
            return;
        }

        var copy = LineFile.CopyAside(file, "old");
        say($"{strays} trace(s) in {file} have no row in the table any more. They stay only in its copy, {copy}.");
    }

    private IEnumerable<ReceivedReading> Journal()
    {
        if (!LineFile.HasContent(JournalOf(path)))
        {
            yield break;
        }

        using var reader = new StreamReader(InputFile.Open(JournalOf(path)));
        while (reader.ReadLine() is { } line)
        {
            if (Parse(line) is { } reading)
            {
                yield return reading;
            }
        }
    }

    /// <returns>Null for a line that a power cut has torn. Its row is then counted as without a trace.</returns>
    private ReceivedReading? Parse(string line)
    {
        try
        {
            var entry = JsonElement.Parse(line);
            FormatVersion.Require(entry.Find("version")?.AsNumber(), JournalVersion, JournalOf(path));
            return new ReceivedReading(entry.GetProperty("reading"));
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }
}
