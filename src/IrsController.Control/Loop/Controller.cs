using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Modes;
using IrsController.Control.Playing;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Sounders;

namespace IrsController.Control.Loop;

/// <summary>
/// What can be asked of the daemon, from any thread. The status shows a request before it is answered.
/// </summary>
public sealed class Controller(ControlLoop loop, Inbox inbox, TimeProvider time)
{
    public const int ReadingAttempts = 3;

    /// <summary>Long enough that a client polling in a tight loop cannot fill the serial line.</summary>
    private static readonly TimeSpan FreshConfirmation = TimeSpan.FromMilliseconds(20);

    /// <summary>An answer waits this long for its change of hold to reach the disk.</summary>
    private static readonly TimeSpan SaveTime = TimeSpan.FromSeconds(2);

    public DaemonStatus Status => loop.Status;

    public Devices Devices => Context.Equipment.Devices;

    /// <summary>Any thread may ask, so that a bad request can be refused without disturbing the loop.</summary>
    public SurfaceModel Model => Devices.Surface.Model ?? throw NotConfirmed();

    private LoopContext Context => loop.Context;

    public Task<PatternReport> GetPattern(CancellationToken callerGone)
    {
        return Query(Verified, callerGone);

        PatternReport Verified()
        {
            Context.Keeper.VerifyIfOlderThan(FreshConfirmation, Context.Cancellation);
            return loop.Publish().Pattern ?? throw NotConfirmed();
        }
    }

    /// <param name="model">What the pattern was made for.</param>
    public Task<PatternReport> SetPattern(
        byte[] states,
        SurfaceModel model,
        Bearing? steeredFrom,
        CancellationToken callerGone
    )
    {
        return Command(Set, callerGone);

        PatternReport Set()
        {
            var held = Hold(states, model);
            loop.SteeredFrom = steeredFrom ?? loop.SteeredFrom;
            return held;
        }
    }

    public Task<PatternReport> HoldPresentPattern(CancellationToken callerGone) =>
        Command(() => Hold(null, Model), callerGone);

    /// <param name="states">Null holds the pattern in force.</param>
    public Task<ReadingReport> Measure(byte[]? states, SurfaceModel model, CancellationToken callerGone)
    {
        RequireReadings();
        return Command(HoldAndRead, callerGone);

        ReadingReport HoldAndRead()
        {
            RequireReadings();
            for (var attempt = 0; attempt < ReadingAttempts; attempt++)
            {
                Hold(states, model);
                if (Context.Meter.TryRead(ReadingPurpose.Request) is { } reading)
                {
                    return reading;
                }

                Context.Scheduler.Checkpoint();
            }

            throw new DeviceException(
                Context.Equipment.Sounder.Outage.Fault
                    ?? "The board did not hold the pattern throughout the reading. Check its cable and power."
            );
        }
    }

    public Task<DaemonStatus> Resume(CancellationToken callerGone) =>
        Command(Release, callerGone, changesNothing: () => !Context.Keeper.IsHeld && !loop.IsInRequestedMode);

    public Task<DaemonStatus> Train(CancellationToken callerGone)
    {
        RequireTrainable();
        return Command(Request, callerGone, changesNothing: () =>
            !Context.Keeper.IsHeld && !loop.IsInRequestedMode && Context.Trainings.Reason is not null
        );

        DaemonStatus Request()
        {
            RequireTrainable();
            Context.Trainings.Request("it was asked for");
            return Release();
        }
    }

    /// <param name="began">Gets the play's log on the loop's thread, so that plays are noted in their order.</param>
    public Task<PlayLog> Play(Playlist list, Action<PlayLog> began, CancellationToken callerGone)
    {
        return Command(Enter, callerGone);

        PlayLog Enter()
        {
            var mode = new PlayingMode(Context, list);
            began(mode.Log);
            loop.Begin(Mode.Playing, mode);
            loop.Publish();
            return mode.Log;
        }
    }

    public void RequireHttpSounder()
    {
        if (Devices.Settings.Sounder.Driver is not SounderDriver.Http and var driver)
        {
            throw new ConflictException(
                $"Sounder:Driver is {driver}, so estimates are not taken over HTTP. Set it to Http."
            );
        }
    }

    public Task<CycleReport> Submit(Estimate estimate, CancellationToken callerGone)
    {
        var arrival = new Arrival(estimate, time.GetTimestamp());
        return Command(Use, callerGone, changesNothing: () => Context.Keeper.IsHeld, Urgency.NewestOnly);

        CycleReport Use()
        {
            RequireHttpSounder();
            if (Context.Keeper.IsHeld)
            {
                throw new ConflictException(
                    "A pattern set by hand is being held. "
                        + "Release it first, with POST /api/v1/resume or 'irsctl resume'."
                );
            }

            return Context.Keeper.HasStarted ? Context.Estimates.Submit(arrival) : throw NotConfirmed();
        }
    }

    public Task CountRejection(InputException error) => Note(() => Context.Equipment.Sounder.Reject(error));

    public Task NoteSettingsError(string message) => Note(() => loop.SettingsError = message);

    public Task Switch(Devices next)
    {
        // Here, so that the loop never waits for the disk.
        Context.Equipment.Stores.For(next.SurfaceIsSimulated).Load();
        return next.IsHarmlessAfter(Devices)
            ? Query(Apply, CancellationToken.None)
            : Command(Apply, CancellationToken.None, urgency: Urgency.Preempt);

        DaemonStatus Apply()
        {
            loop.Switch(next);
            return loop.Publish();
        }
    }

    private Task<DaemonStatus> Note(Action change)
    {
        return Query(Changed, CancellationToken.None);

        DaemonStatus Changed()
        {
            change();
            return loop.Publish();
        }
    }

    private Task<T> Query<T>(Func<T> work, CancellationToken callerGone) => Post(Urgency.Query, work, null, callerGone);

    private async Task<T> Command<T>(
        Func<T> work,
        CancellationToken callerGone,
        Func<bool>? changesNothing = null,
        Urgency urgency = Urgency.Command
    )
    {
        var saving = Task.CompletedTask;
        var answer = await Post(urgency, Run, changesNothing, callerGone);
        await saving.WaitAsync(SaveTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return answer;

        T Run()
        {
            var result = changesNothing?.Invoke() == true ? work() : loop.RunCommand(work);
            saving = Context.Keeper.Store.TakeUrgentSave();
            return result;
        }
    }

    private Task<T> Post<T>(Urgency urgency, Func<T> work, Func<bool>? changesNothing, CancellationToken callerGone)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        inbox.Post(
            new(urgency, () => answer.SetResult(work()), answer.SetException)
            {
                CallerGone = callerGone,
                ChangesNothing = changesNothing,
            }
        );
        return answer.Task;
    }

    private PatternReport Hold(byte[]? states, SurfaceModel model)
    {
        if (model != Model)
        {
            throw new ConflictException("The surface's settings changed while the request waited. Send it again.");
        }

        var keeper = Context.Keeper;
        var inForce = keeper.Intended ?? throw NotConfirmed();
        keeper.Keep(states is null ? inForce : model.Map.WithStuckStates(states), held: true, Context.Cancellation);
        Context.Estimates.Reconsider();
        return keeper.ConfirmedPattern!;
    }

    private DaemonStatus Release()
    {
        if (Context.Keeper.IsHeld)
        {
            Context.Keeper.Release();
            Context.Estimates.Reconsider();
        }

        return loop.Publish();
    }

    private void RequireReadings()
    {
        if (Devices is { Sounder: not IReadingSounder } devices)
        {
            throw new ConflictException(
                $"The sounder {devices.Settings.Sounder.Driver} delivers channel estimates, and cannot measure one "
                    + "pattern. Use one that measures Response or Power."
            );
        }
    }

    private void RequireTrainable()
    {
        if (Devices.Measures == Measures.Channel)
        {
            throw new ConflictException(
                "The sounder delivers whole channel estimates, so there is nothing to train. "
                    + "Set Sounder:Measures to Response or Power."
            );
        }
    }

    private DeviceException NotConfirmed() =>
        new($"The surface has no confirmed pattern. {Status.Surface.Fault ?? "It is being connected; try again."}");
}
