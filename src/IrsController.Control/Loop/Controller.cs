using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Modes;
using IrsController.Control.Playing;
using IrsController.Control.Scheduling;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;
using IrsController.Sounders;

namespace IrsController.Control.Loop;

/// <summary>
/// What can be asked of the daemon, from any thread. The status shows a request before it is answered.
/// </summary>
public sealed class Controller(ControlLoop loop, Inbox inbox, TimeProvider time)
{
    /// <summary>Long enough that a client polling in a tight loop cannot fill the serial line.</summary>
    private static readonly TimeSpan FreshConfirmation = TimeSpan.FromMilliseconds(20);

    /// <summary>An answer waits this long for its change of hold to reach the disk.</summary>
    private static readonly TimeSpan SaveTime = TimeSpan.FromSeconds(10);

    public DaemonStatus Status => loop.Status;

    public Devices Devices => Context.Equipment.Devices;

    /// <summary>Any thread may ask, so that a bad request can be refused without disturbing the loop.</summary>
    public SurfaceModel Model => Devices.Surface.Model ?? throw NotConfirmed();

    private LoopContext Context => loop.Context;

    private bool IsLent => loop.RequestedMode is LentMode;

    /// <summary>No client has a hold, a play or a loan.</summary>
    private bool IsAutomatic => !Context.Keeper.IsHeld && loop.RequestedMode is null;

    public Task<PatternReport> GetPattern(CancellationToken callerGone)
    {
        return Query(Verified, callerGone);

        PatternReport Verified()
        {
            Context.Keeper.VerifyIfOlderThan(FreshConfirmation, Context.Cancellation);
            return PublishedPattern();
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
        return Saved(Set, callerGone);

        PatternReport Set()
        {
            var origin = steeredFrom is { } from ? new SteeringOrigin(from, Devices.Transmitter) : null;
            var held = Hold(states, model, origin);
            loop.LastSteering = origin ?? loop.LastSteering;
            return held;
        }
    }

    /// <summary>Holds the intent with one element in its next state. What a client saw may be a probe, or old.</summary>
    public Task<PatternReport> SwitchElement(int element, SurfaceModel model, CancellationToken callerGone)
    {
        return Saved(Switch, callerGone, changesNothing: () => loop.RequestedMode is not null);

        PatternReport Switch()
        {
            RequireStillSurface();
            RequireNoLoan();
            byte[] states = [.. Resolve(null, model)];
            states[element] = (byte)((states[element] + 1) % model.Table.Count);
            return Hold(states, model, Context.Keeper.Store.Intent!.Steered);
        }
    }

    public Task<PatternReport> HoldPresentPattern(CancellationToken callerGone) =>
        Saved(() => Hold(null, Model), callerGone);

    /// <param name="states">Null holds the pattern in force.</param>
    public Task<ReadingReport> Measure(byte[]? states, SurfaceModel model, Proof proof, CancellationToken callerGone)
    {
        RequireReadings();
        return Command(() => Reading(() => Hold(states, model), proof), callerGone);
    }

    /// <summary>A reading of the pattern in force, which leaves the intent as it is, held or not.</summary>
    public Task<ReadingReport> Read(Proof proof, CancellationToken callerGone)
    {
        RequireReadings();
        return Command(ReadIntent, callerGone, changesNothing: () => loop.RequestedMode is not null);

        ReadingReport ReadIntent()
        {
            RequireStillSurface();
            RequireNoLoan();
            return Reading(() => Context.Keeper.Confirm(Resolve(null, Model), Context.Cancellation), proof);
        }
    }

    /// <summary>Begins a loan or renews it. A renewal runs inside the loan, so the intent never flashes up.</summary>
    public Task<PatternReport> Lend(byte[] states, SurfaceModel model, CancellationToken callerGone)
    {
        return Command(Show, callerGone, changesNothing: () => loop.RequestedMode is not null);

        PatternReport Show()
        {
            RequireStillSurface();
            Context.Keeper.Confirm(Resolve(states, model), Context.Cancellation);
            RenewedLoan();
            return PublishedPattern();
        }
    }

    public async Task<ReadingReport> MeasureOnLoan(
        byte[] states,
        SurfaceModel model,
        Proof proof,
        CancellationToken callerGone
    )
    {
        RequireReadings();
        return await await Command(Ask, callerGone, changesNothing: () => loop.RequestedMode is not null);

        Task<ReadingReport> Ask()
        {
            RequireReadings();
            RequireStillSurface();
            var shown = Resolve(states, model);
            return RenewedLoan().Measure(shown, proof, callerGone);
        }
    }

    /// <summary>Sends the boards nothing, and begins no loan.</summary>
    public Task<PatternReport> ExtendLoan(CancellationToken callerGone)
    {
        return Query(Extend, callerGone);

        PatternReport Extend()
        {
            (loop.RequestedMode as LentMode ?? throw new ConflictException("The surface is not lent.")).Renew();
            return PublishedPattern();
        }
    }

    /// <summary>Any command ends a loan, so this one has nothing else to do.</summary>
    public Task<PatternReport> EndLoan(CancellationToken callerGone) =>
        Command(PublishedPattern, callerGone, changesNothing: () => !IsLent);

    public Task<DaemonStatus> Resume(CancellationToken callerGone) =>
        Saved(Release, callerGone, changesNothing: () => IsAutomatic);

    /// <summary>A training that is under way goes on, unless this request or its own has terms.</summary>
    public Task<DaemonStatus> Train(TrainingRequest terms, CancellationToken callerGone)
    {
        RequireTrainable(terms);
        return Command(Request, callerGone, changesNothing: IsUnderWay);

        bool IsUnderWay() =>
            IsAutomatic
            && !Context.IsIdle
            && Context.Trainings.Reason is not null
            && (terms, Context.Trainings.Terms) == (TrainingRequest.None, TrainingRequest.None);

        DaemonStatus Request()
        {
            RequireTrainable(terms);
            Context.Trainings.RequestOn(terms);
            return Release();
        }
    }

    public Task<TrainingPage> TrainingReadings(int from, CancellationToken callerGone) =>
        Query(
            () =>
                Context.Trainings.Page(from)
                ?? throw new ConflictException(
                    "No training has kept its readings since the daemon started. POST {\"log\": true} to /api/v1/train."
                ),
            callerGone
        );

    public Task<TrialReport> Trial(TrainingRequest terms, CancellationToken callerGone) =>
        RunJob(
            () => RequireTrainable(terms),
            new TrialMode(Context, terms, () => loop.Publish(), callerGone),
            Mode.Training,
            callerGone
        );

    /// <param name="readings">Null for the default.</param>
    public Task<CalibrationReport> Calibrate(int? readings, CancellationToken callerGone) =>
        RunJob(
            RequireReadings,
            new CalibratingMode(Context, readings, () => loop.Publish(), callerGone),
            Mode.Calibrating,
            callerGone
        );

    /// <param name="began">Gets the play's log on the loop's thread, so that plays are noted in their order.</param>
    public Task<PlayLog> Play(Playlist list, Action<PlayLog> began, CancellationToken callerGone)
    {
        return Command(Enter, callerGone);

        PlayLog Enter()
        {
            RequireSame(list.Model);
            Context.Keeper.EndWaitForPattern();
            Context.Keeper.RestoreIfDue(Context.Cancellation);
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
        return Command(Use, callerGone, changesNothing: () => Context.Keeper.IsHeld || IsLent, Urgency.NewestOnly);

        CycleReport Use()
        {
            RequireHttpSounder();
            RequireNoLoan();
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
        _ = Context.Equipment.StateOf(next);
        return next.IsHarmlessAfter(Devices)
            ? Note(() => loop.Switch(next))
            : Command(() => Publishing(() => loop.Switch(next)), CancellationToken.None, urgency: Urgency.Preempt);
    }

    /// <summary>Answers once the job has ended. It ends early if the caller goes, or another command comes.</summary>
    /// <param name="require">Is asked before the loop is disturbed, and again on it.</param>
    private async Task<T> RunJob<T>(Action require, JobMode<T> job, Mode name, CancellationToken callerGone)
    {
        require();
        return await await Command(Enter, callerGone, changesNothing: () => loop.RequestedMode is not null);

        Task<T> Enter()
        {
            require();
            RequireStillSurface();
            RequireNoLoan();
            loop.Begin(name, Context.Keeper.HasStarted ? job : throw NotConfirmed());
            return job.Report;
        }
    }

    private Task<DaemonStatus> Note(Action change) => Query(() => Publishing(change), CancellationToken.None);

    private DaemonStatus Publishing(Action change)
    {
        change();
        return loop.Publish();
    }

    private Task<T> Query<T>(Func<T> work, CancellationToken callerGone) => Post(Urgency.Query, work, null, callerGone);

    /// <summary>A command whose answer says that the intent is on disk.</summary>
    private async Task<T> Saved<T>(Func<T> work, CancellationToken callerGone, Func<bool>? changesNothing = null)
    {
        var (answer, store, saving) = await Command(
            () => (work(), Context.Keeper.Store, Context.Keeper.Store.Save()),
            callerGone,
            changesNothing
        );
        await saving.WaitAsync(SaveTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return (saving.IsCompleted ? store.Fault : "The disk does not answer.") is { } fault
            ? throw new ConflictException(
                $"The change is in force, but is not saved, so a restart would undo it. {fault}"
            )
            : answer;
    }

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

    private LentMode RenewedLoan()
    {
        if (loop.RequestedMode is not LentMode loan)
        {
            loan = new LentMode(Context);
            loop.Begin(Mode.Lent, loan);
        }

        loan.Renew();
        return loan;
    }

    private PatternReport PublishedPattern() => loop.Publish().Pattern ?? throw NotConfirmed();

    /// <summary>What the elements are to take: a request's pattern, or without one the pattern in force.</summary>
    private byte[] Resolve(byte[]? states, SurfaceModel model)
    {
        RequireSame(model);
        if (states is not null)
        {
            Context.Keeper.EndWaitForPattern();
        }

        var inForce = Context.Keeper.Intended ?? throw NotConfirmed();
        return states is null ? inForce : Model.Map.WithStuckStates(states);
    }

    private PatternReport Hold(byte[]? states, SurfaceModel model, SteeringOrigin? steered = null)
    {
        steered = states is null ? Context.Keeper.Store.Intent?.Steered : steered;
        Context.Keeper.Keep(Resolve(states, model), held: true, Context.Cancellation, steered: steered);
        Context.Estimates.Reconsider();
        return Context.Keeper.ConfirmedPattern!;
    }

    private ReadingReport Reading(Action show, Proof proof)
    {
        RequireReadings();
        loop.IsReadingForClient = true;
        try
        {
            using var probes = new ProbeScope(Context, ReadingPurpose.Request);
            return new RequestReader(Context, show).Read(proof);
        }
        finally
        {
            loop.IsReadingForClient = false;
        }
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

    /// <summary>Any saved key of the surface makes a new model, but a pattern fits as long as the grid stays.</summary>
    private void RequireSame(SurfaceModel model)
    {
        if ((model.Elements, model.PhaseBits, model.Columns) != (Model.Elements, Model.PhaseBits, Model.Columns))
        {
            throw new ConflictException("The surface's settings changed while the request waited. Send it again.");
        }
    }

    private void RequireStillSurface()
    {
        if (loop.RequestedMode is IJobMode job)
        {
            throw new ConflictException(
                $"A {job.Name} is under way, so no pattern stays on the surface. Wait for its end, or stop it."
            );
        }

        if (loop.RequestedMode is PlayingMode)
        {
            throw new ConflictException(
                "A list of patterns is being played, so no pattern stays on the surface. "
                    + "Wait for its end, or stop it with DELETE /api/v1/play or 'irsctl resume'."
            );
        }
    }

    private void RequireNoLoan()
    {
        if (IsLent)
        {
            throw new ConflictException(
                "The surface is lent to another client, such as 'irsctl pattern walk'. Wait for its end, or stop it."
            );
        }
    }

    private void RequireSounder()
    {
        if (!Devices.HasSounder)
        {
            throw new ConflictException(SounderStatus.NoneRefusal);
        }
    }

    private void RequireReadings()
    {
        RequireSounder();
        if (Devices is { Sounder: not IReadingSounder } devices)
        {
            throw new ConflictException(
                $"The sounder {devices.Settings.Sounder.Driver} delivers channel estimates, and cannot measure one "
                    + "pattern. Use one that measures Response or Power."
            );
        }
    }

    private void RequireTrainable(TrainingRequest terms)
    {
        RequireSounder();
        if (Devices.Measures == Measures.Channel)
        {
            throw new ConflictException(
                "The sounder delivers whole channel estimates, so there is nothing to train. "
                    + "Set Sounder:Measures to Response or Power."
            );
        }

        if (Devices.Surface.Model is { } model)
        {
            _ = new TrainingBudget(terms.ApplyTo(Devices.TrainingJob(model, [])));
        }
    }

    private DeviceException NotConfirmed() =>
        new(
            Status.AwaitsPattern
                ? "Nobody has set this board yet, and it cannot tell which pattern it holds. Set one with 'irsctl pattern set'."
                : $"The surface has no confirmed pattern. {Status.Surface.Fault ?? "It is being connected; try again."}"
        );
}
