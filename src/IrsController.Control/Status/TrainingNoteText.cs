using IrsController.Learning.Training;

namespace IrsController.Control.Status;

/// <summary>The words of a training's notes.</summary>
internal static class TrainingNoteText
{
    private const int MostSuspectsNamed = 12;

    public static string Of(TrainingNote note) => note.Receiver is "" ? Words(note) : $"{note.Receiver}: {Words(note)}";

    private static string Words(TrainingNote note) =>
        note switch
        {
            TrainingNote.NoEffect => "The readings do not change with the pattern by more than their noise. Check that "
                + "the surface switches and that the signal passes it, or average more.",
            TrainingNote.Outliers(var count, var readings) =>
                $"{count} of {readings} readings disagreed with the rest, and were discounted.",
            TrainingNote.Floor(var dbm) => $"No pattern moves about {dbm:F0} dBm of the power.",
            TrainingNote.GainDrift(var db) =>
                $"The level drifted by {db:+0.0;-0.0} dB during the training, which was allowed for.",
            TrainingNote.PhaseDrift(var rad) =>
                $"The phase drifted by {rad:+0.0;-0.0} rad during the training, which was allowed for.",
            TrainingNote.OpenPhase(var openConjugate) => "Powers cannot determine the learnt channel's common phase"
                + (openConjugate ? ", or tell it from its complex conjugate" : "")
                + ". The best pattern does not depend on that.",
            TrainingNote.OutOfReadings(var shortfallDb, var moreCanBeFitted) =>
                $"The readings ran out about {shortfallDb:F1} dB short of the best pattern. "
                    + (
                        moreCanBeFitted
                            ? "Raise Training:Readings to come nearer."
                            : "More readings cannot be fitted; Surface:Group makes each count for more."
                    ),
            TrainingNote.Unexplained => "No channel explains the readings, so more of them are unlikely to help. "
                + "'irsctl calibrate' looks for the cause.",
            TrainingNote.DirectPathWanders(var share) =>
                $"The direct path changed by about {100 * share:F0}% during the training, as it does with people "
                    + "about. That was allowed for.",
            TrainingNote.StatesDiffer(_, var costDb) =>
                "The states do not reflect as Surface:Calibration says, so the training learnt them too. "
                    + $"A steered beam loses about {costDb:F1} dB by that; 'irsctl calibrate --out' saves the true table.",
            TrainingNote.Grouped(var controls, var groups, var readings) =>
                $"No waves explain the readings, and too few are allowed to resolve {controls} controls, so neighbours "
                    + $"were grouped into {groups}. Set Training:Readings to {readings} to train each.",
            TrainingNote.RivalWon(var wasEarlier, var method) =>
                $"{(wasEarlier ? "The earlier pattern" : "One of the training patterns")} measured better than the one "
                    + $"that {method} proposed, and was kept.",
            TrainingNote.SuspectElements(var elements) => "Switching these elements changed nothing, so they may be "
                + $"dead: {string.Join(", ", elements.Take(MostSuspectsNamed))}"
                + (elements.Count > MostSuspectsNamed ? $" and {elements.Count - MostSuspectsNamed} more" : "")
                + " (numbered from 0).",
            TrainingNote.OtherWiring(var order, var costDb) =>
                $"The board seems to be wired as {order}, not as Surface:ElementOrder says. A trained pattern does not "
                    + $"suffer, but a steered beam loses about {costDb:F0} dB. 'irsctl calibrate' checks it.",
            TrainingNote.WeightsIgnored(var objective) =>
                $"The receivers' weights count only under Maximise, so {objective} ignored them.",
            TrainingNote.Moved(var readings) =>
                $"Patterns read differently after {readings} readings, as when the receiver moves, "
                    + "so a short training that ignores the direct path took over.",
            TrainingNote.NullUnchanged => "The null measured as deep as before, so the pattern stays.",
            TrainingNote.NullRestored(var lostDb, var regainedDb) =>
                $"The null had filled in by {lostDb:F1} dB, and flips won back {regainedDb:F1} dB.",
            _ => throw new ArgumentOutOfRangeException(nameof(note)),
        };
}
