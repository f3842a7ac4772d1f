using System.Text.Json.Serialization;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Status;

/// <param name="Progress">Null unless a training is under way.</param>
/// <param name="Ended">Trainings that have given a result or an error.</param>
public sealed record TrainingStatus(TrainingProgress? Progress, long Ended, TrainingReport? Last, string? LastError)
{
    /// <summary>Of the training under way, or else of the last.</summary>
    public TrainingLevels? Levels { get; init; }

    /// <summary>Rises whenever a request gives the training other terms, so a client can tell that its own still hold.</summary>
    public long Request { get; init; }
}

/// <summary>Some readings of the last training that was asked to keep them.</summary>
/// <param name="Request">As in the status, when that training was asked for.</param>
/// <param name="Start">Rises when the training begins again. The readings before then no longer count.</param>
/// <param name="Count">Of all its readings so far.</param>
public sealed record TrainingPage(long Request, int Start, int Count, IReadOnlyList<ReadingReport> Readings);

/// <summary>What a training found that has left the surface as it was.</summary>
public sealed record TrialReport(byte[] States, TrainingReport Training, IReadOnlyList<ReadingReport> Readings);

/// <param name="PlannedReadings">
/// The most that it expects to take. It stops sooner if it is near enough to the best.
/// </param>
public sealed record TrainingProgress(int Readings, int PlannedReadings, double? SecondsLeft)
{
    /// <summary>It is working out what the readings so far say, and takes none meanwhile.</summary>
    public bool Computing { get; init; }

    /// <summary>It is measuring the instrument's delay, with readings that are not counted here.</summary>
    public bool CheckingDelay { get; init; }
}

/// <summary>The level of the first reading, and of one in every <paramref name="Stride"/> after it.</summary>
public sealed record TrainingLevels(int Stride, IReadOnlyList<double> LevelsDb);

/// <summary>A <see cref="TrainingResult"/> without its pattern.</summary>
/// <param name="Unit">Of the levels: dBm of power, or dB of gain.</param>
public sealed record TrainingReport(
    string Method,
    int Readings,
    int Controls,
    double Seconds,
    string Unit,
    double? PredictedDb,
    double ProposedDb,
    double EarlierDb,
    double MeasuredDb,
    double? HeldOutErrorDb,
    bool KeptEarlier,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Less would be printed as 0.0.</summary>
    private const double SmallestShownDb = 0.05;

    /// <summary>How far below the best pattern the training expects to be.</summary>
    public double? ExpectedShortfallDb { get; init; }

    /// <summary>Elements that seem dead. Null unless the readings resolve single elements.</summary>
    public IReadOnlyList<int>? SuspectElements { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ReceiverFigures>? Receivers { get; init; }

    /// <summary>Null with Training:CheckDelay off.</summary>
    public DelayReport? Delay { get; init; }

    /// <summary>Those that a lagging instrument cost, besides <see cref="Readings"/>.</summary>
    public int WastedReadings { get; init; }

    /// <summary>It began from a random pattern, whose level <see cref="EarlierDb"/> then is.</summary>
    public bool Fresh { get; init; }

    /// <summary>Of a fresh training of one link: its result over the mean power of random patterns.</summary>
    public double? RangeDb { get; init; }

    public string Summary => string.Join(' ', Lines());

    public static TrainingReport Of(TrainingResult result, TimeSpan duration, bool powerOnly) =>
        new(
            result.Method,
            result.Readings,
            result.Controls,
            duration.TotalSeconds,
            powerOnly ? "dBm" : "dB",
            result.PredictedDb,
            result.ProposedDb,
            result.EarlierDb,
            result.MeasuredDb,
            result.HeldOutErrorDb,
            result.KeptEarlier,
            [.. result.Notes.Select(TrainingNoteText.Of)]
        )
        {
            ExpectedShortfallDb = result.ExpectedShortfallDb,
            SuspectElements = result.SuspectElements,
            Receivers = LinkReport.ReceiversOf(result),
        };

    /// <summary>The result comes first, and then one line for each thing that the user should know.</summary>
    public IEnumerable<string> Lines()
    {
        string?[] lines =
        [
            $"Trained in {Readings} readings: {Result()}.",
            ExpectedShortfallDb switch
            {
                null => null,
                < SmallestShownDb => "That is probably the best possible pattern.",
                var db => $"The best possible pattern is probably about {db:F1} dB better.",
            },
            Delay is { State: DelayState.Late }
                ? $"{Delay.Summary} With its checks, that made {Readings + WastedReadings} readings in all."
                : null,
            Delay is { State: DelayState.Unsure } ? Delay.Summary : null,
            .. Notes,
        ];
        return lines.OfType<string>();
    }

    private string Result()
    {
        var link = Unit == "dBm" ? "the link" : "the link's gain";
        var change = $"({MeasuredDb - EarlierDb:+0.0;-0.0} dB)";
        return Receivers is not null ? StatusText.Receivers(Receivers)
            : RangeDb is { } db
                ? $"{link} is {MeasuredDb:F1} {Unit}, against {MeasuredDb - db:F1} for an average random pattern "
                    + $"({db:+0.0;-0.0} dB)"
            : Fresh ? $"{link} went from {EarlierDb:F1}, under one random pattern, to {MeasuredDb:F1} {Unit} {change}"
            : KeptEarlier ? $"{link} stays at {MeasuredDb:F1} {Unit}"
            : $"{link} went from {EarlierDb:F1} to {MeasuredDb:F1} {Unit} {change}";
    }
}
