using System.Collections.Concurrent;
using System.Text;

namespace IrsController.Recording;

/// <summary>Writes lines on a thread of its own. A slow disk costs lines, which are counted, and a full one ends the recording; neither delays the loop.</summary>
internal sealed class RecordingWriter : IDisposable
{
    public const int FormatVersion = 1;

    private const int MaxQueuedBytes = 4 << 20;
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(5);

    private readonly BlockingCollection<(string Type, object Entry, int Bytes)> queue = [];
    private readonly RecordingFiles files;
    private readonly Thread thread;
    private volatile string? error;
    private int queuedBytes;
    private long dropped;
    private long droppedSinceLastLine;

    public RecordingWriter(string folder, RecordingSettings settings, ILogger log, TimeProvider time)
    {
        files = new RecordingFiles(folder, settings);
        thread = new Thread(() => Serve(folder, log, time)) { IsBackground = true, Name = "recorder" };
        thread.Start();
    }

    public RecordingStatus Status => new(error is null, files.CurrentFile, dropped, error);

    public void AddSetup(object setup) => Add("setup", setup, 0);

    /// <param name="bytes">Roughly the memory that the entry holds.</param>
    public void Add(string type, object entry, int bytes)
    {
        if (error is not null)
        {
            return;
        }

        if (bytes > 0 && Volatile.Read(ref queuedBytes) > MaxQueuedBytes)
        {
            (dropped, droppedSinceLastLine) = (dropped + 1, droppedSinceLastLine + 1);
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

    public void Dispose()
    {
        queue.CompleteAdding();
        thread.Join(TimeSpan.FromSeconds(2));
    }

    private void Serve(string folder, ILogger log, TimeProvider time)
    {
        try
        {
            byte[] heading = [];
            for (var synced = time.GetTimestamp(); !queue.IsCompleted; )
            {
                if (queue.TryTake(out var item, SyncInterval))
                {
                    var line = Encoding.UTF8.GetBytes(
                        $"{{\"version\":{FormatVersion},\"type\":\"{item.Type}\",{JsonOutput.Serialize(item.Entry)[1..]}\n"
                    );
                    files.Append(line, heading = item.Type == "setup" ? line : heading);
                    Interlocked.Add(ref queuedBytes, -item.Bytes);
                }

                if (time.GetElapsedTime(synced) >= SyncInterval)
                {
                    files.Sync();
                    synced = time.GetTimestamp();
                }
            }

            files.Sync();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            error =
                $"{folder}: {failure.Message.TrimEnd('.')}. Free some space or change Recording:Directory, then save a change to the settings or restart.";
            log.Warning("The recording has stopped; control goes on. {Fault}", error);
        }
        finally
        {
            files.Dispose();
        }
    }
}
