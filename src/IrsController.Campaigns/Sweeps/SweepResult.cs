using System.Text.Json.Serialization;
using IrsController.Beamforming.Objectives;
using IrsController.Control.Status;
using IrsController.Formats.Text;

namespace IrsController.Campaigns.Sweeps;

/// <param name="PlannedRows">Patterns times repeats.</param>
/// <param name="ResumedRows">Those that the table had already.</param>
/// <param name="Error">What ended the sweep early, or kept it from finishing its files or holding the best.</param>
public sealed record SweepResult(
    string Out,
    string? Record,
    string? Traces,
    int PlannedRows,
    int SavedRows,
    int ResumedRows,
    int Outages,
    Objective Objective,
    BestPattern? Best,
    bool BestIsHeld,
    [property: JsonIgnore] Exception? Error
)
{
    /// <summary>As of the last row.</summary>
    public DelayReport? Delay { get; init; }

    public bool Complete => SavedRows + ResumedRows == PlannedRows;

    public string Summary(int repeats)
    {
        var saved =
            $"Measured {(SavedRows + ResumedRows) / repeats} of {PlannedRows / repeats} patterns. "
            + $"Saved {UserText.Count(SavedRows, "row")} to {Out}"
            + (Traces is null ? "" : $", with traces in {Traces}")
            + (ResumedRows > 0 ? $"; {ResumedRows} were there already." : ".");
        if (Best is null)
        {
            return saved;
        }

        var levels = string.Join(
            ", ",
            Best.Levels.Select(each => $"{each.Receiver} {each.Value:F2} {each.Unit}".Trim())
        );
        return $"{saved} The best{(Objective == Objective.Maximise ? "" : $" for {Objective}")} gave {levels}"
            + (repeats > 1 ? " on average" : "")
            + (Best.To is null ? "" : $" at azimuth {Best.To.AzimuthDeg}, elevation {Best.To.ElevationDeg}")
            + (BestIsHeld ? ", and is held until 'irsctl resume'" : ", but could not be set")
            + $": {UserText.Printable(Best.Hex)}";
    }
}
