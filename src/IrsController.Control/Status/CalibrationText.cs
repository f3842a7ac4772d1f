using IrsController.Beamforming;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Status;

/// <summary>The words of a calibration: what it found, what that costs, and what to do.</summary>
internal static class CalibrationText
{
    // What resolves single elements, per control.
    private const int PowersForSuspects = 16;
    private const int ResponsesForSuspects = 3;

    public static string Of(BenchFault fault) =>
        fault == BenchFault.FrozenReadings
            ? "The meter does not respond, or the board does not switch: every reading has the very same value."
            : "The board does not switch, or the signal does not pass it: the readings do not change with the pattern.";

    public static string Remedy(BenchFault fault) =>
        (
            fault == BenchFault.FrozenReadings
                ? "Hold a hand in front of the antenna. If 'irsctl measure' stays the same, check the instrument's "
                    + "trigger and range, and that the transmitter is on. If it changes, check the board's supply. "
                : "Check the board's supply and cables, the frequency, and that both antennas point at the surface. "
        ) + "'irsctl pattern walk' switches one element at a time.";

    public static string[] Findings(BenchFindings found, DelayReport? delay, TrainingJob job)
    {
        var trained = found.Trained;
        (bool IsFlaw, string? Text)[] findings =
        [
            (true, trained.Notes.Any(note => note is TrainingNote.Unexplained) ? Unexplained : null),
            .. trained
                .Notes.OfType<TrainingNote.ModelDoesNotFit>()
                .Select(note => (true, (string?)TrainingNoteText.Of(note))),
            (delay?.State != DelayState.Fresh, Delay(delay, found.RangeDb)),
            (trained.LearntStates is not null, CalibrationStatesText.Of(trained, job)),
            (found.Wiring?.CostDb is not null, Wiring(found.Wiring, job)),
            (trained.SuspectElements is [_, ..], Suspects(trained, job)),
            (
                false,
                found.RangeDb is { } db ? $"Range: the best pattern is {db:F1} dB stronger than a random one." : null
            ),
            (
                false,
                found.NoiseDb is { } noiseDb
                    ? $"Noise: readings of one pattern scatter by {noiseDb:F2} dB (rms)."
                    : null
            ),
            (false, Drift(found.DriftDbPerMinute)),
            .. trained
                .Notes.Where(note =>
                    note is TrainingNote.Outliers or TrainingNote.Floor or TrainingNote.DirectPathWanders
                )
                .Select(note => (false, (string?)TrainingNoteText.Of(note))),
        ];
        return [.. findings.OrderByDescending(each => each.IsFlaw).Select(each => each.Text).OfType<string>()];
    }

    private static string Unexplained =>
        "The readings do not follow the patterns as they should, and the cause is not known. Keep the room "
        + "still, and check that nothing else drives the board or sends on this frequency.";

    private static string Delay(DelayReport? delay, double? rangeDb) =>
        "Delay: "
        + (delay?.Summary ?? "It was not checked, since Training:CheckDelay is off.")
        + (
            delay?.State == DelayState.Late && rangeDb is { } db
                ? $" Without that, a training would lose up to {db:F0} dB."
                : ""
        )
        + (
            delay is { State: DelayState.Late, StaleReadings: > 0 }
                ? " To measure faster, turn the instrument's averaging off and have it measure anew for each request."
                : ""
        );

    public static string Wiring(WiringFinding? wiring, TrainingJob job) =>
        "Wiring: "
        + wiring switch
        {
            null => "The order of the elements could not be told. Training does not need it, but steering by angle "
                + "does. To find it, raise or lower one antenna, remove any Surface:Group, and calibrate again.",
            { Orders: [var first, var second] } => $"The elements are numbered as {first} or {second}, which differ "
                + "only by a turn of the grid. Steer a beam under each to see which is right.",
            _ => $"The elements are numbered as {wiring.Orders[0]}"
                + (wiring.CostDb is null ? ", as the settings say. " : ". ")
                + $"{(job.PowerOnly ? "Power readings" : "The readings")} cannot tell the grid from its mirror "
                + "image, so steer a beam to see that it goes to the right side.",
        }
        + (
            wiring?.CostDb is { } db
                ? $" With your present settings, a steered beam loses about {db:F0} dB. Check Surface:Columns "
                    + "first: a wrong width looks the same."
                : ""
        );

    private static string Suspects(TrainingResult trained, TrainingJob job)
    {
        var controls = job.Surface.Map.Controls;
        return "Elements: "
            + trained.SuspectElements switch
            {
                null => "These readings were too few to find dead ones. That takes about "
                    + $"{controls * (job.PowerOnly ? PowersForSuspects : ResponsesForSuspects)} readings "
                    + "(--readings), and no Surface:Group.",
                [] => "None seems dead.",
                var dead => TrainingNoteText.Of(new TrainingNote.SuspectElements(dead))
                    + $" If so, that costs about {-2 * Decibels.FromPower(1 - (double)dead.Count / controls):F1} dB.",
            };
    }

    private static string Drift(double? dbPerMinute) =>
        dbPerMinute is { } drift
            ? $"Drift: the level {(drift < 0 ? "falls" : "rises")} by {Math.Abs(drift):F2} dB a minute."
            : "Drift: none was seen in this short time.";
}
