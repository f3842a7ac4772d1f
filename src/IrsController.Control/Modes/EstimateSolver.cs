using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Control.Hardware;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.Formats.Channels;
using IrsController.IO;
using Serilog.Events;

namespace IrsController.Control.Modes;

/// <summary>
/// Turns channel estimates into patterns. It keeps the last one, for a board that was away or a new solver.
/// </summary>
internal sealed class EstimateSolver(
    Equipment equipment,
    Scheduler scheduler,
    ResultLog results,
    ILogger log,
    TimeProvider time
)
{
    private ISolver? solver;
    private Arrival? latest;
    private bool latestIsUsed;
    private bool warnedOfDeadline;
    private Estimate? accepted;

    /// <summary>Has the last estimate used again, as after a change of solver or the end of a hold.</summary>
    public void Reconsider(bool forgetEstimate = false)
    {
        solver = null;
        latest = forgetEstimate || latest is null ? null : latest with { Timestamp = time.GetTimestamp() };
        latestIsUsed = false;
    }

    public void ApplyNext() => UseNext(arrival => SolveAndApply(arrival));

    /// <summary>Under a pattern set by hand, an estimate only tells what that pattern is worth.</summary>
    public void RateIntentByNext() =>
        UseNext(arrival =>
        {
            var states = equipment.Keeper.Intended!;
            results.NoteLink(states, Predict(arrival, states, time.GetUtcNow()));
            latestIsUsed = true;
        });

    /// <summary>An estimate that came by HTTP. Its sender is told if it fails, so it is not used later.</summary>
    public CycleReport Submit(Arrival arrival)
    {
        CycleReport? cycle = null;
        Use(arrival, usable => cycle = SolveAndApply(usable));
        latest = arrival;
        return cycle!;
    }

    private void UseNext(Action<Arrival> use)
    {
        if (latest is null || latestIsUsed)
        {
            if (equipment.Sounder.TryReceive(scheduler) is not { } arrival)
            {
                return;
            }

            latest = arrival;
            latestIsUsed = false;
        }

        try
        {
            Use(latest, use);
        }
        catch (InputException)
        {
            latestIsUsed = true;
        }
        catch (DeviceException)
        {
            // It is already reported. An estimate that the board missed is used once the board is back.
        }
    }

    /// <exception cref="InputException">The estimate is rejected, and has been counted.</exception>
    private void Use(Arrival arrival, Action<Arrival> use)
    {
        try
        {
            equipment.Devices.CheckEstimate(arrival.Estimate.Channel);
            Accept(arrival.Estimate);
            use(arrival);
        }
        catch (Exception error) when (error is InputException or OutOfMemoryException)
        {
            var refusal =
                error as InputException
                ?? new("Solving it needs more memory than there is. Send fewer antennas or subcarriers.");
            equipment.Sounder.Reject(refusal);
            throw refusal;
        }
    }

    private CycleReport SolveAndApply(Arrival arrival)
    {
        var keeper = equipment.Keeper;
        var model = keeper.Model;
        var settings = equipment.Devices.Settings.Solver;
        solver ??= SolverFactory.Create(settings, equipment.Devices.Settings.Link.SnrDb, equipment.Devices.Receivers);
        var started = time.GetTimestamp();
        var controls = settings.WarmStart ? model.Map.Collapse(keeper.Intended) : new byte[model.Map.Controls];
        var outcome = solver.Solve(
            model.Map.Reduce(arrival.Estimate.Channel, model.Table),
            model.Table,
            controls,
            OutOfTime
        );
        if (outcome.CutShort && !warnedOfDeadline)
        {
            warnedOfDeadline = true;
            log.Warning(
                "{Algorithm} did not finish within Solver:DeadlineMs, so its best pattern so far is used.",
                settings.Algorithm
            );
        }

        var states = model.Map.Expand(controls);
        var solveTime = time.GetElapsedTime(started);

        keeper.Keep(states, held: false, scheduler.Cancellation);
        latestIsUsed = true;
        var cycle = new CycleReport(
            model.Elements,
            model.PhaseBits,
            $"{settings.Algorithm}",
            states,
            LinkReport.Unknown(keeper.ConfirmedAt),
            outcome.Sweeps,
            solveTime.TotalMicroseconds,
            time.GetElapsedTime(arrival.Timestamp).TotalMicroseconds
        )
        {
            GainBoundDb = outcome.GainBoundDb,
        };
        try
        {
            cycle = cycle with { Link = Predict(arrival, states, keeper.ConfirmedAt) };
        }
        catch (OperationCanceledException)
        {
            // The boards hold the pattern, so it is reported, though its figures had to give way.
        }

        return results.Complete(cycle);

        bool OutOfTime()
        {
            scheduler.Checkpoint();
            return time.GetElapsedTime(started).TotalMilliseconds >= settings.DeadlineMs;
        }
    }

    private LinkReport Predict(Arrival arrival, byte[] states, DateTimeOffset at) =>
        LinkReport.Predicted(
            at,
            arrival.Estimate.Channel,
            states,
            equipment.Keeper.Model.Table,
            equipment.Devices.Goal,
            equipment.Devices.Receivers,
            scheduler.Checkpoint
        );

    /// <summary>An estimate that is used a second time says nothing new of the sounder.</summary>
    private void Accept(Estimate estimate)
    {
        results.NoteEstimate(estimate.Channel);
        if (ReferenceEquals(estimate, accepted))
        {
            return;
        }

        equipment.Sounder.NoteDelivery();
        foreach (var note in estimate.Notes.Except(accepted?.Notes ?? []))
        {
            var level = estimate.Warnings.Contains(note) ? LogEventLevel.Warning : LogEventLevel.Information;
            log.Write(level, "Sounder: {Note}", note);
        }

        if (
            estimate.Receivers.Count > 1
            && equipment.Devices.Receivers is null
            && accepted is not { Receivers.Count: > 1 }
        )
        {
            log.Warning(
                "Sounder: the estimate is of several receivers, but is served as one link. To serve each, set "
                    + "Sounder:Split to {Split}, with Solver:Algorithm and Solver:Objective.",
                string.Join(',', estimate.Receivers.Select(receiver => receiver.Antennas))
            );
        }

        accepted = estimate;
    }
}
