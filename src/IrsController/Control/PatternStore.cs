using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Text;

namespace IrsController.Control;

/// <param name="Held">It was set by hand, and stays until "resume".</param>
internal sealed record SavedPattern(int PhaseBits, byte[] States, bool Held)
{
    private const int NewestVersion = 1;

    public static SavedPattern Read(string path)
    {
        var root = LenientJson.Parse(InputFile.ReadText(path, 1 << 20), path);
        FormatVersion.Require(root.Find("version")?.AsNumber(), NewestVersion, path);
        return
            root.Find("phaseBits")?.AsNumber() is >= 1 and <= Limits.MaxPhaseBits and var bits
            && root.Find("states") is { } states
            ? new(
                (int)bits,
                PatternText.Parse(
                    PatternText.FromJson(states),
                    path,
                    (int)bits,
                    (int?)root.Find("elements")?.AsNumber()
                ),
                root.Find("held")?.ToString() == bool.TrueString
            )
            : throw new InputException($"{path}: has no phaseBits or no states.");
    }

    public void Write(string path) =>
        OutputFile.WriteAtomically(
            path,
            JsonOutput.Serialize(
                new
                {
                    Version = NewestVersion,
                    Elements = States.Length,
                    PhaseBits,
                    Held,
                    States,
                }
            ) + "\n"
        );

    public bool Fits(SurfaceModel model) => States.Length == model.Elements && PhaseBits == model.PhaseBits;
}

/// <summary>Keeps the last confirmed pattern on disk, with one write a minute in the long run, and never on the loop's thread.</summary>
internal sealed class PatternStore(string path, ILogger log, TimeProvider time)
{
    private const int Burst = 10;
    private static readonly TimeSpan StillTime = TimeSpan.FromMilliseconds(500);

    private readonly TokenBucket writes = new(Burst, TimeSpan.FromMinutes(1), time);
    private readonly Outage disk = new("Saved pattern", log, time);
    private SavedPattern? latest;
    private volatile SavedPattern? written;
    private long changedAt;
    private Task writing = Task.CompletedTask;

    /// <summary>The simulation has a file of its own, so that trying it never costs the hardware's pattern.</summary>
    public static string PathIn(string folder, bool simulated) =>
        Path.Combine(folder, simulated ? "pattern-simulated.json" : "pattern.json");

    /// <param name="withHold">False lets a hold from an earlier run lapse.</param>
    public SavedPattern? Recall(bool withHold)
    {
        if (latest is null && File.Exists(path))
        {
            try
            {
                var saved = SavedPattern.Read(path);
                written = latest = saved with { Held = saved.Held && withHold };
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
        }

        return latest;
    }

    public void Remember(SavedPattern pattern)
    {
        if (
            latest is null
            || (latest.PhaseBits, latest.Held) != (pattern.PhaseBits, pattern.Held)
            || !latest.States.AsSpan().SequenceEqual(pattern.States)
        )
        {
            (latest, changedAt) = (pattern, time.GetTimestamp());
        }
    }

    /// <summary>The burst is kept for patterns that have come to rest, since those are worth having after a power cut.</summary>
    /// <returns>The write that is under way, if any.</returns>
    public Task SaveIfDue()
    {
        if (
            latest is { } pattern
            && !ReferenceEquals(pattern, written)
            && writing.IsCompleted
            && writes.TryTake(reserve: time.GetElapsedTime(changedAt) >= StillTime ? 0 : Burst - 1)
        )
        {
            writing = Task.Run(() => Save(pattern));
        }

        return writing;
    }

    public void Flush()
    {
        writing.Wait();
        if (latest is not null && !ReferenceEquals(latest, written))
        {
            Save(latest);
        }
    }

    private void Save(SavedPattern pattern) =>
        Guard(() =>
        {
            pattern.Write(path);
            written = pattern;
            disk.Recover();
        });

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
