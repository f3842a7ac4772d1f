using System.Text;
using IrsController.Beamforming;

namespace IrsController.IO;

public static class OutputFile
{
    /// <summary>After a power cut the file holds the old text or the new, never a part.</summary>
    public static void WriteAtomically(string path, string text) =>
        WriteAtomically(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public static void WriteAtomically(string path, Action<Stream> write) => Guard(path, () =>
        {
            // A rename would replace a device or a link, such as /dev/stdout, instead of writing to it.
            if (
                new FileInfo(path).LinkTarget is not null
                || Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/dev/pts"
                || IsWindowsDevice(path)
            )
            {
                using var device = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read);
                write(device);
                return;
            }

            Replace(path, $"{path}.{Environment.ProcessId}.tmp", write);
        });

    /// <summary>The old content can be read while the new is written, and stays if that fails.</summary>
    public static void Replace(string path, string temporary, Action<Stream> write) =>
        Replace(() => path, temporary, write);

    /// <param name="path">Is asked once the new content is ready.</param>
    public static void Replace(Func<string> path, string temporary, Action<Stream> write)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(temporary))!);
            using (var stream = File.Create(temporary))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            FileInUse.Retry(() => File.Move(temporary, path(), overwrite: true));
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>Such as NUL, or a named pipe.</summary>
    public static bool IsWindowsDevice(string path) =>
        Path.GetFullPath(path).StartsWith(@"\\.\", StringComparison.Ordinal);

    /// <summary>The file that a link leads to.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link
            ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
            : path;

    /// <summary>The file's own name with the mark and a number that is free.</summary>
    public static string FreeName(string path, string mark) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.ChangeExtension(path, $"{mark}{number}{Path.GetExtension(path)}"))
            .First(name => !Path.Exists(name));

    /// <summary>Finds out whether a write would work, and leaves the file alone.</summary>
    public static void RequireWritable(string path) => Guard(path, () =>
        {
            using var trial = File.Create($"{path}.{Environment.ProcessId}.trial", 0, FileOptions.DeleteOnClose);
            trial.WriteByte(0);
        });

    /// <summary>Runs a write, creating the folder first, and turns its failure into a clear error.</summary>
    public static void Guard(string path, Action write)
    {
        try
        {
            if (!IsWindowsDevice(path))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
            }

            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unwritable(path, error);
        }
    }

    internal static InputException Unwritable(string path, Exception error)
    {
        var cause = error is ArgumentOutOfRangeException ? "It has reached the largest size allowed." : error.Message;
        var remedy = FileInUse.MayExplain(error) ? "Close any program that has it open" : "Free some space";
        return new(
            $"{path}: cannot be written: {cause} {remedy}, or choose a place that the user "
                + $"'{Environment.UserName}' may write to.",
            error
        );
    }
}
