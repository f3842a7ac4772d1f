using IrsController.Control.Hardware;
using IrsController.Control.Modes;
using IrsController.Control.Status;

namespace IrsController.Control.Playing;

/// <summary>
/// Shows a list of patterns at a fixed period. Every step is timed from the start, so none delays those after it. A
/// step is logged only once it is over, since a fault may yet show that the boards did not hold it.
/// </summary>
internal sealed class PlayingMode : IMode
{
    /// <summary>Lets the request be answered before the first step.</summary>
    private const double RunUpMs = 100;

    /// <summary>The scheduler's coarse waits and its chores end at least this long before a step.</summary>
    private const double QuietMs = 10;

    /// <summary>Below this the thread hardly sleeps, and at a raised priority it would starve the rest.</summary>
    private const double ShortestRealTimePeriodMs = 1;

    private readonly LoopContext loop;
    private readonly Playlist list;
    private readonly double updateMs;
    private readonly double latestStartMs;
    private readonly long created;
    private readonly long earlierFaults;
    private Shown? shown;
    private bool finished;

    public PlayingMode(LoopContext loop, Playlist list)
    {
        this.loop = loop;
        this.list = list;
        updateMs = list.TryOut(loop).TotalMilliseconds;

        // A step that begins later than this would still be on the wire when the next must begin.
        latestStartMs = Math.Max(list.PeriodMs - updateMs, Math.Min(1, list.PeriodMs / 2));
        earlierFaults = loop.Equipment.SurfaceOutage.Failures;
        created = loop.Time.GetTimestamp();
        Log = new PlayLog(
            new(
                loop.Time.GetUtcNow().AddMilliseconds(RunUpMs + updateMs),
                list.PeriodMs,
                list.Patterns.Count,
                list.Steps,
                updateMs,
                loop.Equipment.Devices.Surface.Tiles.Any(tile => tile.IsSimulatedOrPretends)
            )
        );
    }

    public PlayLog Log { get; }

    public bool IsOver { get; private set; }

    /// <summary>Since step 0 was due.</summary>
    private double NowMs => loop.Time.GetElapsedTime(created).TotalMilliseconds - RunUpMs - updateMs;

    private SurfaceKeeper Keeper => loop.Keeper;

    /// <summary>The boards' latest fault since the play began.</summary>
    private string? Fault =>
        loop.Equipment.SurfaceOutage is var outage && outage.Failures > earlierFaults ? outage.LastError : null;

    public void Step()
    {
        using var probes = new ProbeScope(loop, ReadingPurpose.Request);
        using var priority = list.PeriodMs >= ShortestRealTimePeriodMs ? RealTimePriority.TryTake() : null;
        try
        {
            Play();
        }
        finally
        {
            IsOver = true;
            LogShown(held: IsUndisturbed());
        }
    }

    public void Exit() => Log.End(finished);

    private void Play()
    {
        for (var step = 0L; step != list.Steps; step++)
        {
            if (!WaitUntil(SendMs(step)))
            {
                VerifyShown();
                return;
            }

            Show(step);
        }

        finished = WaitUntil(list.Steps!.Value * list.PeriodMs - updateMs);
        VerifyShown();
    }

    private double SendMs(long step) => step * list.PeriodMs - updateMs;

    private void Show(long step)
    {
        var sentMs = NowMs;
        var wasUndisturbed = IsUndisturbed();
        if (!Keeper.IsReady || sentMs - SendMs(step) > latestStartMs)
        {
            Miss();
            return;
        }

        var confirmed = false;
        try
        {
            confirmed = Keeper.TryShow(list.Patterns[(int)(step % list.Patterns.Count)], loop.Cancellation);
        }
        finally
        {
            var confirmedMs = NowMs;

            // A stop that cuts this step short casts no doubt on the one before.
            LogShown(held: wasUndisturbed && (confirmed || loop.Cancellation.IsCancellationRequested));
            shown = new(step, sentMs, confirmed ? confirmedMs : null, Keeper.Epoch);
        }
    }

    /// <summary>The step before stays on the surface meanwhile, so its outcome is still open.</summary>
    private void Miss()
    {
        if (shown is { } earlier && IsUndisturbed())
        {
            shown = earlier with { MissedAfter = earlier.MissedAfter + 1 };
            return;
        }

        LogShown(held: false);
        Log.Add(StepOutcome.Missed, null, null, Fault);
    }

    private bool IsUndisturbed() => shown is { ConfirmedMs: not null } step && step.Epoch == Keeper.Epoch;

    private void VerifyShown()
    {
        if (IsUndisturbed())
        {
            Keeper.TryVerify(loop.Cancellation);
        }
    }

    private void LogShown(bool held)
    {
        if (shown is not { } step)
        {
            return;
        }

        shown = null;
        if (held)
        {
            var isLate = step.ConfirmedMs > (step.Step + 1) * list.PeriodMs;
            Log.Add(isLate ? StepOutcome.Late : StepOutcome.Confirmed, step.SentMs, step.ConfirmedMs, null);
        }
        else
        {
            Log.Add(StepOutcome.Failed, step.SentMs, null, Fault);
        }

        for (var missed = 0; missed < step.MissedAfter; missed++)
        {
            Log.Add(StepOutcome.Missed, null, null, null);
        }
    }

    /// <returns>False if the play is to stop.</returns>
    private bool WaitUntil(double dueMs)
    {
        // Just after a step there is the most time for queries and chores.
        loop.Scheduler.Checkpoint();
        var spareMs = dueMs - NowMs - QuietMs - 3 * updateMs;
        if (spareMs > 0)
        {
            loop.Scheduler.WaitUntil(() => Log.StopIsWanted, TimeSpan.FromMilliseconds(spareMs));

            // Some boards take the next pattern after a reboot as if nothing had happened.
            VerifyShown();
        }

        ExactSleep.Until(() => Log.StopIsWanted ? 0 : dueMs - NowMs);
        return !Log.StopIsWanted;
    }

    /// <param name="ConfirmedMs">Null if the boards did not confirm it.</param>
    private readonly record struct Shown(long Step, double SentMs, double? ConfirmedMs, long Epoch)
    {
        public long MissedAfter { get; init; }
    }
}
