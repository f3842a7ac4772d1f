using System.Text;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Campaigns;

/// <summary>Adds whole lines to a file, a pipe or standard output. A file is created by the first write.</summary>
public sealed class LineFile : IDisposable
{
    /// <summary>A sync for every line would slow a fast sweep down, and wear out an SD card.</summary>
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(1);

    private readonly string? path;
    private readonly FileStream? pipe;
    private Deadline nextSync = new(TimeSpan.Zero);

    /// <param name="path">Null for standard output.</param>
    public LineFile(string? path, Action<string> say)
    {
        this.path = path;
        pipe = path is null ? null : OpenIfPipe(path);
        Kept = path is null || pipe is not null ? null : new KeptFile(path, say);
    }

    public string Name => Kept?.Name ?? path ?? "standard output";

    /// <summary>Null where the lines cannot be read back.</summary>
    public KeptFile? Kept { get; }

    public static bool HasContent(string path) =>
        !IsDevice(path) && new FileInfo(OutputFile.Target(path)) is { Exists: true, Length: > 0 };

    /// <summary>Such as /dev/stdout, which cannot be read back and has no files beside it.</summary>
    public static bool IsDevice(string path) =>
        OutputFile.IsWindowsDevice(path) || IsUnderDev(path) || IsUnderDev(OutputFile.Target(path));

    public static void Cut(string path, long length) => OutputFile.Guard(path, () =>
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            file.SetLength(length);
        });

    /// <returns>The copy's name.</returns>
    public static string CopyAside(string path, string mark)
    {
        var copy = OutputFile.FreeName(path, mark);
        OutputFile.Guard(copy, () => File.Copy(path, copy));
        return copy;
    }

    public static void RequireName(string? path, string flag)
    {
        if (path is not null && (string.IsNullOrWhiteSpace(path) || Directory.Exists(path)))
        {
            throw new InputException($"{flag} is {(Directory.Exists(path) ? "a folder" : "empty")}. Name a file.");
        }
    }

    /// <summary>A script that goes on to read the file that it named must not take this for a success.</summary>
    public static InputException Displaced(string asked, string actual) =>
        new(
            $"{asked} was changed by another program meanwhile, so the measurements are in {actual}. "
                + "Go on with that file."
        );

    /// <param name="lines">With their line ends.</param>
    public void Append(string lines)
    {
        if (path is null)
        {
            Console.Out.Write(lines);
            return;
        }

        var bytes = Encoding.UTF8.GetBytes(lines);
        if (Kept is null)
        {
            OutputFile.Guard(path, () => pipe!.Write(bytes));
            return;
        }

        Kept.Append(bytes);
        if (nextSync.HasPassed)
        {
            Kept.Sync();
            nextSync = new Deadline(SyncInterval);
        }
    }

    /// <summary>Makes sure that every line is on the disk, in the file of <see cref="Name"/>.</summary>
    public void Finish()
    {
        Kept?.Verify();
        Kept?.Sync();
    }

    public void Dispose()
    {
        pipe?.Dispose();
        Kept?.Dispose();
    }

    private static bool IsUnderDev(string path) =>
        Path.GetFullPath(path).Split('/') is ["", "proc", ..] or ["", "dev", not "shm", ..];

    /// <summary>A named pipe looks like an empty file until it is opened.</summary>
    private static FileStream? OpenIfPipe(string path)
    {
        FileStream? stream = null;
        if (IsDevice(path) || (File.Exists(path) && !HasContent(path)))
        {
            OutputFile.Guard(path, () => stream = new(path, FileMode.Append, FileAccess.Write, FileShare.Read, 0));
        }

        if (stream is { CanSeek: true } && !IsDevice(path))
        {
            stream.Dispose();
            return null;
        }

        return stream;
    }
}
