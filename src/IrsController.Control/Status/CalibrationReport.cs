using System.Text.Json.Nodes;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;
using IrsController.Surfaces;

namespace IrsController.Control.Status;

/// <summary>Why the patterns make no difference to the readings.</summary>
public enum BenchFault
{
    /// <summary>The readings only vary by their noise.</summary>
    NoEffect,

    /// <summary>Every reading has the very same value.</summary>
    FrozenReadings,
}

/// <param name="Progress">Null unless a calibration is under way.</param>
public sealed record CalibrationStatus(TrainingProgress? Progress, CalibrationReport? Last)
{
    /// <summary>Why the latest calibration gave no report.</summary>
    public string? LastError { get; init; }
}

/// <summary>A finding that a change of the settings puts right.</summary>
/// <param name="Finding">Its place among the findings.</param>
/// <param name="ElementOrders">Any of these would do. Null where the remedy is the table of the states.</param>
public sealed record Mendable(int Finding, IReadOnlyList<string>? ElementOrders);

/// <summary>What a calibration measured. Each figure is null where the readings cannot tell.</summary>
/// <param name="NoiseDb">The standard deviation of one reading.</param>
/// <param name="SettleMs">A wait that is long enough.</param>
/// <param name="StaleReadings">The readings to discard after it.</param>
/// <param name="RangeDb">The best pattern over a random one.</param>
/// <param name="Settings">What to paste into the settings file.</param>
/// <param name="Findings">The same in sentences, the most serious first.</param>
public sealed record CalibrationReport(
    BenchFault? Fault,
    double? NoiseDb,
    double? DriftDbPerMinute,
    double? SettleMs,
    int? StaleReadings,
    double? RangeDb,
    IReadOnlyList<StateValue>? States,
    string? ElementOrder,
    IReadOnlyList<int>? SuspectElements,
    JsonObject Settings,
    IReadOnlyList<string> Findings,
    int Readings
)
{
    /// <summary>Those that a lagging instrument cost, besides <see cref="Readings"/>.</summary>
    public int WastedReadings { get; init; }

    /// <summary>When it ended.</summary>
    public DateTimeOffset Time { get; init; }

    public double Seconds { get; init; }

    public bool Simulated { get; init; }

    /// <summary>The states contradict Surface:Calibration.</summary>
    public bool StatesDiffer { get; init; }

    public IReadOnlyList<Mendable> Mendable { get; init; } = [];

    public static CalibrationReport Of(BenchFindings found, DelayReport? delay, BenchFault? fault, TrainingJob job)
    {
        if (fault is { } cause)
        {
            string[] findings = [CalibrationText.Of(cause), CalibrationText.Remedy(cause)];
            return new(fault, found.NoiseDb, null, null, null, null, null, null, null, [], findings, found.Readings);
        }

        var known = delay is { State: DelayState.Fresh or DelayState.Late } ? delay : null;
        var order = found.Wiring?.Orders is [var only] ? only : null;
        var settings = new JsonObject();
        if (order is not null && found.Wiring!.CostDb is not null)
        {
            settings["Surface"] = new JsonObject { [nameof(SurfaceSettings.ElementOrder)] = order };
        }

        if (known?.SettleMs > job.Settings.SettleMs)
        {
            settings["Training"] = new JsonObject { [nameof(job.Settings.SettleMs)] = (int)known.SettleMs };
        }

        var sentences = CalibrationText.Findings(found, delay, job);
        var states = new Mendable(Array.IndexOf(sentences, CalibrationStatesText.Of(found.Trained, job)), null);
        var wiring = new Mendable(
            Array.IndexOf(sentences, CalibrationText.Wiring(found.Wiring, job)),
            found.Wiring?.Orders
        );
        Mendable?[] mendable =
        [
            found.Trained is { LearntStates: not null, MeasuredStates: not null } ? states : null,
            found.Wiring?.CostDb is null ? null : wiring,
        ];
        return new(
            null,
            found.NoiseDb,
            found.DriftDbPerMinute,
            known?.SettleMs,
            known?.StaleReadings,
            found.RangeDb,
            found.Trained.MeasuredStates is { } table ? [.. StateValue.Of(table)] : null,
            order,
            found.Trained.SuspectElements,
            settings,
            sentences,
            found.Readings
        )
        {
            StatesDiffer = found.Trained.LearntStates is not null,
            Mendable = [.. mendable.OfType<Mendable>()],
        };
    }
}
