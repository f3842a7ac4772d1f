using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Control.Hardware;
using IrsController.Control.Scheduling;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.IO;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>
/// What a mode or a request works with. Each part guards its own state, and outlasts a change of mode.
/// </summary>
internal sealed class LoopContext
{
    public LoopContext(LoopSetup setup, Scheduler scheduler, IReadOnlyList<ILoopListener> listeners)
    {
        Log = setup.Log;
        Time = setup.Time;
        Scheduler = scheduler;
        Equipment = new Equipment(setup);
        Results = new ResultLog(Equipment, listeners, Time);
        DelayWatch = new DelayWatch(Equipment, Results, setup);
        Meter = new Meter(Equipment, scheduler, Results, DelayWatch, Time);
        Estimates = new EstimateSolver(Equipment, scheduler, Results, Log, Time);
        Trainings = new TrainingLedger(Time);
    }

    public ILogger Log { get; }

    public TimeProvider Time { get; }

    public Scheduler Scheduler { get; }

    public Equipment Equipment { get; }

    public ResultLog Results { get; }

    public DelayWatch DelayWatch { get; }

    public Meter Meter { get; }

    public EstimateSolver Estimates { get; }

    public TrainingLedger Trainings { get; }

    public CalibrationStatus Calibration { get; set; } = new(null, null);

    public AppSettings Settings => Equipment.Devices.Settings;

    public Goal Goal => Equipment.Devices.Goal;

    public SurfaceKeeper Keeper => Equipment.Keeper;

    public CancellationToken Cancellation => Scheduler.Cancellation;

    /// <summary>The daemon chooses no pattern: it has no sounder, or waits to be told to train.</summary>
    public bool IsIdle =>
        Equipment.Devices.Measures switch
        {
            Measures.Nothing => true,
            Measures.Channel => false,
            _ => !Settings.Training.AtStart && Trainings.IsUnaskedStart,
        };

    public void WaitForSurface() => Scheduler.WaitUntil(() => Keeper.IsReady);

    /// <summary>Why a reading could not be taken.</summary>
    public DeviceException NoReading() =>
        new(
            Equipment.Sounder.Outage.Fault
                ?? Equipment.SurfaceOutage.Fault
                ?? "The board did not hold the pattern throughout the reading. Check its cable and power."
        );

    /// <summary>The orders in which the boards may be wired, the one in force first.</summary>
    public IEnumerable<Wiring> Wirings()
    {
        var surface = Equipment.Devices.Surface;
        var inForce = string.Join(" and ", surface.Tiles.Select(tile => tile.Order.Name).Distinct());
        return ElementOrder
            .Common.Select(order => new Wiring(order.Name, surface.Layout!.TruePlaces(order)))
            .Prepend(new(inForce, [.. Enumerable.Range(0, Keeper.Model.Elements)]));
    }

    /// <summary>Paces the readings after a training. False if the next training has become due instead.</summary>
    public bool WaitForNextReading()
    {
        var settings = Settings.Training;
        var untilReading = TimeSpan.FromMilliseconds(
            settings.Follow ? settings.FollowIntervalMs : settings.WatchIntervalMs
        );
        if (Trainings.UntilScheduled(settings) is { } untilDue && untilDue <= untilReading)
        {
            Scheduler.Wait(untilDue);
            Trainings.Request(
                Trainings.WasFruitless ? "the last one learnt nothing" : "Training:RetrainEverySeconds has passed"
            );
            return false;
        }

        Scheduler.Wait(untilReading);
        Scheduler.Wait(Equipment.Sounder.Outage.UntilRetry);
        return true;
    }

    /// <summary>Makes a trained pattern the intent, however long the boards are away.</summary>
    public void KeepOnceConfirmed(TrainingResult trained)
    {
        while (true)
        {
            WaitForSurface();
            try
            {
                Keeper.Keep(trained.States, held: false, Cancellation, TrainedLevel.Of(trained, Settings));
                return;
            }
            catch (DeviceException)
            {
                // It is already reported.
            }
        }
    }
}
