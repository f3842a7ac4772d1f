using System.Text;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Campaigns;

/// <summary>
/// Adds whole lines to a file. Each call is one write, so a kill tears nothing, and what a full disk has cut short is
/// taken back. The file is created by the first write.
/// </summary>
/// <param name="path">Null for standard output.</param>
public sealed class LineFile(string? path) : IDisposable
{
    /// <summary>A sync for every line would slow a fast sweep down, and wear out an SD card.</summary>
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(1);

    private FileStream? file;
    private Deadline nextSync = new(TimeSpan.Zero);

    public string Name => path ?? "standard output";

    public static bool HasContent(string path) =>
        !IsDevice(path) && new FileInfo(Target(path)) is { Exists: true, Length: > 0 };

    /// <summary>Such as /dev/stdout, which cannot be read back and has no files beside it.</summary>
    public static bool IsDevice(string path) => IsUnderDev(path) || IsUnderDev(Target(path));

    /// <summary>The file that a link leads to.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link
            ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
            : path;

    /// <summary>Replaces the file in one step. A link to it stays a link.</summary>
    public static void Replace(string path, Action<Stream> write) =>
        OutputFile.Guard(path, () => OutputFile.Replace(Target(path), $"{Target(path)}.tmp", write));

    public static void Cut(string path, long length) => OutputFile.Guard(path, () =>
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            file.SetLength(length);
        });

    /// <returns>The copy's name: the file's own with the mark and a number that is free.</returns>
    public static string CopyAside(string path, string mark)
    {
        var copy = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.ChangeExtension(path, $"{mark}{number}{Path.GetExtension(path)}"))
            .First(name => !File.Exists(name));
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

    /// <param name="lines">With their line ends.</param>
    public void Append(string lines)
    {
        if (path is null)
        {
            Console.Out.Write(lines);
            return;
        }

        OutputFile.Guard(path, () => Write(Encoding.UTF8.GetBytes(lines)));
    }

    /// <summary>Puts the lines on the disk. A network drive may tell only now that it is full.</summary>
    public void Sync()
    {
        if (file is not null)
        {
            OutputFile.Guard(path!, () => file.Flush(flushToDisk: true));
        }
    }

    public void Dispose()
    {
        file?.Dispose();
        file = null;
    }

    private static bool IsUnderDev(string path) =>
        Path.GetFullPath(path).Split('/') is ["", "proc", ..] or ["", "dev", not "shm", ..];

    private void Write(byte[] bytes)
    {
        file ??= new FileStream(path!, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
        var whole = file.CanSeek ? file.Position : 0;
        try
        {
            file.Write(bytes);
            if (nextSync.HasPassed)
            {
                file.Flush(flushToDisk: true);
                nextSync = new Deadline(SyncInterval);
            }
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            if (file.CanSeek && file.Length > whole)
            {
                file.SetLength(whole);
            }

            throw error as IOException ?? new IOException("It has reached the largest size allowed.", error);
        }
    }
}
