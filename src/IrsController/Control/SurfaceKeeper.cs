using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Surfaces;

namespace IrsController.Control;

/// <summary>Keeps the chosen pattern on the surface: connects, checks that it is still held, and restores it after any fault.</summary>
/// <param name="checkModel">Refuses a surface whose size, once known, does not fit the other settings.</param>
/// <param name="heartbeat">Called before each exchange, since several in a row can outlast the watchdog.</param>
internal sealed class SurfaceKeeper(
    Surface surface,
    SavedPattern? saved,
    PatternStore store,
    Action<SurfaceModel> checkModel,
    Action heartbeat,
    Outage outage,
    ILogger log,
    TimeProvider time
)
{
    private static readonly TimeSpan FarewellTime = TimeSpan.FromSeconds(1);

    private SavedPattern? recalled = saved;
    private long lastContact;

    public Surface Surface => surface;

    /// <summary>The pattern in force, which training patterns only interrupt. Null until the boards have answered.</summary>
    public byte[]? Kept { get; private set; }

    /// <summary>The pattern was set by hand, and stays until it is released.</summary>
    public bool IsHeld { get; private set; } = saved?.Held == true;

    public bool IsReady => surface.Confirmed is not null;

    /// <summary>Changes whenever the elements may have, so a reading can be tied to one pattern.</summary>
    public long Epoch { get; private set; }

    public DateTimeOffset ConfirmedAt { get; private set; }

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

    public void VerifyIfOlderThan(TimeSpan age, CancellationToken cancellation)
    {
        if (IsReady && time.GetElapsedTime(lastContact) >= age)
        {
            TryVerify(cancellation);
        }
    }

    public void RestoreIfDue(CancellationToken cancellation)
    {
        if (!IsReady && outage.UntilRetry == TimeSpan.Zero)
        {
            Try(() => Restore(cancellation));
        }
    }

    /// <summary>Makes a pattern the one in force. If that fails, the earlier one stays so.</summary>
    /// <exception cref="DeviceException">The boards have not confirmed it.</exception>
    public void Keep(byte[] states, bool held, CancellationToken cancellation)
    {
        // A board that has just rebooted works again at once, so one new connection is worth the wait.
        if (!TryShow(states, cancellation) && !Try(() => ConnectAndApply(states, cancellation)))
        {
            throw new DeviceException(outage.Fault!);
        }

        Kept = states;
        SetHold(held);
    }

    public void SetHold(bool held)
    {
        IsHeld = held;
        if (Kept is not null)
        {
            store.Remember(new(surface.Model!.PhaseBits, Kept, held));
        }
    }

    /// <summary>Applies a pattern for the time of a measurement.</summary>
    public bool TryShow(byte[] states, CancellationToken cancellation) =>
        IsReady && Try(() => Apply(states, cancellation));

    /// <summary>Puts the pattern in force back, if a training left another.</summary>
    public void ShowKept(CancellationToken cancellation)
    {
        if (Kept is not null && surface.Confirmed != Kept)
        {
            TryShow(Kept, cancellation);
        }
    }

    public bool TryVerify(CancellationToken cancellation) =>
        IsReady
        && Try(() =>
        {
            heartbeat();
            surface.Verify(cancellation);
            lastContact = time.GetTimestamp();
        });

    /// <summary>Leaves the surface as asked, within a second, and closes it. <see cref="RestoreIfDue"/> would open it again.</summary>
    public void Leave(ExitAction action)
    {
        using var farewell = new CancellationTokenSource(FarewellTime, time);
        var last =
            action == ExitAction.Zero && surface.Model is { } model
                ? model.Map.WithStuckStates(new byte[model.Elements])
                : Kept;
        try
        {
            if (last is not null && surface.Confirmed != last && (action == ExitAction.Zero || outage.Fault is null))
            {
                ConnectAndApply(last, farewell.Token);
            }
        }
        catch (Exception error) when (error is DeviceException or InputException or OperationCanceledException)
        {
            log.Warning(
                "The surface did not confirm its last pattern (Surface:OnExit is {Action}), so what it holds now is unknown.",
                action
            );
        }

        surface.Dispose();
    }

    private void Restore(CancellationToken cancellation)
    {
        if (Kept is not null)
        {
            ConnectAndApply(Kept, cancellation);
            return;
        }

        heartbeat();
        surface.Connect(cancellation);
        var model = surface.Model!;
        checkModel(model);
        recalled = recalled?.Fits(model) == true ? recalled : null;

        // With nothing saved, the board keeps what it has.
        var first = model.Map.WithStuckStates(recalled?.States ?? surface.ReadBack(cancellation));
        Apply(first, cancellation);
        (Kept, IsHeld) = (first, IsHeld && recalled is not null);
        log.Information(
            "Surface: {Boards}, {Elements} elements of {Bits} bit(s).{Recalled}",
            string.Join(" + ", surface.Boards.Select(board => board.Identity)),
            model.Elements,
            model.PhaseBits,
            IsHeld ? " It holds the pattern that was set by hand until 'irsctl resume'."
                : recalled is null ? ""
                : " The last pattern is restored."
        );
    }

    private void ConnectAndApply(byte[] states, CancellationToken cancellation)
    {
        heartbeat();
        surface.Connect(cancellation);
        Apply(states, cancellation);
    }

    private void Apply(byte[] states, CancellationToken cancellation)
    {
        heartbeat();
        Epoch++;
        surface.Apply(states, cancellation);
        (lastContact, ConfirmedAt) = (time.GetTimestamp(), time.GetUtcNow());
        outage.Recover();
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
