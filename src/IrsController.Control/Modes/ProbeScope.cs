using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>
/// The only way to show a pattern that is not the intent. However it ends, the surface returns to the intent.
/// </summary>
internal sealed class ProbeScope(LoopContext loop, ReadingPurpose purpose) : IRawBench, IDisposable
{
    /// <summary>How long a device may be away before a reading fails. Null waits for ever.</summary>
    public TimeSpan? Patience { get; init; }

    /// <summary>What the last reading took, without the outages before it.</summary>
    public TimeSpan LastAttemptTime { get; private set; }

    /// <summary>
    /// A reading that is certain to belong to this pattern. One that a fault has spoilt is taken again.
    /// </summary>
    public Reading Measure(byte[] states) => Report(states).Reading;

    public ReadingReport Report(byte[] states) => Insist(states, () => loop.Meter.TryRead(purpose));

    public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count) =>
        Insist(states, () => loop.Meter.TryReadRaw(wait, count));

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

    private T Insist<T>(byte[] states, Func<T?> tryRead)
        where T : class
    {
        var first = loop.Time.GetTimestamp();
        while (true)
        {
            WaitForDevices(first);
            var started = loop.Time.GetTimestamp();
            if (loop.Keeper.TryShow(states, loop.Cancellation) && tryRead() is { } result)
            {
                LastAttemptTime = loop.Time.GetElapsedTime(started);
                return result;
            }

            loop.Scheduler.Checkpoint();
            RequirePatience(first);
        }
    }

    private void WaitForSurface(long since)
    {
        loop.Scheduler.WaitUntil(() => loop.Keeper.IsReady, Patience - loop.Time.GetElapsedTime(since));
        if (!loop.Keeper.IsReady)
        {
            throw loop.NoReading();
        }
    }

    private void RequirePatience(long since)
    {
        if (loop.Time.GetElapsedTime(since) > Patience)
        {
            throw loop.NoReading();
        }
    }

    /// <summary>A sounder may be gone for hours, so the link gets its pattern back meanwhile.</summary>
    private void WaitForDevices(long since)
    {
        WaitForSurface(since);
        var outage = loop.Equipment.Sounder.Outage;
        if (outage.UntilRetry == TimeSpan.Zero)
        {
            return;
        }

        loop.Keeper.ReturnToIntent(loop.Cancellation);
        do
        {
            RequirePatience(since);
            loop.Scheduler.Wait(outage.UntilRetry);
            WaitForSurface(since);
        } while (loop.Meter.TryRead(ReadingPurpose.Watch) is null);
    }
}
