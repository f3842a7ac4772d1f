using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.IO;
using IrsController.Sounders.Formats;

namespace IrsController.Control;

/// <summary>The cycle for sounders that deliver whole estimates: receive, solve, apply.</summary>
internal sealed class Tracker(Bench bench)
{
    private ISolver? solver;
    private Arrival? latest;
    private bool latestIsUsed;
    private Estimate? accepted;

    /// <summary>Has the last estimate used again, as after a change of solver or the end of a hold.</summary>
    public void Reconsider(bool forgetEstimate = false)
    {
        solver = null;
        latest = forgetEstimate || latest is null ? null : latest with { Timestamp = bench.Time.GetTimestamp() };
        latestIsUsed = false;
    }

    public void Step()
    {
        bench.WaitForSurface();
        try
        {
            if (latest is null || latestIsUsed)
            {
                (latest, latestIsUsed) = (Receive(), false);
            }

            Use(latest);
        }
        catch (InputException error)
        {
            latestIsUsed = true;
            bench.Reject(error);
        }
        catch (DeviceException)
        {
            // It is already reported. An estimate that the board missed is used once the board is back.
        }
    }

    /// <summary>An estimate that came by HTTP. Its sender is told if it fails, so it is not used later.</summary>
    public CycleReport Submit(Arrival arrival)
    {
        try
        {
            var cycle = Use(arrival)!;
            latest = arrival;
            return cycle;
        }
        catch (InputException error)
        {
            bench.Reject(error);
            throw;
        }
    }

    private Arrival Receive()
    {
        bench.Upkeep.WaitUntil(() => bench.Sounder is not null && bench.SounderOutage.UntilRetry == TimeSpan.Zero);
        try
        {
            return bench.Sounder!.Receive(bench.Upkeep);
        }
        catch (DeviceException error)
        {
            bench.SounderOutage.Fail(error.Message);
            throw;
        }
    }

    /// <summary>Under a pattern set by hand, an estimate only tells what that pattern is worth.</summary>
    private CycleReport? Use(Arrival arrival)
    {
        var (channel, model, keeper, time) = (
            arrival.Estimate.Channel,
            bench.Devices.Surface.Model!,
            bench.Keeper,
            bench.Time
        );
        bench.Devices.CheckEstimate(channel);
        Accept(arrival.Estimate);
        if (keeper.IsHeld)
        {
            latestIsUsed = true;
            bench.NoteLink(
                keeper.Kept,
                LinkReport.Predicted(time.GetUtcNow(), channel, keeper.Kept!, model.Table, bench.Settings)
            );
            return null;
        }

        var settings = bench.Settings.Solver;
        solver ??= SolverFactory.Create(settings, bench.Settings.Link.SnrDb);
        var started = time.GetTimestamp();
        var controls = settings.WarmStart ? model.Map.Collapse(keeper.Kept) : new byte[model.Map.Controls];
        var outcome = solver.Solve(model.Map.Reduce(channel, model.Table), model.Table, controls, () =>
        {
            bench.Upkeep.Checkpoint();
            return time.GetElapsedTime(started).TotalMilliseconds >= settings.DeadlineMs;
        });
        var states = model.Map.Expand(controls);
        var solveTime = time.GetElapsedTime(started);

        keeper.Keep(states, held: false, bench.Upkeep.Cancellation);
        var latency = time.GetElapsedTime(arrival.Timestamp);
        latestIsUsed = true;
        var link = LinkReport.Predicted(keeper.ConfirmedAt, channel, states, model.Table, bench.Settings);
        return bench.Complete(
            new(
                model.Elements,
                model.PhaseBits,
                $"{settings.Algorithm}",
                states,
                link,
                outcome.Sweeps,
                solveTime.TotalMicroseconds,
                latency.TotalMicroseconds
            )
            {
                GainBoundDb = outcome.GainBoundDb,
            }
        );
    }

    /// <summary>An estimate that is used a second time says nothing new of the sounder.</summary>
    private void Accept(Estimate estimate)
    {
        if (!ReferenceEquals(estimate, accepted))
        {
            bench.NoteDelivery();
            foreach (var note in estimate.Notes.Except(accepted?.Notes ?? []))
            {
                bench.Log.Information("Sounder: {Note}", note);
            }

            accepted = estimate;
        }
    }
}
