using System.Text;
using IrsController.Beamforming;

namespace IrsController.IO;

internal static class OutputFile
{
    /// <summary>After a power cut the file holds the old text or the new, never a part.</summary>
    public static void WriteAtomically(string path, string text) => Guard(path, () =>
        {
            // A rename would replace a device or a link, such as /dev/stdout, instead of writing to it.
            if (
                new FileInfo(path).LinkTarget is not null
                || Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
            )
            {
                File.WriteAllText(path, text);
                return;
            }

            var temporary = $"{path}.{Environment.ProcessId}.tmp";
            try
            {
                using (var stream = File.Create(temporary))
                {
                    stream.Write(Encoding.UTF8.GetBytes(text));
                    stream.Flush(flushToDisk: true);
                }

                File.Move(temporary, path, overwrite: true);
            }
            finally
            {
                File.Delete(temporary);
            }
        });

    /// <summary>Runs a write, creating the folder first, and turns its failure into a clear error.</summary>
    public static void Guard(string path, Action write)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{path}: cannot be written: {error.Message} Free some space, or choose a place that the user '{Environment.UserName}' may write to.",
                error
            );
        }
    }
}
