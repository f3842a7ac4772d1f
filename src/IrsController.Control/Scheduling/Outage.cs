using IrsController.IO;

namespace IrsController.Control.Scheduling;

/// <summary>
/// The faults of one device: says each once, keeps a flapping device from flooding the log, and times the retries.
/// </summary>
public sealed class Outage(string device, ILogger log, TimeProvider time)
{
    private const int MaxRemembered = 32;
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(50),
        LongestDelay = TimeSpan.FromSeconds(1);

    private readonly HashSet<string> said = [];
    private readonly TokenBucket lines = new(10, TimeSpan.FromMinutes(1), time);
    private TimeSpan delay;
    private long failedAt;

    public event Action? Failed;

    /// <summary>What is wrong now, or null.</summary>
    public string? Fault { get; private set; }

    /// <summary>The latest fault, kept after recovery.</summary>
    public string? LastError { get; private set; }

    public long Failures { get; private set; }

    public TimeSpan UntilRetry =>
        Fault is null ? TimeSpan.Zero : TimeSpan.FromTicks(Math.Max(0, (delay - time.GetElapsedTime(failedAt)).Ticks));

    /// <param name="backOff">False where the device works and only its data was bad.</param>
    public void Fail(string message, bool backOff = true)
    {
        delay =
            Fault is null ? TimeSpan.Zero
            : backOff ? TimeSpan.FromTicks(Math.Clamp(2 * delay.Ticks, FirstDelay.Ticks, LongestDelay.Ticks))
            : FirstDelay;
        Fault = message;
        LastError = message;
        failedAt = time.GetTimestamp();
        Failures++;
        Failed?.Invoke();
        if (said.Contains(message) || !lines.TryTake())
        {
            return;
        }

        if (said.Count == MaxRemembered)
        {
            said.Clear();
        }

        said.Add(message);
        var unsaid = lines.TakeRefusals();
        log.Warning(
            "{Device}: {Fault}{Unsaid}",
            device,
            message,
            unsaid > 0 ? $" ({unsaid} faults before this one were not logged.)" : ""
        );
    }

    public void Recover()
    {
        if (said.Count > 0)
        {
            log.Information("{Device}: working again.", device);
        }

        Reset();
    }

    /// <summary>For another device, whose faults are all news.</summary>
    public void Reset()
    {
        said.Clear();
        Fault = null;
    }
}
