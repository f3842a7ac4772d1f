using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;

namespace IrsController.Control.Hardware;

/// <summary>
/// Takes readings, and files one under a pattern only if the instrument has settled on it and the boards vouch for it
/// before and after.
/// </summary>
internal sealed class Meter(
    Equipment equipment,
    Scheduler scheduler,
    ResultLog results,
    DelayWatch watch,
    TimeProvider time
)
{
    /// <summary>All that the boards have vouched for, those that were discarded included.</summary>
    public long Taken { get; private set; }

    /// <summary>A reading of the confirmed pattern, or null if the sounder or a board has failed.</summary>
    public ReadingReport? TryRead(ReadingPurpose purpose)
    {
        if (equipment.Devices.Surface.Confirmed is not { } states)
        {
            return null;
        }

        var check = watch.Check;
        var (wait, discards) = (purpose == ReadingPurpose.Watch ? check?.SettlingToWatch(states) : check?.Settling)
            ?? default;
        Reading? reading = null;
        if (!TryTake(wait, discards + 1, each => reading = each))
        {
            return null;
        }

        watch.SaveIfChanged();
        if (purpose is ReadingPurpose.Training or ReadingPurpose.Request)
        {
            check?.Note(states, reading!);
        }
        else
        {
            check?.Unproven.Watch(states, check.IsOpen);
        }

        var report = new ReadingReport(
            time.GetUtcNow(),
            purpose,
            equipment.Keeper.Model.PhaseBits,
            states,
            reading!,
            equipment.Devices.AnyIsSimulated,
            equipment.Devices.Goal
        );
        results.File(report);
        return report;
    }

    /// <summary>The levels of so many readings in a row, which are not filed. Null if a device has failed.</summary>
    /// <param name="wait">On top of Training:SettleMs.</param>
    public IReadOnlyList<Reading>? TryReadRaw(TimeSpan wait, int count)
    {
        var levels = new List<Reading>();
        return TryTake(wait, count, reading => levels.Add(reading.LevelsAlone())) ? levels : null;
    }

    private bool TryTake(TimeSpan wait, int count, Action<Reading> take)
    {
        var keeper = equipment.Keeper;
        var epoch = keeper.Epoch;
        scheduler.Wait(wait + TimeSpan.FromMilliseconds(equipment.Devices.Settings.Training.SettleMs));
        for (var i = 0; i < count; i++)
        {
            if (equipment.Sounder.TryRead(scheduler) is not { } reading)
            {
                return false;
            }

            // A simulation that gives estimates also measures, and its readings come whole.
            var isWhole = reading is { Receivers: null, Response: not null };
            take(isWhole && equipment.Devices.Receivers is { } receivers ? receivers.Part(reading) : reading);
        }

        var isVouchedFor = keeper.TryVerify(scheduler.Cancellation) && keeper.Epoch == epoch;
        Taken += isVouchedFor ? count : 0;
        return isVouchedFor;
    }
}
