using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Training;

namespace IrsController.Control.Status;

/// <summary>What a calibration says of the states. It gives no figure that depends on the table's offset.</summary>
internal static class CalibrationStatesText
{
    private const int MostListed = 16;

    /// <summary>Of the reflection's whole change from the first state to the last.</summary>
    private const double MiddleShare = 0.8;

    public static string Of(TrainingResult trained, TrainingJob job) =>
        "States: "
        + (trained.Notes.OfType<TrainingNote.StatesDiffer>().FirstOrDefault(), trained.MeasuredStates) switch
        {
            _ when job.Surface.PhaseBits == 1 =>
                "With two states there is nothing to measure: a training works whatever they reflect.",
            (null, null) => "These readings were too few to measure them. Allow more with --readings.",
            (null, _) => "They reflect as irsctl assumes: in equal phase steps, unless Surface:Calibration names a "
                + $"table. {LeftOpen(job)}",
            (_, null) => "They do not reflect as irsctl assumed, but these readings were too few to measure them. "
                + "Allow more with --readings.",
            var (differ, table) =>
                $"They do not reflect as irsctl assumed, which costs a steered beam {differ.CostDb:F1} dB. "
                    + "A training learns them by itself, in more readings. "
                    + $"{(table.Count > MostListed ? Summary(table) : Phases(table))} {LeftOpen(job)}",
        };

    private static string LeftOpen(TrainingJob job) =>
        "The readings leave the table's offset open, since what all states reflect alike looks like the direct "
        + "path. So they cannot tell how much each state loses, or where the magnitude dips."
        + (
            job.PowerOnly
                ? " Power readings also leave the sign of the phases open, so steer a beam and check that it goes "
                    + "to the right side."
                : ""
        );

    private static string Phases(StateTable table)
    {
        var states = table.Values.ToArray();
        var mean = states.Aggregate(Complex.Add) / states.Length;
        var degrees = states
            .Select(state => double.RadiansToDegrees((state - mean).Phase - (states[0] - mean).Phase))
            .Select(turn => ((int)Math.Round(turn) + 360) % 360);
        return $"Seen from their mean, the phases from state 0 on are {string.Join(", ", degrees)} degrees.";
    }

    private static string Summary(StateTable table)
    {
        var change = new double[table.Count];
        for (var state = 1; state < change.Length; state++)
        {
            change[state] = change[state - 1] + (table[state] - table[state - 1]).Magnitude;
        }

        return $"Of the {table.Count} states, those from {Reaching(0.5 - MiddleShare / 2)} to "
            + $"{Reaching(0.5 + MiddleShare / 2)} make {100 * MiddleShare:F0}% of the change in reflection, "
            + $"and half of it is reached at state {Reaching(0.5)}.";

        int Reaching(double share) => Array.FindIndex(change, sum => sum >= share * change[^1]);
    }
}
