using IrsController.Beamforming;

namespace IrsController.IO;

/// <summary>
/// Keeps a second writer off a file, by whatever name it is reached. The lock is on a file of its own, so that the
/// measurements can be read meanwhile. It ends with the process.
/// </summary>
public static class WriterLock
{
    private const int RetryMs = 50;

    /// <summary>A campaign that was told to stop may still be putting its files in order.</summary>
    private static readonly TimeSpan LockTime = TimeSpan.FromSeconds(5);

    public static IDisposable Take(string path)
    {
        FileStream? held = null;
        var patience = new Deadline(LockTime);
        OutputFile.Guard(path, () =>
        {
            while ((held = TryOpen($"{OutputFile.Target(path)}.lock")) is null && !patience.HasPassed)
            {
                Thread.Sleep(RetryMs);
            }
        });
        return held
            ?? throw new InputException(
                $"{path}: another sweep or play is writing to it. Choose another name, wait, or stop that one."
            );
    }

    private static FileStream? TryOpen(string path)
    {
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (error.HResult is 11 or 35 or unchecked((int)0x80070020))
        {
            // "Would block" on Linux and macOS, and Windows' sharing violation.
            return null;
        }
    }
}
