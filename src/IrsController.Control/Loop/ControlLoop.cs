using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Modes;
using IrsController.Control.Recording;
using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.IO;

namespace IrsController.Control.Loop;

/// <summary>
/// The one thread that owns the surface. It holds the present mode and steps it. Other threads reach it through the
/// <see cref="Inbox"/>, and read its <see cref="Status"/>.
/// </summary>
public sealed class ControlLoop
{
    private static readonly TimeSpan VerifyInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan StuckAfter = TimeSpan.FromSeconds(20);

    private readonly LoopSetup setup;
    private readonly Recorder recorder;
    private readonly IReadOnlyList<ILoopListener> listeners;
    private PresentMode? present;
    private volatile DaemonStatus status;

    public ControlLoop(LoopSetup setup, Recorder recorder)
    {
        this.setup = setup;
        this.recorder = recorder;
        listeners = [recorder, .. setup.Listeners];
        var scheduler = new Scheduler(
            setup.Inbox,
            setup.Sleep ?? (longest => setup.Inbox.Sleep(longest)),
            DoChores,
            setup.Time
        );
        Context = new LoopContext(setup, scheduler, listeners);
        status = Describe();

        // The new connection that follows a fault can take many seconds, and the fault must show meanwhile.
        Equipment.SurfaceOutage.Failed += () => Publish();
    }

    /// <summary>Any thread may read this. The other members belong to the loop's.</summary>
    public DaemonStatus Status => setup.Pulse.Overdue < StuckAfter ? status : status with { LoopIsStuck = true };

    internal LoopContext Context { get; }

    public string? SettingsError { get; set; }

    public SteeringOrigin? LastSteering { get; set; }

    internal bool IsReadingForClient { get; set; }

    /// <summary>The running mode, if a request began it.</summary>
    internal IMode? RequestedMode => present is { Requested: true, Mode.IsOver: false } ? present.Mode : null;

    private Equipment Equipment => Context.Equipment;

    /// <summary>Runs until the inbox is closed, and leaves the surface as Surface:OnExit says.</summary>
    /// <exception cref="InputException">The board does not fit the settings that the daemon started with.</exception>
    /// <exception cref="DeviceException">The boards did not confirm what they were to be left with.</exception>
    public void Run()
    {
        string? unfinished;
        try
        {
            Start();
            while (!setup.Inbox.IsClosed)
            {
                Context.Scheduler.RunTurn(Step);
            }
        }
        finally
        {
            setup.Inbox.Close();
            ChangeMode(null);
            Equipment.Sounder.LogNewNotes();
            unfinished = Equipment.Close();
        }

        if (unfinished is not null)
        {
            throw new DeviceException($"The stop did not finish. {unfinished}");
        }
    }

    /// <summary>Runs a command between two modes, so that it never meets a probe or the half of a step.</summary>
    public T RunCommand<T>(Func<T> command)
    {
        ChangeMode(null);
        try
        {
            Equipment.Keeper.ReturnToIntent(Context.Cancellation);
            return command();
        }
        finally
        {
            Publish();
        }
    }

    /// <summary>
    /// Begins a mode that a request asks for. It lasts until it says that it is over, or the next command.
    /// </summary>
    internal void Begin(Mode name, IMode mode) => ChangeMode(new(name, mode, Requested: true));

    /// <summary>Puts new settings in force.</summary>
    /// <exception cref="InputException">The board does not fit them, and the old ones stay.</exception>
    public void Switch(Devices next)
    {
        var before = Equipment.Devices;
        Equipment.Switch(next, () => Publish(), Context.Cancellation);
        if (next.ChangesTheLink(before))
        {
            Context.Results.Forget();
            Context.Estimates.Reconsider(forgetEstimate: next.Sounder != before.Sounder);
            Context.Trainings.Forget();
        }
        else if (next.Settings.Training.Follow && Context.Trainings.Trained is { Readings: 0 })
        {
            Context.Trainings.Request("following needs the channel, and only the pattern was saved");
        }

        SettingsError = null;
        AnnounceSettings();
    }

    public DaemonStatus Publish()
    {
        setup.Pulse.Beat();
        status = Describe();
        foreach (var listener in listeners)
        {
            listener.OnStatus(status);
        }

        return status;
    }

    private void AnnounceSettings()
    {
        foreach (var listener in listeners)
        {
            listener.OnSettings(Context.Settings);
        }

        if (Context.IsIdle && Equipment.Devices.HasSounder)
        {
            setup.Log.Information("Training:AtStart is off, so the surface keeps its pattern until 'irsctl train'.");
        }
    }

    private void Start()
    {
        AnnounceSettings();
        try
        {
            Equipment.Open(Context.Cancellation);
            RecallTraining();
        }
        catch (OperationCanceledException)
        {
            // A stop or new settings came before the board had answered. The chores try it again.
        }
    }

    /// <summary>
    /// Once the boards have taken the saved pattern, a check of its level may spare the first training. Following needs
    /// the channel, which is not saved.
    /// </summary>
    private void RecallTraining()
    {
        if (
            setup.RestoresEarlierRun
            && Context.Settings.Training is { Follow: false, AtStart: true }
            && Context.Trainings.AwaitsTheFirst
            && Equipment.Keeper is { HasStarted: true, Store.Intent: { Held: false, Trained: { } level } intent }
            && level.Setup == TrainedLevel.SetupOf(Context.Settings)
        )
        {
            Context.Trainings.Recall(level.AsResult(intent.States));
        }
    }

    private void Step()
    {
        var due = ModeTable.Due(Context);
        var stays = present is { Requested: true } ? !present.Mode.IsOver : present?.Name == due.Name;
        if (!stays)
        {
            ChangeMode(null);
            ChangeMode(new(due.Name, due.Enter(Context), Requested: false));
        }

        // A requested mode takes the surface as its request has left it.
        if (RequestedMode is null)
        {
            Equipment.Keeper.ReturnToIntent(Context.Cancellation);
        }

        Publish();
        present!.Mode.Step();
    }

    private void ChangeMode(PresentMode? next)
    {
        present?.Mode.Exit();
        present = next;
    }

    private void DoChores()
    {
        var keeper = Equipment.Keeper;
        keeper.VerifyIfOlderThan(VerifyInterval, Context.Cancellation);
        if (!keeper.IsReady)
        {
            keeper.RestoreIfDue(Context.Cancellation);
            RecallTraining();
        }

        Equipment.Sounder.LogNewNotes();
        Equipment.SaveIfDue();
        Publish();
    }

    private DaemonStatus Describe()
    {
        var mode = RequestedMode is null ? ModeTable.Due(Context).Name : present!.Name;
        var described = StatusBuilder.Describe(Context, mode, LastSteering, recorder.Status, SettingsError);
        return described with { Output = setup.Output(), Busy = IsReadingForClient || RequestedMode?.IsBusy == true };
    }

    private sealed record PresentMode(Mode Name, IMode Mode, bool Requested);
}
