using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.IO;

namespace IrsController.Control.State;

/// <summary>
/// Holds the intent, and keeps a copy on disk without ever writing on the loop's thread. A change of hold is written at
/// once. Patterns that the daemon chooses are written once a minute in the long run, which spares an SD card.
/// </summary>
/// <param name="restoresHold">False lets a hold from an earlier run lapse.</param>
public sealed class PatternStore(string path, bool restoresHold, ILogger log, TimeProvider time)
{
    private const int Burst = 10;
    private const int HeldBurst = 20;
    private static readonly TimeSpan StillTime = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FlushTime = TimeSpan.FromSeconds(3);

    private readonly TokenBucket writes = new(Burst, TimeSpan.FromMinutes(1), time);
    private readonly TokenBucket heldWrites = new(HeldBurst, TimeSpan.FromSeconds(1), time);
    private readonly TokenBucket retries = new(1, TimeSpan.FromSeconds(5), time);
    private readonly Outage disk = new("Saved pattern", log, time);
    private readonly Lock gate = new();
    private volatile SavedPattern? intent;
    private volatile SavedPattern? written;
    private long changedAt;
    private bool loaded;
    private bool writeIsQueued;
    private Task writing = Task.CompletedTask;
    private Task urgentSave = Task.CompletedTask;

    public SavedPattern? Intent => intent;

    /// <summary>Why the intent cannot be saved, or null.</summary>
    public string? Fault => disk.Fault;

    private bool IsSaved => intent?.SameAs(written) != false;

    /// <summary>The simulation has a file of its own, so that trying it never costs the hardware's pattern.</summary>
    public static string PathIn(string folder, bool simulated) =>
        Path.Combine(folder, simulated ? "pattern-simulated.json" : "pattern.json");

    /// <summary>Reads the file, the first time, and finds out whether its folder can be written.</summary>
    public void Load()
    {
        if (loaded)
        {
            return;
        }

        loaded = true;
        try
        {
            var saved = File.Exists(path) ? SavedPattern.Read(path) : null;
            intent = saved is null ? null : saved with { Held = saved.Held && restoresHold };
            written = intent;
        }
        catch (InputException error)
        {
            log.Warning(
                "{Fault} The saved pattern is not restored; the file is kept as {Path}.unreadable.",
                error.Message,
                path
            );
            Guard(() => OutputFile.Guard(path, () => File.Move(path, $"{path}.unreadable", overwrite: true)));
        }

        Guard(() => OutputFile.RequireWritable(path));
    }

    public void Remember(SavedPattern pattern)
    {
        var before = intent;
        intent = pattern;
        if (pattern.SameAs(before))
        {
            return;
        }

        changedAt = time.GetTimestamp();
        if (pattern.Held != (before?.Held == true) || (IsPrecious(pattern) && heldWrites.TryTake()))
        {
            urgentSave = Write();
        }
    }

    /// <summary>The write of a change of hold that has been begun since the last call, if any.</summary>
    public Task TakeUrgentSave() => Interlocked.Exchange(ref urgentSave, Task.CompletedTask);

    /// <summary>
    /// The burst is kept for patterns that have come to rest, since those are worth having after a power cut.
    /// </summary>
    /// <returns>The write that is under way, if any.</returns>
    public Task SaveIfDue()
    {
        if (!writing.IsCompleted || (IsSaved && Fault is null))
        {
            return writing;
        }

        var due =
            Fault is not null ? retries.TryTake()
            : IsPrecious(intent!) ? heldWrites.TryTake()
            : writes.TryTake(reserve: time.GetElapsedTime(changedAt) >= StillTime ? 0 : Burst - 1);
        return due ? Write() : writing;
    }

    public void Flush()
    {
        if (!(IsSaved ? writing : Write()).Wait(FlushTime))
        {
            log.Warning("{Path}: the disk does not answer, so the last pattern may not be saved.", path);
        }
    }

    /// <summary>It has cost the user a decision, or a training.</summary>
    private static bool IsPrecious(SavedPattern pattern) => pattern.Held || pattern.Trained is not null;

    /// <summary>At most one write waits behind the one under way, and it takes the newest intent.</summary>
    private Task Write()
    {
        lock (gate)
        {
            if (!writeIsQueued)
            {
                writeIsQueued = true;
                writing = writing.ContinueWith(_ => Save(), TaskScheduler.Default);
            }

            return writing;
        }
    }

    private void Save()
    {
        lock (gate)
        {
            writeIsQueued = false;
        }

        var pattern = intent;
        Guard(() =>
        {
            if (pattern is null)
            {
                OutputFile.RequireWritable(path);
            }

            pattern?.Write(path);
            written = pattern;
            disk.Recover();
        });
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
