using System.Collections.Concurrent;
using System.Text;
using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;

namespace IrsController.Control.Recording;

/// <summary>
/// Writes lines on a thread of its own. A slow disk costs lines, which are counted, and a full one ends the recording;
/// neither delays the loop.
/// </summary>
internal sealed class RecordingWriter
{
    private const int MaxQueuedBytes = 4 << 20;
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(5);

    private readonly BlockingCollection<(string Type, object Entry, int Bytes)> queue = [];
    private readonly Task serving;
    private volatile string? currentFile;
    private volatile string? error;
    private int queuedBytes;
    private long dropped;
    private long droppedSinceLastLine;

    /// <param name="predecessor">The last writer, which may still be using the same folder.</param>
    public RecordingWriter(string folder, RecordingSettings settings, Task predecessor, ILogger log, TimeProvider time)
    {
        serving = predecessor.ContinueWith(
            _ => Serve(folder, settings, log, time),
            CancellationToken.None,
            TaskContinuationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    public RecordingStatus Status => new(error is null, currentFile, dropped, error);

    /// <summary>For a line without which others would be misread.</summary>
    public void AddUndroppable(string type, object entry) => Add(type, entry, 0);

    /// <param name="bytes">Roughly the memory that the entry holds.</param>
    public void Add(string type, object entry, int bytes)
    {
        if (error is not null)
        {
            return;
        }

        if (bytes > 0 && Volatile.Read(ref queuedBytes) > MaxQueuedBytes)
        {
            dropped++;
            droppedSinceLastLine++;
            return;
        }

        if (droppedSinceLastLine > 0)
        {
            queue.Add(("gap", new { DroppedLines = droppedSinceLastLine }, 0));
            droppedSinceLastLine = 0;
        }

        Interlocked.Add(ref queuedBytes, bytes);
        queue.Add((type, entry, bytes));
    }

    /// <summary>Takes no more lines. The task ends once those that wait are on the disk.</summary>
    public Task Finish()
    {
        queue.CompleteAdding();
        return serving;
    }

    private void Serve(string folder, RecordingSettings settings, ILogger log, TimeProvider time)
    {
        var files = new RecordingFiles(folder, settings, note => log.Warning("{Note}", note));
        try
        {
            byte[] heading = [];
            for (var synced = time.GetTimestamp(); !queue.IsCompleted; )
            {
                if (queue.TryTake(out var item, SyncInterval))
                {
                    var line = Encoding.UTF8.GetBytes(
                        $"{{\"version\":{RecordingTable.Version},\"type\":\"{item.Type}\","
                            + $"{JsonOutput.Serialize(item.Entry)[1..]}\n"
                    );
                    heading = item.Type == "setup" ? line : heading;
                    files.Append(line, heading);
                    currentFile = files.CurrentFile;
                    Interlocked.Add(ref queuedBytes, -item.Bytes);
                }

                if (time.GetElapsedTime(synced) >= SyncInterval)
                {
                    files.Sync();
                    synced = time.GetTimestamp();
                }
            }

            files.Finish();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InputException)
        {
            error =
                $"{folder}: {(failure.InnerException ?? failure).Message.TrimEnd('.')}. "
                + "Free some space or change Recording:Directory, then save a change to the "
                + "settings or restart.";
            log.Warning("The recording has stopped, and irsctl goes on without it. {Fault}", error);
        }
        finally
        {
            files.Dispose();
        }
    }
}
