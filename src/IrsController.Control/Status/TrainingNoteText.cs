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
                $"{count} of {readings} readings disagreed with the rest, and were ignored.",
            TrainingNote.Floor(var dbm) =>
                $"About {dbm:F0} dBm reaches the receiver whatever the pattern: noise, or another transmitter.",
            TrainingNote.GainDrift(var db) =>
                $"The level drifted by {db:+0.0;-0.0} dB during the training, which was allowed for.",
            TrainingNote.PhaseDrift(var rad) =>
                $"The phase drifted by {rad:+0.0;-0.0} rad during the training, which was allowed for.",
            TrainingNote.OutOfReadings(var shortfallDb, var moreCanBeFitted) => (
                shortfallDb is null
                    ? "The readings ran out. "
                    : $"The readings ran out while about {shortfallDb:F1} dB was still to be gained. "
            )
                + (
                    moreCanBeFitted
                        ? "Allow more with Training:Readings, or with 'irsctl train --readings'."
                        : "More readings would be too many to compute with. Switch elements together with "
                            + "Surface:Group."
                ),
            TrainingNote.Unexplained =>
                "The readings do not follow the patterns as they should, so more of them are unlikely to help. "
                    + "'irsctl calibrate' looks for the cause.",
            TrainingNote.ModelDoesNotFit(var missDb, var climbed) =>
                $"The model does not fit these readings: its best pattern measured {Math.Abs(missDb):F0} dB "
                    + $"{(missDb > 0 ? "above" : "below")} its prediction. "
                    + (climbed ? "The training went on with patterns near the best one alone. " : "")
                    + "How much is left to gain is unknown, and the learnt channel may be wrong for other patterns.",
            TrainingNote.DirectPathWanders(var share) =>
                $"The direct path changed by about {100 * share:F0}% during the training, as it does when people "
                    + "move nearby. That was allowed for.",
            TrainingNote.StatesDiffer(_, var costDb) =>
                "The states do not reflect as Surface:Calibration says, so the training learnt them too. "
                    + $"A beam that you steer by angle loses about {costDb:F1} dB until you save the true states "
                    + "with 'irsctl calibrate --out FILE'.",
            TrainingNote.Grouped(var controls, var groups, var readings) =>
                $"Too few readings are allowed to learn {controls} elements one by one, so neighbours were "
                    + $"switched together in {groups} groups. Set Training:Readings to {readings} to train each.",
            TrainingNote.RivalWon(WasEarlier: true) => "No new pattern measured better than the one it began with.",
            TrainingNote.RivalWon =>
                "A pattern that it had tried measured better than the one it computed, and was kept.",
            TrainingNote.SuspectElements(var elements) => "Switching these elements changed little, so they may be "
                + $"dead: {string.Join(", ", elements.Take(MostSuspectsNamed))}"
                + (elements.Count > MostSuspectsNamed ? $" and {elements.Count - MostSuspectsNamed} more" : "")
                + " (numbered from 0). Reflections can also cancel there, so move an antenna and check again.",
            TrainingNote.OtherWiring(var order, var costDb) =>
                $"The board seems to be wired as {order}, not as Surface:ElementOrder says. A trained pattern does not "
                    + $"suffer, but a steered beam loses about {costDb:F0} dB. 'irsctl calibrate' checks it.",
            TrainingNote.WeightsIgnored(var objective) =>
                $"The receivers' weights count only under Maximise, so {objective} ignored them.",
            TrainingNote.Moved(var readings) =>
                $"Patterns read differently after {readings} readings, as when the receiver moves, "
                    + "so the training switched to a quicker method.",
            TrainingNote.NullUnchanged => "The signal is cancelled as well as before, so the pattern stays.",
            TrainingNote.NullRestored(var lostDb, var regainedDb) =>
                $"The cancelled signal had risen by {lostDb:F1} dB. Switching single elements lowered it again by "
                    + $"{regainedDb:F1} dB.",
            _ => throw new ArgumentOutOfRangeException(nameof(note)),
        };
}
