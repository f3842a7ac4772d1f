using IrsController.Control.Status;

namespace IrsController.Control.Modes;

/// <summary>
/// A client's pattern is on the surface without being the intent. The loan runs out unless the client renews it, so
/// one that is killed or cut off leaves nothing behind.
/// </summary>
internal sealed class LentMode(LoopContext loop) : IMode
{
    /// <summary>Outlasts a hiccup of Wi-Fi, and is soon over for a link that waits for its pattern.</summary>
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(5);

    private long renewedAt = loop.Time.GetTimestamp();

    public bool IsOver { get; private set; }

    public void Renew() => renewedAt = loop.Time.GetTimestamp();

    public void Step()
    {
        using var probes = new ProbeScope(loop, ReadingPurpose.Request);
        try
        {
            loop.Scheduler.WaitUntil(() => loop.Time.GetElapsedTime(renewedAt) >= Term);
        }
        finally
        {
            IsOver = true;
        }
    }
}
