using System.Collections.Concurrent;
using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Surfaces;

namespace IrsController.Control.Hardware;

/// <summary>The devices in use. It opens them, changes them for those of new settings, and closes them.</summary>
internal sealed class Equipment
{
    private readonly LoopSetup setup;
    private readonly ConcurrentDictionary<string, BenchState> benches = [];
    private volatile Devices devices;

    public Equipment(LoopSetup setup)
    {
        this.setup = setup;
        devices = setup.Devices;
        SurfaceOutage = new Outage("Surface", setup.Log, setup.Time);
        Sounder = new SounderConnection(setup.Inbox.Wake, setup.Log, setup.Time);
        Keeper = KeeperOf(devices);
    }

    /// <summary>Any thread may read this.</summary>
    public Devices Devices => devices;

    public SurfaceKeeper Keeper { get; private set; }

    public Outage SurfaceOutage { get; }

    public SounderConnection Sounder { get; }

    /// <summary>What is saved of the bench in use.</summary>
    public BenchState State => StateOf(devices);

    /// <summary>The first call for a bench reads the disk, so it is made off the loop.</summary>
    public BenchState StateOf(Devices planned)
    {
        var bench = Bench.Of(setup.Place, planned.Surface);
        return benches.GetOrAdd(bench.Boards, _ =>
            new(
                new(planned.Settings.State.Folder(), bench, planned.SurfaceIsSimulated),
                setup.RestoresEarlierRun,
                setup.Log,
                setup.Time
            )
        );
    }

    public void SaveIfDue()
    {
        foreach (var (_, bench) in benches)
        {
            bench.SaveIfDue();
        }
    }

    /// <exception cref="InputException">The board does not fit the settings.</exception>
    public void Open(CancellationToken cancellation)
    {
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
        foreach (var (_, bench) in benches)
        {
            bench.Flush();
        }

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
        new(planned.Surface, StateOf(planned).Patterns, () => devices, SurfaceOutage, setup);
}
