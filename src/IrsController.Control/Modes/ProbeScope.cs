using IrsController.Beamforming;
using IrsController.Control.Status;

namespace IrsController.Control.Modes;

/// <summary>
/// The only way to show a pattern that is not the intent. However it ends, the surface returns to the intent.
/// </summary>
internal sealed class ProbeScope(LoopContext loop, ReadingPurpose purpose) : IDisposable
{
    /// <summary>What the last reading took, without the outages before it.</summary>
    public TimeSpan LastAttemptTime { get; private set; }

    /// <summary>
    /// A reading that is certain to belong to this pattern. One that a fault has spoilt is taken again.
    /// </summary>
    public Reading Measure(byte[] states)
    {
        while (true)
        {
            loop.WaitForSurface();
            WaitForSounder();
            var started = loop.Time.GetTimestamp();
            if (loop.Keeper.TryShow(states, loop.Cancellation) && loop.Meter.TryRead(purpose) is { } report)
            {
                LastAttemptTime = loop.Time.GetElapsedTime(started);
                return report.Reading;
            }

            loop.Scheduler.Checkpoint();
        }
    }

    public void Dispose()
    {
        try
        {
            loop.Keeper.ReturnToIntent(loop.Cancellation);
        }
        catch (OperationCanceledException)
        {
            // The command or the stop that cancelled this begins by doing the same.
        }
    }

    /// <summary>A sounder may be gone for hours, so the link gets its pattern back meanwhile.</summary>
    private void WaitForSounder()
    {
        var outage = loop.Equipment.Sounder.Outage;
        if (outage.UntilRetry == TimeSpan.Zero)
        {
            return;
        }

        loop.Keeper.ReturnToIntent(loop.Cancellation);
        do
        {
            loop.Scheduler.Wait(outage.UntilRetry);
            loop.WaitForSurface();
        } while (loop.Meter.TryRead(ReadingPurpose.Watch) is null);
    }
}
