using IrsController.Control.Status;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>A pattern set by hand is held until "resume". The sounder only tells what it is worth.</summary>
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
        loop.Meter.TryRead(ReadingPurpose.Watch);
    }
}
