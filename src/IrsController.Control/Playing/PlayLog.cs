namespace IrsController.Control.Playing;

public enum StepOutcome
{
    Confirmed,

    /// <summary>Confirmed, but only after its period was over.</summary>
    Late,

    /// <summary>Not sent, since its time had passed or a board was away.</summary>
    Missed,

    /// <summary>Sent, but the boards did not confirm it, or had a fault before the next step.</summary>
    Failed,
}

public enum PlayState
{
    Playing,
    Finished,

    /// <summary>Ended early: on request, by another command, by new settings, or by the daemon's stop.</summary>
    Stopped,
}

/// <summary>Times are counted from when step 0 was due.</summary>
public readonly record struct PlayStep(long Step, StepOutcome Outcome, double? SentMs, double? ConfirmedMs);

/// <param name="StartedAt">When step 0 is due to be confirmed. Step n is due n periods later.</param>
/// <param name="Steps">Null if it plays until it is stopped.</param>
/// <param name="UpdateMs">What one update took in a trial. Each step is sent so long before it is due.</param>
public sealed record PlaySchedule(
    DateTimeOffset StartedAt,
    double PeriodMs,
    int Patterns,
    long? Steps,
    double UpdateMs,
    bool Simulated
);

/// <param name="Logged">The steps that are over, whatever their outcome.</param>
/// <param name="Fault">The boards' latest fault in this play.</param>
/// <param name="Log">From the step that was asked for, or else from the oldest that is still kept.</param>
public sealed record PlayReport(
    string Id,
    PlayState State,
    PlaySchedule Schedule,
    long Logged,
    long Confirmed,
    long Late,
    long Missed,
    long Failed,
    string? Fault,
    IReadOnlyList<PlayStep> Log
);

/// <summary>The latest steps of one play. The loop writes it, and any thread may read it or ask for the end.</summary>
public sealed class PlayLog(PlaySchedule schedule)
{
    public const int KeptSteps = 1 << 18;

    /// <summary>Few enough that a reader never holds the loop up.</summary>
    public const int StepsPerReport = 2000;

    private readonly Lock gate = new();
    private readonly Entry[] ring = new Entry[Math.Min(schedule.Steps ?? KeptSteps, KeptSteps)];
    private readonly long[] counts = new long[Enum.GetValues<StepOutcome>().Length];
    private long logged;
    private string? lastFault;
    private volatile PlayState state;
    private volatile bool stopIsWanted;

    public string Id { get; } = Guid.NewGuid().ToString("N");

    public PlaySchedule Schedule => schedule;

    public PlayState State => state;

    public bool StopIsWanted => stopIsWanted;

    public void AskToStop() => stopIsWanted = true;

    public void Add(StepOutcome outcome, double? sentMs, double? confirmedMs, string? fault)
    {
        lock (gate)
        {
            ring[logged % ring.Length] = new(outcome, sentMs ?? double.NaN, confirmedMs ?? double.NaN);
            counts[(int)outcome]++;
            logged++;
            lastFault = fault ?? lastFault;
        }
    }

    public void End(bool finished) => state = finished ? PlayState.Finished : PlayState.Stopped;

    public PlayReport Report(long fromStep)
    {
        lock (gate)
        {
            var first = Math.Clamp(fromStep, Math.Max(0, logged - ring.Length), logged);
            var steps = new PlayStep[Math.Min(logged - first, StepsPerReport)];
            for (var i = 0; i < steps.Length; i++)
            {
                var entry = ring[(first + i) % ring.Length];
                steps[i] = new(first + i, entry.Outcome, Known(entry.SentMs), Known(entry.ConfirmedMs));
            }

            return new(
                Id,
                state,
                schedule,
                logged,
                counts[(int)StepOutcome.Confirmed],
                counts[(int)StepOutcome.Late],
                counts[(int)StepOutcome.Missed],
                counts[(int)StepOutcome.Failed],
                lastFault,
                steps
            );
        }
    }

    private static double? Known(double ms) => double.IsNaN(ms) ? null : Math.Round(ms, 4);

    private readonly record struct Entry(StepOutcome Outcome, double SentMs, double ConfirmedMs);
}
