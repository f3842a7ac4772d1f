using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>The CSV of a sweep. Each row is written before the next is measured.</summary>
public sealed class SweepFile(string? path, Action<string> say) : IDisposable
{
    /// <summary>A sweep that was told to stop may still be putting its files in order.</summary>
    private static readonly TimeSpan LockTime = TimeSpan.FromSeconds(5);

    private readonly LineFile lines = new(path);
    private FileStream? lockFile;
    private IReadOnlyList<string>? header;
    private string[]? readingColumns;
    private long? earlierBytes;

    /// <summary>Null where the rows go to standard output or a device.</summary>
    public string? Path { get; } = path is null || LineFile.IsDevice(path) ? null : path;

    public string Name => lines.Name;

    /// <summary>Null if there are no earlier rows.</summary>
    public SavedTable? Earlier { get; private set; }

    /// <param name="path">Null for standard output.</param>
    public static SweepFile Open(string? path, IfExists ifExists, Action<string> say) =>
        new SweepFile(path, say).StartOrDispose(file => file.Take(ifExists));

    /// <summary>Makes sure that such a row can be added, before anything is stored of its reading.</summary>
    public void MakeRoomFor(Cell[] row)
    {
        string[] names = [.. row.Select(cell => cell.Name)];
        var ofReading = Array.FindAll(names, SweepColumns.IsOfReading);
        if (readingColumns is null && Earlier is not null)
        {
            RequireKind(ofReading, Earlier.Header.Where(SweepColumns.IsOfReading));
            Widen(Earlier, names);
        }

        readingColumns ??= ofReading;
        RequireKind(ofReading, readingColumns);
    }

    public void Add(Cell[] row)
    {
        earlierBytes ??= Path is not null && LineFile.HasContent(Path) ? new FileInfo(LineFile.Target(Path)).Length : 0;
        var end = Earlier?.LineEnd ?? "\n";
        var names = header ?? [.. row.Select(cell => cell.Name)];
        var texts = row.ToDictionary(cell => cell.Name, cell => cell.Text);
        var line = Csv.Line(names.Select(name => texts.GetValueOrDefault(name, ""))) + end;
        lines.Append(header is null ? Csv.Line(names) + end + line : line);
        header = names;
    }

    /// <summary>Takes the rows that were added off the table again.</summary>
    /// <returns>The name of a copy that still has them.</returns>
    public string TakeBack()
    {
        lines.Dispose();
        var copy = LineFile.CopyAside(Path!, "doubtful");
        LineFile.Cut(Path!, earlierBytes!.Value);
        return copy;
    }

    public void Sync() => lines.Sync();

    public void Dispose()
    {
        lines.Dispose();
        lockFile?.Dispose();
    }

    private static string List(IEnumerable<string> names) => string.Join(", ", names.Select(UserText.Quote));

    private void Take(IfExists ifExists)
    {
        if (Path is null)
        {
            if (ifExists != IfExists.Refuse)
            {
                throw new InputException("--append and --resume add to a file. Name it with --out.");
            }

            return;
        }

        OutputFile.Guard(Path, Lock);
        if (!LineFile.HasContent(Path))
        {
            return;
        }

        if (ifExists == IfExists.Refuse)
        {
            throw new InputException(
                $"{Path}: already exists, and a sweep never overwrites measurements. "
                    + "Choose another name, add to it with --append, or complete it with --resume."
            );
        }

        Earlier = SavedTable.Open(Path, say);
        header = Earlier?.Header;
    }

    /// <summary>On a file of its own, so that the table can be read meanwhile. It ends with the process.</summary>
    private void Lock()
    {
        var lockPath = $"{LineFile.Target(Path!)}.lock";
        var patience = new Deadline(LockTime);
        while (lockFile is null)
        {
            try
            {
                lockFile = new(
                    lockPath,
                    FileMode.OpenOrCreate,
                    FileAccess.Write,
                    FileShare.None,
                    0,
                    FileOptions.DeleteOnClose
                );
            }
            catch (IOException error) when (error.HResult is 11 or 35 or unchecked((int)0x80070020))
            {
                // "Would block" on Linux and macOS, and Windows' sharing violation.
                Thread.Sleep(
                    patience.HasPassed
                        ? throw new InputException($"{Path}: another sweep is writing to it. Wait, or stop that one.")
                        : 50
                );
            }
        }
    }

    private void RequireKind(string[] now, IEnumerable<string> before)
    {
        if (!now.ToHashSet().SetEquals(before))
        {
            throw new InputException(
                $"{Name}: its rows have {List(before)}, but the sounder now gives {List(now)}. "
                    + "Put the sounder's settings back, or start another file."
            );
        }
    }

    private void Widen(SavedTable earlier, string[] names)
    {
        // The grid's width alone is no reason to change a file that scripts already read.
        string[] added = [.. names.Except([.. earlier.Header, SweepColumns.Width])];
        if (added.Length > 0)
        {
            earlier.Widen(added);
            header = [.. earlier.Header, .. added];
            say($"{Name} gains the column(s) {List(added)}, empty in its earlier rows.");
        }

        if (earlier.Header.Except(names).ToArray() is [_, ..] unfilled)
        {
            say($"This sweep has nothing for {List(unfilled)} in {Name}, and leaves those cells empty.");
        }
    }
}
