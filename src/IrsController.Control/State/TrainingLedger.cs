using IrsController.Control.Settings;
using IrsController.Control.Status;
using IrsController.Learning.Training;

namespace IrsController.Control.State;

/// <summary>Whether a training is due, how the running one goes, and what the last one gave.</summary>
internal sealed class TrainingLedger(TimeProvider time)
{
    // A training that learnt nothing is tried again, since its cause may pass unseen. Each try disturbs whatever link
    // there is, so the pause doubles.
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromHours(1);

    private TimeSpan? retryAfter;
    private TrainingStatus history = new(null, 0, null, null);
    private TrainingTally? tally;
    private (long Request, TrainingLog Readings)? log;
    private bool running;
    private bool isAskedFor;
    private long endedAt;

    /// <summary>
    /// Why a training is due, or null. It stays set until one ends, so an interrupted one starts again.
    /// </summary>
    public string? Reason { get; private set; } = "the channel is not known yet";

    /// <summary>Of the training that is due. They end with it.</summary>
    public TrainingRequest Terms { get; private set; } = TrainingRequest.None;

    /// <summary>Set if only the watch wants this training, so that a repair may do.</summary>
    public bool MayRepair { get; private set; }

    /// <summary>The pattern to return to after a hold, and the level to watch for.</summary>
    public TrainingResult? Trained { get; private set; }

    /// <summary><see cref="Trained"/> comes from an earlier run, and has not been measured in this one.</summary>
    public bool IsUnchecked { get; private set; }

    /// <summary>No training has begun, or been asked for, since the start.</summary>
    public bool AwaitsTheFirst { get; private set; } = true;

    /// <summary>Only the start or new settings make a training due. Training:AtStart decides whether it runs.</summary>
    public bool IsUnaskedStart { get; private set; } = true;

    /// <summary>The last training saw only noise, or failed on a bench that had trained before.</summary>
    public bool WasFruitless => retryAfter is not null;

    public TrainingStatus Status =>
        history with
        {
            Progress = running ? tally!.Progress : null,
            Levels = tally?.Levels,
        };

    public void Request(string reason, bool mayRepair = false)
    {
        MayRepair = mayRepair;
        Reason ??= reason;
        AwaitsTheFirst = false;
        IsUnchecked = false;
    }

    public void RequestOn(TrainingRequest terms)
    {
        if (terms != TrainingRequest.None || Terms != TrainingRequest.None)
        {
            history = history with { Request = history.Request + 1 };
        }

        Terms = terms;
        log = terms.Log ? (history.Request, new()) : log;
        Reason = IsUnaskedStart ? null : Reason;
        IsUnaskedStart = false;
        isAskedFor = true;
        Request("it was asked for");
    }

    /// <summary>Null unless the training that begins is to keep its readings.</summary>
    public TrainingLog? BeginLog()
    {
        var readings = Terms.Log ? log!.Value.Readings : null;
        readings?.Restart();
        return readings;
    }

    /// <summary>Null if no training has been asked to keep its readings.</summary>
    public TrainingPage? Page(int from) => log?.Readings.Page(log.Value.Request, from);

    public void Recall(TrainingResult saved)
    {
        Trained = saved;
        IsUnchecked = true;
        IsUnaskedStart = false;
        AwaitsTheFirst = false;
        Reason = null;
        endedAt = time.GetTimestamp();
    }

    public void NoteChecked() => IsUnchecked = false;

    /// <summary>For a mode that improves the trained pattern without a training.</summary>
    public void Revise(TrainingResult revised) => Trained = revised;

    public void Forget()
    {
        Trained = null;
        retryAfter = null;
        IsUnaskedStart = !isAskedFor;
        history = history with { LastError = null };
        Request("the settings have changed");
    }

    /// <summary>The time until Training:RetrainEverySeconds has passed or a retry is due; null if neither will.</summary>
    public TimeSpan? UntilScheduled(TrainingSettings settings) =>
        new[] { settings.RetrainEverySeconds * TimeSpan.FromSeconds(1), settings.AtStart ? retryAfter : null }.Min()
        - time.GetElapsedTime(endedAt);

    public TrainingTally Begin()
    {
        running = true;
        AwaitsTheFirst = false;
        tally = new TrainingTally(time);
        return tally;
    }

    public void Abandon() => running = false;

    public void Succeed(TrainingResult result, TrainingReport report)
    {
        Trained = result;
        End(history with { Last = report, LastError = null }, result.IsFruitless);
    }

    /// <summary>Where no training has ever worked, the set-up is at fault, and another would fail alike.</summary>
    public void Fail(string cause) => End(history with { LastError = cause }, isFruitless: Trained is not null);

    private void End(TrainingStatus outcome, bool isFruitless)
    {
        retryAfter = isFruitless ? new[] { 2 * retryAfter ?? FirstRetry, LongestRetry }.Min() : null;
        history = outcome with { Ended = outcome.Ended + 1 };
        Reason = null;
        Terms = TrainingRequest.None;
        IsUnaskedStart = false;
        isAskedFor = false;
        running = false;
        endedAt = time.GetTimestamp();
    }
}
