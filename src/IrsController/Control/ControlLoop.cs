using IrsController.Beamforming;
using IrsController.Recording;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Control;

/// <summary>The one thread that owns the surface. Everything else reaches it through the <see cref="Inbox"/>, and reads its <see cref="Status"/>.</summary>
internal sealed class ControlLoop
{
    private static readonly TimeSpan VerifyInterval = TimeSpan.FromMilliseconds(500),
        StuckAfter = TimeSpan.FromSeconds(20);

    private readonly Inbox inbox;
    private readonly Recorder recorder;
    private readonly IReadOnlyList<ILoopListener> listeners;
    private readonly Action feedWatchdog;
    private readonly bool restoresHold;
    private readonly Outage surfaceOutage;
    private readonly PatternStore hardwareStore;
    private readonly PatternStore simulationStore;
    private volatile DaemonStatus status;
    private long lastAlive;

    /// <param name="restoresHold">False for a run of so many cycles, which a hold from an earlier run would stall.</param>
    public ControlLoop(
        Devices devices,
        Inbox inbox,
        Recorder recorder,
        IEnumerable<ILoopListener> listeners,
        Action feedWatchdog,
        bool restoresHold,
        ILogger log,
        TimeProvider time
    )
    {
        (this.inbox, this.recorder, this.listeners, this.feedWatchdog, this.restoresHold) = (
            inbox,
            recorder,
            [recorder, .. listeners],
            feedWatchdog,
            restoresHold
        );
        surfaceOutage = new Outage("Surface", log, time);
        hardwareStore = new(PatternStore.PathIn(devices.Settings.State.Folder(), simulated: false), log, time);
        simulationStore = new(PatternStore.PathIn(devices.Settings.State.Folder(), simulated: true), log, time);
        Bench = new Bench(new Upkeep(inbox, time, DoChores), this.listeners, log, time)
        {
            Devices = devices,
            Keeper = NewKeeper(devices, log, time),
        };
        (Tracker, Trainer, lastAlive) = (new Tracker(Bench), new Trainer(Bench), time.GetTimestamp());
        status = Describe();
    }

    /// <summary>Any thread may read this. The other members belong to the loop's.</summary>
    public DaemonStatus Status =>
        Bench.Time.GetElapsedTime(Volatile.Read(ref lastAlive)) < StuckAfter
            ? status
            : status with
            {
                LoopIsStuck = true,
            };

    public Bench Bench { get; }

    public Tracker Tracker { get; }

    public Trainer Trainer { get; }

    public string? SettingsError { get; set; }

    public Bearing? SteeredFrom { get; set; }

    private Mode Mode =>
        Bench.Keeper.Kept is null ? Mode.Starting
        : Bench.Keeper.IsHeld ? Mode.Manual
        : Bench.Devices.Measures == Measures.Channel ? Mode.Tracking
        : Trainer.Reason is null ? Mode.Watching
        : Mode.Training;

    /// <summary>Runs until the inbox is closed.</summary>
    /// <exception cref="InputException">The board does not fit the settings that the daemon started with.</exception>
    public void Run()
    {
        try
        {
            StartSounder();
            recorder.Configure(Bench.Settings);
            Bench.Keeper.Start(inbox.Cancellation);
            while (!inbox.IsClosed)
            {
                Publish();
                Bench.Upkeep.RunTurn(Bench.Devices.Measures == Measures.Channel ? Tracker.Step : Trainer.Step);
            }
        }
        catch (OperationCanceledException) when (inbox.IsClosed)
        {
            // Stopped before the board had answered.
        }
        finally
        {
            inbox.Close();
            Bench.Keeper.Leave(Bench.Settings.Surface.OnExit);
            hardwareStore.Flush();
            simulationStore.Flush();
            Bench.Sounder?.Dispose();
        }
    }

    /// <summary>Puts new settings in force.</summary>
    /// <exception cref="InputException">The board does not fit them, and the old ones stay.</exception>
    public void Switch(Devices next)
    {
        var (before, keeper) = (Bench.Devices, Bench.Keeper);
        if (next.Surface != before.Surface)
        {
            keeper.Leave(ExitAction.Hold);
            surfaceOutage.Reset();
            try
            {
                (Bench.Devices, Bench.Keeper) = (next, NewKeeper(next, Bench.Log, Bench.Time));
                Publish();
                Bench.Keeper.Start(inbox.Cancellation);
            }
            catch (Exception error) when (error is InputException or OperationCanceledException)
            {
                next.Surface.Dispose();
                (Bench.Devices, Bench.Keeper) = (before, keeper);
                keeper.RestoreIfDue(inbox.Cancellation);
                throw;
            }
        }

        Bench.Devices = next;
        var sounderChanged = next.Sounder != before.Sounder;
        if (sounderChanged)
        {
            StartSounder();
        }

        if (
            sounderChanged
            || next.Surface != before.Surface
            || !next.Settings.Matches(before.Settings, all => new object[] { all.Solver, all.Link })
        )
        {
            Bench.NoteLink(null, null);
            Tracker.Reconsider(forgetEstimate: sounderChanged);
            Trainer.Forget();
        }

        recorder.Configure(next.Settings);
    }

    public PatternReport? ConfirmedPattern() =>
        Bench.Devices.Surface is { Confirmed: { } states, Model: { } model }
            ? new(model.Elements, model.PhaseBits, model.Columns, states, Bench.Keeper.ConfirmedAt)
            : null;

    public DaemonStatus Publish()
    {
        status = Describe();
        foreach (var listener in listeners)
        {
            listener.OnStatus(status);
        }

        return status;
    }

    private void DoChores()
    {
        Heartbeat();
        Bench.Keeper.VerifyIfOlderThan(VerifyInterval, inbox.Cancellation);
        if (!Bench.Keeper.IsReady)
        {
            // Connecting can take seconds, and the fault must show meanwhile.
            Publish();
            Bench.Keeper.RestoreIfDue(inbox.Cancellation);
        }

        _ = hardwareStore.SaveIfDue();
        _ = simulationStore.SaveIfDue();
        Publish();
    }

    private void Heartbeat()
    {
        Volatile.Write(ref lastAlive, Bench.Time.GetTimestamp());
        feedWatchdog();
    }

    private SurfaceKeeper NewKeeper(Devices devices, ILogger log, TimeProvider time)
    {
        // A hold guards an experiment against a restart; the simulation has none to guard.
        var store = devices.SurfaceIsSimulated ? simulationStore : hardwareStore;
        var saved = store.Recall(withHold: restoresHold && !devices.SurfaceIsSimulated);
        return new(
            devices.Surface,
            saved,
            store,
            model => Bench.Devices.CheckSize(model),
            Heartbeat,
            surfaceOutage,
            log,
            time
        );
    }

    private void StartSounder()
    {
        Bench.Sounder?.Dispose();
        Bench.Sounder = Bench.Devices.Sounder is { } sounder
            ? new SounderThread(sounder, inbox.Wake, Bench.Time)
            : null;
        Bench.SounderOutage.Reset();
        Bench.LastDeliveryAt = null;
        Bench.Log.Information(
            "Sounder: {Identity}, measuring the {Measures}.",
            Bench.Devices.SounderIdentity,
            $"{Bench.Devices.Measures}".ToLowerInvariant()
        );
    }

    private DaemonStatus Describe()
    {
        var (settings, surface, outage) = (Bench.Settings, Bench.Devices.Surface, Bench.SounderOutage);
        var (model, driver) = (surface.Model, settings.Sounder.Driver);
        var pitch = Pitch.Of(model, settings.Link.FrequencyHz);
        var incident = SteeredFrom
            ?? (
                driver == SounderDriver.Simulated && settings.Simulation.IncidentAzimuthDeg is { } azimuthDeg
                    ? new Bearing(azimuthDeg)
                    : null
            );
        var sounderState =
            outage.Fault is not null ? SounderState.Failed
            : Bench.LastDeliveryAt is null ? SounderState.Waiting
            : SounderState.Working;
        return new(
            Bench.Time.GetUtcNow(),
            Mode,
            Bench.Simulated,
            Bench.LastCycle?.Cycle ?? 0,
            Bench.LastCycle?.SolveMicroseconds,
            Bench.LastCycle?.LatencyMicroseconds,
            new(
                model?.Elements,
                model?.PhaseBits,
                model?.Columns,
                Bench.Keeper.IsReady,
                surface.Boards,
                surfaceOutage.Failures,
                surfaceOutage.Fault,
                StateValue.Of(model?.Table),
                pitch,
                incident
            ),
            new(
                driver,
                Bench.Devices.Measures,
                driver == SounderDriver.Simulated,
                sounderState,
                Bench.Devices.SounderIdentity,
                Bench.LastDeliveryAt,
                Bench.Readings,
                Bench.RejectedEstimates,
                Bench.Devices.Sounder?.DroppedFrames ?? 0,
                outage.LastError
            ),
            Bench.Link,
            Trainer.Status,
            recorder.Status,
            SettingsError,
            settings,
            ConfirmedPattern()
        );
    }
}
