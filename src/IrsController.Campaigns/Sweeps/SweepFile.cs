using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>The CSV of a sweep. Each row is written before the next is measured.</summary>
public sealed class SweepFile(string? path, Action<string> say) : IDisposable
{
    private LineFile lines = new(null, say);
    private IDisposable? writerLock;
    private IReadOnlyList<string>? header;
    private string[]? readingColumns;

    /// <summary>Null where the rows go to standard output or a device.</summary>
    public KeptFile? Kept => lines.Kept;

    public string Name => lines.Name;

    /// <summary>Null if there are no earlier rows.</summary>
    public SavedTable? Earlier { get; private set; }

    /// <param name="path">Null for standard output.</param>
    public static SweepFile Open(string? path, IfExists ifExists, Action<string> say) =>
        new SweepFile(path, say).StartOrDispose(file => file.Take(ifExists));

    public IEnumerable<(string Where, RowCells Cells)> EarlierRows()
    {
        Kept?.Verify();
        return Earlier?.Rows(Name) ?? [];
    }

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
        var end = Earlier?.LineEnd ?? "\n";
        var names = header ?? [.. row.Select(cell => cell.Name)];
        var texts = row.ToDictionary(cell => cell.Name, cell => cell.Text);
        var line = Csv.Line(names.Select(name => texts.GetValueOrDefault(name, ""))) + end;
        lines.Append(header is null ? Csv.Line(names) + end + line : line);
        header = names;
    }

    /// <summary>Takes every row after the first so many off the table.</summary>
    /// <returns>The name of a copy that still has them.</returns>
    public string TakeBack(int keptRows)
    {
        lines.Finish();
        var copy = LineFile.CopyAside(Name, "doubtful");
        if (keptRows == 0 && Earlier is null)
        {
            LineFile.Cut(Name, 0);
        }
        else
        {
            SavedTable.KeepFirst(Kept!, keptRows);
        }

        lines.Dispose();
        return copy;
    }

    public void Finish() => lines.Finish();

    public void Dispose()
    {
        lines.Dispose();
        writerLock?.Dispose();
    }

    private static string List(IEnumerable<string> names) => string.Join(", ", names.Select(UserText.Quote));

    private void Take(IfExists ifExists)
    {
        if (path is not null && !LineFile.IsDevice(path))
        {
            writerLock = WriterLock.Take(path);
            Earlier = LineFile.HasContent(path) ? OpenEarlier(path, ifExists) : null;
            header = Earlier?.Header;
        }
        else if (ifExists != IfExists.Refuse)
        {
            throw new InputException("--append and --resume add to a file. Name it with --out.");
        }

        lines = new(path, say);
    }

    private SavedTable? OpenEarlier(string file, IfExists ifExists) =>
        ifExists == IfExists.Refuse
            ? throw new InputException(
                $"{file}: already exists, and a sweep never overwrites measurements. "
                    + "Choose another name, add to it with --append, or complete it with --resume."
            )
            : SavedTable.Open(file, say);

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
        string[] added = [.. names.Except(earlier.Header)];
        if (added.Length > 0)
        {
            earlier.Widen(Kept!, added);
            header = [.. earlier.Header, .. added];
            say($"{Name} gains the {(added is [_] ? "column" : "columns")} {List(added)}, empty in its earlier rows.");
        }

        if (earlier.Header.Except(names).ToArray() is [_, ..] unfilled)
        {
            say($"This sweep has nothing for {List(unfilled)} in {Name}, and leaves those cells empty.");
        }
    }
}
