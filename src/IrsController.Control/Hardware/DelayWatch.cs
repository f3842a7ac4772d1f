using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Learning.Training.Delay;
using IrsController.Sounders;

namespace IrsController.Control.Hardware;

/// <summary>
/// Keeps the check of the delay for as long as the devices and the wait stay the same. It announces each finding, and
/// saves it for the next run.
/// </summary>
internal sealed class DelayWatch
{
    private readonly Equipment equipment;
    private readonly ResultLog results;
    private readonly LoopSetup setup;
    private Devices checkedDevices;
    private DelayCheck? check;
    private DelayFinding[]? recalled;
    private Settling saved;

    /// <summary>It reads the disk, so it is made off the loop.</summary>
    public DelayWatch(Equipment equipment, ResultLog results, LoopSetup setup)
    {
        this.equipment = equipment;
        this.results = results;
        this.setup = setup;
        checkedDevices = equipment.Devices;
        recalled = setup.RestoresEarlierRun && Path.Exists(File.Path) ? File.Load(SavedDelay.Read) : null;
        saved = (recalled ?? []).Aggregate(default(Settling), (all, each) => all.Covering(each.Settling));
    }

    /// <summary>Null with Training:CheckDelay off, and until the surface's size is known.</summary>
    public DelayCheck? Check
    {
        get
        {
            var devices = equipment.Devices;
            if (!devices.Settings.Training.CheckDelay || devices.Surface.Model is not { } model)
            {
                check = null;
            }
            else if (check is null || !devices.HasTheDelayOf(checkedDevices))
            {
                check = new(model, setup.Time, recalled);
                check.Revised += Announce;
                recalled = null;
            }

            checkedDevices = devices;
            return check;
        }
    }

    /// <summary>Null with Training:CheckDelay off.</summary>
    public DelayReport? Report =>
        equipment.Devices is { Settings.Training: { CheckDelay: true } training, Sounder: IReadingSounder }
            ? DelayReport.Of(Check, training.SettleMs)
            : null;

    /// <summary>What to blame, once the patterns are known to have no effect.</summary>
    public BenchFault Fault => Check is { IsFrozen: true } ? BenchFault.FrozenReadings : BenchFault.NoEffect;

    private StateFile File => equipment.State.File(SavedDelay.FileName);

    /// <summary>A settling is forgotten only once the readings have passed without it.</summary>
    public void SaveIfChanged()
    {
        if (Check is { Found: var found } known && found != saved && (!known.IsOpen || saved.Covering(found) == found))
        {
            saved = found;
            _ = File.Save(SavedDelay.AsFile(known.Findings));
        }
    }

    private void Announce(DateTimeOffset? doubtfulSince)
    {
        setup.Log.Warning("Sounder: {Delay} Readings that may have lagged are not used.", Report!.Summary);
        if (doubtfulSince is { } since)
        {
            results.Withdraw(since);
        }
    }
}
