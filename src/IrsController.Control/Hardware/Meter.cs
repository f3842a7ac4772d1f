using IrsController.Control.Scheduling;
using IrsController.Control.Status;

namespace IrsController.Control.Hardware;

/// <summary>Takes readings, and files one under a pattern only if the boards vouch for it before and after.</summary>
internal sealed class Meter(Equipment equipment, Scheduler scheduler, ResultLog results, TimeProvider time)
{
    /// <summary>A reading of the confirmed pattern, or null if the sounder or a board has failed.</summary>
    public ReadingReport? TryRead(ReadingPurpose purpose)
    {
        var keeper = equipment.Keeper;
        if (equipment.Devices.Surface.Confirmed is not { } states)
        {
            return null;
        }

        var epoch = keeper.Epoch;
        scheduler.Wait(TimeSpan.FromMilliseconds(equipment.Devices.Settings.Training.SettleMs));
        if (
            equipment.Sounder.TryRead(scheduler) is not { } reading
            || !keeper.TryVerify(scheduler.Cancellation)
            || keeper.Epoch != epoch
        )
        {
            return null;
        }

        if (reading is { Receivers: null, Response: not null } && equipment.Devices.Receivers is { } receivers)
        {
            // A simulation that gives estimates also measures, and its readings come whole.
            reading = receivers.Part(reading);
        }

        var report = new ReadingReport(
            time.GetUtcNow(),
            purpose,
            keeper.Model.PhaseBits,
            states,
            reading,
            equipment.Devices.AnyIsSimulated,
            equipment.Devices.Goal
        );
        results.File(report);
        return report;
    }
}
