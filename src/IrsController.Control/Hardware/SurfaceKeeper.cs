using IrsController.Beamforming;
using IrsController.Control.Modes;
using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Surfaces;

namespace IrsController.Control.Hardware;

/// <summary>
/// Keeps the intent on the surface: connects, checks that it is still held, and restores it after any fault.
/// </summary>
/// <param name="devices">Those in force, whose settings and sounder may change while the surface stays.</param>
internal sealed class SurfaceKeeper(
    Surface surface,
    PatternStore store,
    Func<Devices> devices,
    Outage outage,
    LoopSetup setup
)
{
    /// <summary>A stop waits this long for a board that has to be connected first.</summary>
    private static readonly TimeSpan LastConnectTime = TimeSpan.FromSeconds(1);

    private readonly TimeProvider time = setup.Time;
    private long lastContact;

    /// <summary>Since the boards last confirmed the intent, one of them may have taken something else.</summary>
    private bool mayHaveStrayed;

    public PatternStore Store => store;

    /// <summary>The boards have confirmed a pattern at least once.</summary>
    public bool HasStarted { get; private set; }

    /// <summary>Nobody has set the boards, and they cannot tell what they hold.</summary>
    public bool AwaitsPattern { get; private set; }

    /// <summary>The pattern in force, which probes only interrupt. Null until the boards have answered.</summary>
    public byte[]? Intended => HasStarted ? store.Intent!.States : null;

    /// <summary>The pattern was set by hand, and stays until it is released.</summary>
    public bool IsHeld => !AwaitsPattern && store.Intent?.Held == true;

    public bool IsReady => surface.Confirmed is not null;

    /// <summary>Known once <see cref="HasStarted"/>.</summary>
    public SurfaceModel Model => surface.Model!;

    /// <summary>Changes whenever the elements may have, so a reading can be tied to one pattern.</summary>
    public long Epoch { get; private set; }

    public DateTimeOffset ConfirmedAt { get; private set; }

    public PatternReport? ConfirmedPattern =>
        surface is { Confirmed: { } states, Model: { } model }
            ? new(model.Elements, model.PhaseBits, model.Columns, states, ConfirmedAt)
            : null;

    /// <summary>The first contact. A board that is absent is retried later.</summary>
    /// <exception cref="InputException">The board does not fit the settings.</exception>
    public void Start(CancellationToken cancellation)
    {
        try
        {
            Restore(cancellation);
        }
        catch (DeviceException error)
        {
            outage.Fail(error.Message);
        }
    }

    public void RestoreIfDue(CancellationToken cancellation)
    {
        if (!IsReady && outage.UntilRetry == TimeSpan.Zero)
        {
            Try(() => Restore(cancellation));
        }
    }

    /// <summary>For a request that brings a pattern. If that is only passing, the boards end on state 0.</summary>
    public void EndWaitForPattern()
    {
        if (AwaitsPattern)
        {
            Begin(Model.Map.WithStuckStates(new byte[Model.Elements]), null);
        }
    }

    /// <summary>Makes a pattern the intent, once the boards have confirmed it.</summary>
    /// <param name="trained">What the pattern measured, if a training chose it.</param>
    /// <exception cref="DeviceException">The boards have not confirmed it.</exception>
    public void Keep(
        byte[] states,
        bool held,
        CancellationToken cancellation,
        TrainedLevel? trained = null,
        SteeringOrigin? steered = null
    )
    {
        Confirm(states, cancellation);
        store.Remember(
            new(Model.PhaseBits, states, held)
            {
                Trained = trained,
                Steered = steered,
                Boards = surface.Identities,
            }
        );
        mayHaveStrayed = false;
    }

    /// <summary>Shows a pattern. If the boards do not all confirm it, they go back to the intent.</summary>
    /// <exception cref="DeviceException">The boards have not confirmed it.</exception>
    public void Confirm(byte[] states, CancellationToken cancellation)
    {
        // A board that has just rebooted works again at once, so one new connection is worth the wait.
        if (!TryShow(states, cancellation) && !Try(() => ConnectAndShow(states, cancellation)))
        {
            var refusal = new DeviceException(outage.Fault!);
            TakeBackFromLiveBoards(cancellation);
            throw refusal;
        }
    }

    /// <summary>Ends a hold, whether or not the boards are there.</summary>
    public void Release() => store.Remember(store.Intent! with { Held = false });

    /// <summary>
    /// Applies a pattern without making it the intent. Modes do that through a <see cref="ProbeScope"/>.
    /// </summary>
    public bool TryShow(byte[] states, CancellationToken cancellation) =>
        IsReady && Try(() => Show(states, cancellation));

    /// <summary>Takes a probe off the surface. A board that is away gets the intent when it is restored.</summary>
    public void ReturnToIntent(CancellationToken cancellation)
    {
        if (mayHaveStrayed && HasStarted)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!TryShow(Intended!, cancellation) && outage.Fault is null)
            {
                RestoreIfDue(cancellation);
            }
        }
    }

    public void VerifyIfOlderThan(TimeSpan age, CancellationToken cancellation)
    {
        if (time.GetElapsedTime(lastContact) >= age)
        {
            TryVerify(cancellation);
        }
    }

    public bool TryVerify(CancellationToken cancellation)
    {
        if (!IsReady || !Try(() => Exchange(() => surface.Verify(cancellation))))
        {
            return false;
        }

        lastContact = time.GetTimestamp();
        return true;
    }

    /// <summary>
    /// Leaves every board that answers as asked, and closes them. <see cref="RestoreIfDue"/> opens them again.
    /// </summary>
    /// <returns>What was left undone, or null.</returns>
    public string? Leave(ExitAction action)
    {
        var wasConnected = surface.Boards.All(board => board.Connected);
        var fault = action == ExitAction.Zero || (mayHaveStrayed && HasStarted) ? TryLeave(action) : null;
        if (fault is not null && wasConnected)
        {
            // A board that has rebooted unnoticed fails the first try, and is connected anew for the second.
            fault = TryLeave(action);
        }

        surface.Dispose();

        // A board that was gone before has no pattern to hold, and its fault has been reported.
        return fault is null || (action == ExitAction.Hold && !wasConnected)
            ? null
            : $"The surface did not confirm its last pattern (Surface:OnExit is {action}), "
                + $"so what it holds now is unknown. {fault}";
    }

    private string? TryLeave(ExitAction action)
    {
        // Only connecting is hurried. A transfer has deadlines of its own, which allow for the wire.
        using var hurry = new CancellationTokenSource(LastConnectTime);
        try
        {
            Exchange(() =>
                surface.Restore(action == ExitAction.Zero ? null : Intended, hurry.Token, CancellationToken.None)
            );
            return null;
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return error.Message;
        }
        catch (OperationCanceledException)
        {
            return "A board does not answer.";
        }
    }

    private void Restore(CancellationToken cancellation)
    {
        if (HasStarted)
        {
            Change(Intended!, () => surface.Restore(Intended, cancellation, cancellation));
            return;
        }

        Exchange(() => surface.Connect(cancellation));
        devices().CheckSize(Model);
        var recalled = store.Recall(surface);

        // With nothing saved, the board keeps what it has.
        var first = recalled?.States;
        if (first is null)
        {
            Exchange(() => first = surface.ReadBack(cancellation));
        }

        if (recalled is null && !surface.CanReadBack && !devices().HasSounder)
        {
            AwaitsPattern = true;
            return;
        }

        first = Model.Map.WithStuckStates(first!);
        Show(first, cancellation);
        Begin(first, recalled);
    }

    private void Begin(byte[] first, SavedPattern? recalled)
    {
        store.Remember(
            (recalled ?? new(Model.PhaseBits, first, Held: false)) with
            {
                States = first,
                Boards = surface.Identities,
            }
        );
        AwaitsPattern = false;
        HasStarted = true;
        mayHaveStrayed = false;
        setup.Log.Information(
            "Surface: {Boards}, {Elements} elements of {Bits}.{Recalled}",
            string.Join(" + ", surface.Boards.Select(board => board.Identity)),
            Model.Elements,
            UserText.Count(Model.PhaseBits, "bit"),
            IsHeld ? " It holds the pattern that was set by hand until 'irsctl resume'."
                : recalled is null ? ""
                : " The last pattern is restored."
        );
        if (Model.Table.Origin is { } origin)
        {
            setup.Log.Information("Calibration: {Origin}", origin);
        }

        foreach (var warning in Model.Table.Warnings)
        {
            setup.Log.Warning("{Warning}", warning);
        }

        foreach (var table in surface.Tiles.Select(tile => tile.Order.Origin).OfType<string>().Distinct())
        {
            setup.Log.Information("Element order: {Origin}.", table);
        }
    }

    private void TakeBackFromLiveBoards(CancellationToken cancellation)
    {
        if (mayHaveStrayed && HasStarted)
        {
            Try(() => Exchange(() => surface.ApplyToConnected(Intended!, cancellation)));
        }
    }

    private void ConnectAndShow(byte[] states, CancellationToken cancellation)
    {
        Exchange(() => surface.Connect(cancellation));
        Show(states, cancellation);
    }

    private void Show(byte[] states, CancellationToken cancellation) =>
        Change(states, () => surface.Apply(states, cancellation));

    private void Change(byte[] states, Action apply)
    {
        var strays = states != Intended;
        mayHaveStrayed |= strays;
        Epoch++;
        Exchange(apply);
        mayHaveStrayed = strays;
        lastContact = time.GetTimestamp();
        ConfirmedAt = time.GetUtcNow();
        outage.Recover();
    }

    /// <summary>A long transfer is no hang, as long as it keeps to the time that its driver has declared.</summary>
    private void Exchange(Action exchange)
    {
        setup.Pulse.ExcuseFor(surface.LongestExchange);
        try
        {
            exchange();
        }
        finally
        {
            setup.Pulse.Beat();
        }
    }

    private bool Try(Action exchange)
    {
        try
        {
            exchange();
            return true;
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            Epoch++;
            outage.Fail(error.Message);
            return false;
        }
    }
}
