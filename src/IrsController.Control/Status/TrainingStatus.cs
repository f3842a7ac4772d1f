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
}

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

    public string Summary()
    {
        var predicted = PredictedDb is null ? "" : $"{PredictedDb:F2} predicted, ";
        string?[] sentences =
        [
            $"{Method} over {Readings} readings in {Seconds:F1} s: {EarlierDb:F2} {Unit} before, {predicted}"
                + $"{ProposedDb:F2} measured for the proposal, {MeasuredDb:F2} now.",
            Receivers is null ? null : $"By receiver: {StatusText.Receivers(Receivers)}.",
            ExpectedShortfallDb is null
                ? null
                : $"It expects to be {ExpectedShortfallDb:F2} dB short of the best pattern.",
            Delay is { State: DelayState.Late or DelayState.Unsure } ? Delay.Summary : null,
            Delay is { State: DelayState.Late } ? $"That cost {WastedReadings} more readings." : null,
            .. Notes,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
