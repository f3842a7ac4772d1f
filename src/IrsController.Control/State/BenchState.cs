using System.Collections.Concurrent;

namespace IrsController.Control.State;

/// <summary>All that is saved of one bench. Making it reads the disk.</summary>
public sealed class BenchState
{
    private readonly ConcurrentDictionary<string, StateFile> files = [];
    private readonly Func<string, StateFile> open;

    /// <param name="restoresHold">False lets a hold from an earlier run lapse.</param>
    public BenchState(BenchFolder folder, bool restoresHold, ILogger log, TimeProvider time)
    {
        open = name => new(folder, name, log, time);
        Patterns = new(File(SavedPattern.FileName), SavedPattern.Unowned(folder), restoresHold, time);
    }

    public PatternStore Patterns { get; }

    /// <summary>The bench's file of this name. A write that fails is retried, and a stop waits for the last.</summary>
    public StateFile File(string name) => files.GetOrAdd(name, open);

    public void SaveIfDue()
    {
        _ = Patterns.SaveIfDue();
        foreach (var (_, file) in files)
        {
            file.RetryIfDue();
        }
    }

    public void Flush()
    {
        _ = Patterns.Save();
        foreach (var (_, file) in files)
        {
            file.Flush();
        }
    }
}
