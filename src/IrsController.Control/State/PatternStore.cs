using IrsController.IO;
using IrsController.Surfaces;

namespace IrsController.Control.State;

/// <summary>
/// Holds the intent, and decides when its file is written. A change of hold is written at once. Patterns that the
/// daemon chooses are written once a minute in the long run, which spares an SD card.
/// </summary>
public sealed class PatternStore
{
    private const int Burst = 10;
    private const int HeldBurst = 20;

    /// <summary>Enough for a few slips in the size, and a few boards that take turns on one cable.</summary>
    private const int MostSetAside = 8;
    private static readonly TimeSpan StillTime = TimeSpan.FromMilliseconds(500);

    private readonly StateFile file;
    private readonly TimeProvider time;
    private readonly TokenBucket writes;
    private readonly TokenBucket heldWrites;
    private SavedPattern[] setAside;
    private SavedPattern? written;
    private long changedAt;
    private Task urgentSave = Task.CompletedTask;

    /// <param name="unowned">Serves where the bench has saved nothing that fits.</param>
    public PatternStore(StateFile file, IEnumerable<SavedPattern> unowned, bool restoresHold, TimeProvider time)
    {
        this.file = file;
        this.time = time;
        writes = new(Burst, TimeSpan.FromMinutes(1), time);
        heldWrites = new(HeldBurst, TimeSpan.FromSeconds(1), time);
        var own = file.Load(SavedPattern.ReadAll);
        SavedPattern[] all = [.. (own ?? unowned).Select(each => each with { Held = each.Held && restoresHold })];
        Intent = written = own is null ? null : all[0];
        setAside = own is null ? all : all[1..];
    }

    public SavedPattern? Intent { get; private set; }

    /// <summary>Why the intent cannot be saved, or null.</summary>
    public string? Fault => file.Fault;

    private bool IsSaved => Intent?.SameAs(written) != false;

    /// <summary>The last pattern of these boards at this size, if there is one.</summary>
    public SavedPattern? Recall(Surface surface) =>
        setAside.Prepend(Intent).FirstOrDefault(each => each?.Fits(surface) == true);

    /// <summary>The pattern of another size or board is kept, so that a slip in the settings can be undone.</summary>
    public void Remember(SavedPattern pattern)
    {
        var before = Intent;
        Intent = pattern;
        if (pattern.SameAs(before))
        {
            return;
        }

        setAside =
        [
            .. setAside
                .Prepend(before)
                .OfType<SavedPattern>()
                .Where(each => !pattern.Replaces(each))
                .Take(MostSetAside),
        ];
        changedAt = time.GetTimestamp();
        if (pattern.Held != (before?.Held == true) || (IsPrecious(pattern) && heldWrites.TryTake()))
        {
            urgentSave = Save();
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
        var due =
            file.Writing.IsCompleted
            && !IsSaved
            && (
                IsPrecious(Intent!)
                    ? heldWrites.TryTake()
                    : writes.TryTake(reserve: time.GetElapsedTime(changedAt) >= StillTime ? 0 : Burst - 1)
            );
        return due ? Save() : file.Writing;
    }

    /// <summary>Ends once the intent is on disk, or has left a <see cref="Fault"/>.</summary>
    public Task Save()
    {
        if (IsSaved && Fault is null)
        {
            return file.Writing;
        }

        written = Intent;
        return file.Save(Intent?.AsFile(setAside));
    }

    /// <summary>It has cost the user a decision, or a training.</summary>
    private static bool IsPrecious(SavedPattern pattern) => pattern.Held || pattern.Trained is not null;
}
