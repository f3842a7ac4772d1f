namespace IrsController.IO.Scripts;

/// <summary>Passes what a script prints to the log, at a rate that a talkative or crashing one cannot exceed.</summary>
public sealed class ScriptLog(string script, TimeProvider time)
{
    private const int BurstLines = 100;
    private static readonly TimeSpan TimePerLine = TimeSpan.FromSeconds(2);

    private static volatile Action<string>? sink;

    private readonly Lock gate = new();
    private readonly TokenBucket allowedLines = new(BurstLines, TimePerLine, time);

    /// <param name="lines">Is called on the threads that drain scripts' output, so it must not block.</param>
    public static void SendTo(Action<string>? lines) => sink = lines;

    public void Write(string line)
    {
        lock (gate)
        {
            if (allowedLines.TryTake())
            {
                var skipped = allowedLines.TakeRefusals();
                var gap = skipped > 0 ? $" ({skipped} lines before this one were not logged.)" : "";
                sink?.Invoke($"{script}: {line}{gap}");
            }
        }
    }
}
