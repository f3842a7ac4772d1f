using IrsController.Control.Status;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>
/// The pattern stays: one set by hand until "resume", or any while the loop is idle. A sounder only tells its worth.
/// </summary>
internal sealed class ManualMode(LoopContext loop) : IMode
{
    public void Step()
    {
        loop.WaitForSurface();
        if (loop.Equipment.Devices.Measures == Measures.Channel)
        {
            loop.Estimates.RateIntentByNext();
            return;
        }

        loop.Scheduler.Wait(TimeSpan.FromMilliseconds(loop.Settings.Training.WatchIntervalMs));
        if (loop.Equipment.Devices.HasSounder)
        {
            loop.Meter.TryRead(ReadingPurpose.Watch);
        }
    }
}
