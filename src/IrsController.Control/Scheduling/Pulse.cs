namespace IrsController.Control.Scheduling;

/// <summary>
/// Tells other threads whether the loop is alive: it has run lately, or is in an exchange that is not overdue.
/// </summary>
public sealed class Pulse(TimeProvider time)
{
    private long expectedBack = time.GetTimestamp();

    /// <summary>Negative during an exchange that still has time.</summary>
    public TimeSpan Overdue => time.GetElapsedTime(Volatile.Read(ref expectedBack));

    public void Beat() => ExcuseFor(TimeSpan.Zero);

    public void ExcuseFor(TimeSpan longest) =>
        Volatile.Write(ref expectedBack, time.GetTimestamp() + (long)(longest.TotalSeconds * time.TimestampFrequency));
}
