using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Control.State;

/// <summary>One JSON file of a bench. It is replaced in one step, and never written on the caller's thread.</summary>
public sealed class StateFile(BenchFolder folder, string name, ILogger log, TimeProvider time)
{
    private static readonly TimeSpan FlushTime = TimeSpan.FromSeconds(3);

    private readonly TokenBucket retries = new(1, TimeSpan.FromSeconds(5), time);
    private readonly Outage disk = new($"Saved {name}", log, time);
    private readonly Lock gate = new();
    private object? newest;
    private bool writeIsQueued;

    public string Path => folder.PathOf(name);

    /// <summary>Why the last write failed, or null.</summary>
    public string? Fault => disk.Fault;

    /// <summary>Ends once all that was given to <see cref="Save"/> is on disk, or has left a <see cref="Fault"/>.</summary>
    public Task Writing { get; private set; } = Task.CompletedTask;

    /// <summary>Reads the file on this thread, and finds out whether its folder can be written.</summary>
    /// <param name="read">Is given the path, and throws an <see cref="InputException"/> if the file is spoilt.</param>
    /// <returns>Null if there is no file, or it has been set aside as unreadable.</returns>
    public T? Load<T>(Func<string, T> read)
        where T : class
    {
        Guard(Write);
        try
        {
            return File.Exists(Path) ? read(Path) : null;
        }
        catch (InputException error)
        {
            log.Warning(
                "{Fault} The saved {Name} is not restored; the file is kept as {Path}.unreadable.",
                error.Message,
                name,
                Path
            );
            Guard(() => OutputFile.Guard(Path, () => File.Move(Path, $"{Path}.unreadable", overwrite: true)));
            return null;
        }
    }

    /// <summary>At most one write waits behind the one under way, and it takes the newest content.</summary>
    /// <param name="content">Must not change afterwards. Null writes the last again.</param>
    public Task Save(object? content)
    {
        lock (gate)
        {
            newest = content ?? newest;
            if (!writeIsQueued)
            {
                writeIsQueued = true;
                Writing = Writing.ContinueWith(_ => Guard(Write), TaskScheduler.Default);
            }

            return Writing;
        }
    }

    public void RetryIfDue()
    {
        if (Fault is not null && Writing.IsCompleted && retries.TryTake())
        {
            _ = Save(null);
        }
    }

    public void Flush()
    {
        if (!(Fault is null ? Writing : Save(null)).Wait(FlushTime))
        {
            log.Warning("{Path}: the disk does not answer, so the last {Name} may not be saved.", Path, name);
        }
    }

    private void Write()
    {
        object? content;
        lock (gate)
        {
            writeIsQueued = false;
            content = newest;
        }

        folder.Claim();
        if (content is null)
        {
            OutputFile.RequireWritable(Path);
        }
        else
        {
            OutputFile.WriteAtomically(Path, JsonOutput.Serialize(content) + "\n");
        }

        disk.Recover();
    }

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (InputException error)
        {
            disk.Fail($"{error.Message} The key is State:Directory.");
        }
    }
}
