using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Surfaces;

namespace IrsController.Control.Hardware;

/// <summary>The devices in use. It opens them, changes them for those of new settings, and closes them.</summary>
internal sealed class Equipment
{
    private readonly LoopSetup setup;
    private readonly PatternStore hardwareStore;
    private readonly PatternStore simulationStore;
    private volatile Devices devices;

    public Equipment(LoopSetup setup)
    {
        this.setup = setup;
        devices = setup.Devices;
        SurfaceOutage = new Outage("Surface", setup.Log, setup.Time);
        Sounder = new SounderConnection(setup.Inbox.Wake, setup.Log, setup.Time);
        var folder = devices.Settings.State.Folder();
        hardwareStore = new(
            PatternStore.PathIn(folder, simulated: false),
            setup.RestoresEarlierRun,
            setup.Log,
            setup.Time
        );

        // A hold guards an experiment against a restart; the simulation has none to guard.
        simulationStore = new(PatternStore.PathIn(folder, simulated: true), false, setup.Log, setup.Time);
        Keeper = KeeperOf(devices);
    }

    /// <summary>Any thread may read this.</summary>
    public Devices Devices => devices;

    public SurfaceKeeper Keeper { get; private set; }

    public Outage SurfaceOutage { get; }

    public SounderConnection Sounder { get; }

    public PatternStore StoreOf(Devices planned) => planned.SurfaceIsSimulated ? simulationStore : hardwareStore;

    public void SaveIfDue()
    {
        _ = hardwareStore.SaveIfDue();
        _ = simulationStore.SaveIfDue();
    }

    /// <exception cref="InputException">The board does not fit the settings.</exception>
    public void Open(CancellationToken cancellation)
    {
        Keeper.Store.Load();
        Sounder.Open(devices);
        Keeper.Start(cancellation);
    }

    /// <param name="connecting">Called before a new surface is greeted, which can take seconds.</param>
    /// <exception cref="InputException">The board does not fit the new settings, and the old ones stay.</exception>
    public void Switch(Devices next, Action connecting, CancellationToken cancellation)
    {
        var before = devices;
        if (next.Surface != before.Surface)
        {
            SwitchSurface(next, connecting, cancellation);
        }

        devices = next;
        if (next.Sounder != before.Sounder)
        {
            Sounder.Open(next);
        }
    }

    /// <returns>What was left undone, or null.</returns>
    public string? Close()
    {
        Sounder.Cancel();
        var unfinished = Keeper.Leave(devices.Settings.Surface.OnExit);
        hardwareStore.Flush();
        simulationStore.Flush();
        Sounder.Dispose();
        return unfinished;
    }

    private void SwitchSurface(Devices next, Action connecting, CancellationToken cancellation)
    {
        var before = devices;
        var keeper = Keeper;
        if (keeper.Leave(ExitAction.Hold) is { } unfinished)
        {
            setup.Log.Warning("{Fault}", unfinished);
        }

        SurfaceOutage.Reset();
        try
        {
            devices = next;
            Keeper = KeeperOf(next);
            connecting();
            Keeper.Start(cancellation);
        }
        catch (Exception error) when (error is InputException or OperationCanceledException)
        {
            next.Surface.Dispose();
            devices = before;
            Keeper = keeper;
            keeper.RestoreIfDue(cancellation);
            throw;
        }
    }

    private SurfaceKeeper KeeperOf(Devices planned) =>
        new(planned.Surface, StoreOf(planned), model => devices.CheckSize(model), SurfaceOutage, setup);
}
