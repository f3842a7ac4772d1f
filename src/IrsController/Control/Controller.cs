using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Sounders.Formats;

namespace IrsController.Control;

/// <summary>What can be asked of the daemon, from any thread. Each request runs on the loop, and the status shows it before it is answered.</summary>
internal sealed class Controller(ControlLoop loop, Inbox inbox, TimeProvider time)
{
    public const int ReadingAttempts = 3;

    /// <summary>Long enough that a client polling in a tight loop cannot fill the serial line.</summary>
    private static readonly TimeSpan FreshConfirmation = TimeSpan.FromMilliseconds(20);

    public DaemonStatus Status => loop.Status;

    public Devices Devices => Bench.Devices;

    private Bench Bench => loop.Bench;

    /// <summary>Any thread may ask, so that a bad request can be refused without disturbing the loop.</summary>
    public SurfaceModel Model => Bench.Devices.Surface.Model ?? throw NotConfirmed();

    public Task<PatternReport> GetPattern(CancellationToken callerGone) =>
        Ask(
            Urgency.Aside,
            () =>
            {
                Bench.Keeper.VerifyIfOlderThan(FreshConfirmation, Bench.Upkeep.Cancellation);
                loop.Publish();
                return loop.ConfirmedPattern() ?? throw NotConfirmed();
            },
            callerGone
        );

    /// <param name="model">What the pattern was made for.</param>
    public Task<PatternReport> SetPattern(
        byte[] states,
        SurfaceModel model,
        Bearing? steeredFrom,
        CancellationToken callerGone
    ) =>
        Ask(
            Urgency.Command,
            () =>
            {
                Hold(states, model);
                loop.SteeredFrom = steeredFrom ?? loop.SteeredFrom;
                return loop.ConfirmedPattern()!;
            },
            callerGone
        );

    /// <param name="states">Null holds the pattern in force.</param>
    public Task<ReadingReport> Measure(byte[]? states, SurfaceModel model, CancellationToken callerGone)
    {
        RequireReadings();
        return Ask(
            Urgency.Command,
            () =>
            {
                RequireReadings();
                for (var attempt = 0; attempt < ReadingAttempts; attempt++)
                {
                    Hold(states, model);
                    if (Bench.TryRead(ReadingPurpose.Request) is { } reading)
                    {
                        return reading;
                    }
                }

                throw new DeviceException(
                    Bench.SounderOutage.Fault
                        ?? "The board did not hold the pattern throughout the reading. Check its cable and power."
                );
            },
            callerGone
        );

        void RequireReadings()
        {
            if (Bench.Devices.Sounder is not IReadingSounder)
            {
                throw new ConflictException(
                    $"The sounder {Bench.Settings.Sounder.Driver} delivers channel estimates, and cannot measure one pattern. Use one that measures Response or Power."
                );
            }
        }
    }

    public Task<PatternReport> HoldPresentPattern(CancellationToken callerGone) =>
        Ask(
            Urgency.Command,
            () =>
            {
                Hold(null, Model);
                return loop.ConfirmedPattern()!;
            },
            callerGone
        );

    public Task<DaemonStatus> Resume(CancellationToken callerGone) => Ask(Urgency.Aside, Release, callerGone);

    public Task<DaemonStatus> Train(CancellationToken callerGone) =>
        Ask(
            Urgency.Aside,
            () =>
            {
                if (Bench.Devices.Measures == Measures.Channel)
                {
                    throw new ConflictException(
                        "The sounder delivers whole channel estimates, so there is nothing to train. Set Sounder:Measures to Response or Power."
                    );
                }

                if (loop.Trainer.Reason is null)
                {
                    loop.Trainer.Request("it was asked for");
                    Bench.Upkeep.Replan();
                }

                return Release();
            },
            callerGone
        );

    public void RequireHttpSounder()
    {
        if (Bench.Settings.Sounder.Driver != SounderDriver.Http)
        {
            throw new ConflictException(
                $"Sounder:Driver is {Bench.Settings.Sounder.Driver}, so estimates are not taken over HTTP. Set it to Http."
            );
        }
    }

    public Task<CycleReport> Submit(Estimate estimate, CancellationToken callerGone)
    {
        var arrival = new Arrival(estimate, time.GetTimestamp());
        return Ask(
            Urgency.NewestOnly,
            () =>
            {
                RequireHttpSounder();
                return Bench.Keeper.IsHeld
                        ? throw new ConflictException(
                            "A pattern set by hand is being held. Release it first, with POST /api/v1/resume or 'irsctl resume'."
                        )
                    : Bench.Keeper.Kept is null ? throw NotConfirmed()
                    : loop.Tracker.Submit(arrival);
            },
            callerGone
        );
    }

    public Task CountRejection(InputException error) =>
        Ask(
            Urgency.Aside,
            () =>
            {
                Bench.Reject(error);
                return true;
            },
            CancellationToken.None
        );

    /// <summary>A change that leaves the devices and the solver alone does not disturb a training.</summary>
    public Task Switch(Devices next)
    {
        var now = Bench.Devices;
        var quiet =
            (next.Surface, next.Sounder) == (now.Surface, now.Sounder)
            && next.Settings.Matches(now.Settings, all => new object[] { all.Solver, all.Link, all.Training });
        return Ask(
            quiet ? Urgency.Aside : Urgency.Preempt,
            () =>
            {
                loop.Switch(next);
                return loop.SettingsError = null;
            },
            CancellationToken.None
        );
    }

    public Task NoteSettingsError(string message) =>
        Ask(Urgency.Aside, () => loop.SettingsError = message, CancellationToken.None);

    private Task<T> Ask<T>(Urgency urgency, Func<T> work, CancellationToken callerGone) =>
        inbox.Post(
            urgency,
            () =>
            {
                try
                {
                    return work();
                }
                finally
                {
                    loop.Publish();
                }
            },
            callerGone
        );

    private void Hold(byte[]? states, SurfaceModel model)
    {
        if (model != Model)
        {
            throw new ConflictException("The surface's settings changed while the request waited. Send it again.");
        }

        var kept = Bench.Keeper.Kept ?? throw NotConfirmed();
        Bench.Keeper.Keep(
            states is null ? kept : model.Map.WithStuckStates(states),
            held: true,
            Bench.Upkeep.Cancellation
        );
        loop.Tracker.Reconsider();
    }

    private DaemonStatus Release()
    {
        if (Bench.Keeper.IsHeld)
        {
            Bench.Keeper.SetHold(false);
            loop.Tracker.Reconsider();
            Bench.Upkeep.Replan();
        }

        return loop.Publish();
    }

    private DeviceException NotConfirmed() =>
        new($"The surface has no confirmed pattern. {Status.Surface.Fault ?? "It is being connected; try again."}");
}
