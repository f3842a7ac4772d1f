using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Sounders.Files;

/// <summary>
/// Follows a channel file as another program rewrites it, or replays the files of a folder in order of their names.
/// </summary>
internal sealed partial class FileSounder(SounderSettings settings, TimeProvider time) : IChannelSounder
{
    private static readonly string[] Extensions = [".npz", ".mat", ".json", ".h5", ".hdf5"];
    private static readonly TimeSpan FilePoll = TimeSpan.FromMilliseconds(20),
        FolderPoll = TimeSpan.FromMilliseconds(200);

    /// <summary>
    /// Where the writer cannot be seen, a file counts as finished once it has not changed for this long.
    /// </summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan StalledTime = TimeSpan.FromSeconds(10);

    private readonly string path = settings.Require(settings.Path, "Path", "channel.npz");
    private readonly ChannelNaming naming = settings.Naming();
    private (string Folder, WriterWatch? Writers) watched = ("", null);
    private (Stamp Stamp, long Since) candidate;
    private Stamp delivered;
    private long? replayedAt;

    public string Identity => path;

    public long DroppedFrames => 0;

    public Estimate Receive(CancellationToken cancellation)
    {
        while (true)
        {
            var replaying = Directory.Exists(path);
            var file = replaying ? NextInFolder(cancellation) : path;
            if (file is not null && TryRead(file) is { } estimate)
            {
                replayedAt = time.GetTimestamp();
                return estimate;
            }

            Deadline.Sleep(file is null ? FolderPoll : FilePoll, cancellation);
        }
    }

    public void Dispose() => watched.Writers?.Dispose();

    private string? NextInFolder(CancellationToken cancellation)
    {
        if (replayedAt is { } last)
        {
            Deadline.Sleep(TimeSpan.FromMilliseconds(settings.IntervalMs) - time.GetElapsedTime(last), cancellation);
        }

        Watch(path);
        var after = SortKey(delivered.Path ?? "");
        try
        {
            return Directory
                .EnumerateFiles(path)
                .Where(file =>
                    Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase)
                    && !Path.GetFileName(file).StartsWith('.')
                )
                .Where(file => string.CompareOrdinal(SortKey(file), after) > 0)
                .MinBy(SortKey, StringComparer.Ordinal);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new DeviceException(
                $"{path}: the folder cannot be listed ({error.Message}). "
                    + $"Let the user '{Environment.UserName}' read it.",
                error
            );
        }
    }

    private Estimate? TryRead(string file)
    {
        // Windows refuses the writer's rename while the file is open, so there it is opened only to be read.
        if (OperatingSystem.IsWindows() && StampByName(file) is { } seen && (seen == delivered || !IsFinished(seen)))
        {
            return null;
        }

        using var stream = OpenOrFault(file, out var target);
        var before = StampOf(file, target, stream);
        if (before == delivered || !IsFinished(before))
        {
            return null;
        }

        // A write that overlaps the reading voids it, whether it then parsed or not. A rename does not touch the open
        // file.
        bool Overlapped() => StampOf(file, target, stream) with { Finishes = before.Finishes } != before;
        try
        {
            var estimate = ChannelFile.Read(stream, file, naming);
            delivered = Overlapped() ? delivered : before;
            return delivered == before ? estimate : null;
        }
        catch (InputException)
        {
            if (Overlapped())
            {
                return null;
            }

            delivered = before;
            throw;
        }
    }

    private bool IsFinished(Stamp stamp)
    {
        candidate = candidate.Stamp == stamp ? candidate : (stamp, time.GetTimestamp());
        var unchanged = time.GetElapsedTime(candidate.Since);
        if (stamp.IsOpen && unchanged > StalledTime)
        {
            throw new DeviceException(
                $"{stamp.Path}: a program has written to it but not closed it. Close the file after each estimate."
            );
        }

        // An empty file was only just created; the event for that may still be on its way.
        return !stamp.IsOpen
            && (
                unchanged >= QuietTime
                || (stamp.Length > 0 && (stamp.Finishes > 0 || time.GetUtcNow() - stamp.Written > StalledTime))
            );
    }

    /// <summary>Null for a missing file or a link, which only opening can judge.</summary>
    private static Stamp? StampByName(string file) =>
        new FileInfo(file) is { Exists: true } found && !found.Attributes.HasFlag(FileAttributes.ReparsePoint)
            ? new(file, found.Length, found.LastWriteTimeUtc, IsOpen: false, Writes: 0, Finishes: 0)
            : null;

    private Stamp StampOf(string file, string target, FileStream stream)
    {
        var length = stream.Length;
        var written = File.GetLastWriteTimeUtc(stream.SafeFileHandle);
        var writer = watched.Writers?.Of(Path.GetFileName(target)) ?? default;
        return new(file, length, written, writer.IsOpen, writer.Writes, writer.Finishes);
    }

    private FileStream OpenOrFault(string file, out string target)
    {
        try
        {
            target = File.Exists(file) ? File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file : file;
            Watch(Path.GetDirectoryName(Path.GetFullPath(target))!);
            return InputFile.Open(file).StartOrDispose(stream => _ = stream.Length);
        }
        catch (Exception error) when (error is InputException or IOException or NotSupportedException)
        {
            throw new DeviceException(
                error is InputException ? error.Message : $"{file}: is not a regular file. Set Sounder:Path to one.",
                error
            );
        }
    }

    private void Watch(string folder)
    {
        folder = Path.TrimEndingDirectorySeparator(folder);
        if (watched.Folder != folder && Directory.Exists(folder))
        {
            watched.Writers?.Dispose();
            watched = (folder, WriterWatch.TryStart(folder));
        }
    }

    /// <summary>Puts 9.npz before 10.npz.</summary>
    private static string SortKey(string file) =>
        $"{Digits().Replace(Path.GetFileName(file), number => number.Value.PadLeft(20, '0'))}\0"
        + Path.GetFileName(file);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private readonly record struct Stamp(
        string? Path,
        long Length,
        DateTime Written,
        bool IsOpen,
        long Writes,
        long Finishes
    );
}
