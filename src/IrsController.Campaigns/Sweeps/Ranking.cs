using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;

namespace IrsController.Campaigns.Sweeps;

/// <param name="Receiver">Null for the only one.</param>
/// <param name="Unit">dBm for a power, and dB for a response's gain.</param>
public readonly record struct Level(string? Receiver, double Value, string Unit);

/// <summary>What one row is worth.</summary>
internal sealed record Score(double Merit, Level[] Levels);

/// <summary>The best pattern of a sweep, with its levels averaged over its repeats.</summary>
public sealed record BestPattern(string Hex, Bearing? To, IReadOnlyList<Level> Levels);

/// <summary>Finds the best pattern by the table's cells alone, so earlier and new rows are judged alike.</summary>
/// <param name="receivers">Empty for one link.</param>
internal sealed class Ranking(Goal goal, IReadOnlyList<Receiver> receivers)
{
    private const string PowerUnit = "dBm";

    private double bestMerit = double.NegativeInfinity;

    public BestPattern? Best { get; private set; }

    /// <returns>Null for a row that lacks a level.</returns>
    public Score? Rate(RowCells row)
    {
        if (receivers.Count == 0)
        {
            // One link is ranked by its level, which a rate would round off far below the noise.
            return LevelOf(null, row) is { } only ? new(goal.Direction(weight: 1) * only.Value, [only]) : null;
        }

        Level[] levels = [.. receivers.Select(receiver => LevelOf(receiver.Name, row)).OfType<Level>()];
        Standing[] standings = [.. receivers.Zip(levels, StandingOf).OfType<Standing>()];
        return standings.Length == receivers.Count ? new(goal.Merit(standings), levels) : null;

        Standing? StandingOf(Receiver receiver, Level level) =>
            level.Unit == PowerUnit ? goal.StandingOf(new(receiver.Name, receiver.Weight, Reading.OfPower(level.Value)))
            : Number(row, SweepColumns.Rate, receiver.Name) is { } rate
                ? new Standing(level.Value, rate, receiver.Weight, Streams: 1)
            : null;
    }

    public void Consider(SweepStep step, IReadOnlyList<Score> repeats)
    {
        if (repeats.Count == 0 || repeats.Average(score => score.Merit) is var merit && merit <= bestMerit)
        {
            return;
        }

        bestMerit = merit;
        Best = new(step.Hex, step.To, [.. repeats[0].Levels.Select(Mean)]);

        Level Mean(Level first, int place) => first with { Value = repeats.Average(each => each.Levels[place].Value) };
    }

    private static Level? LevelOf(string? receiver, RowCells row) =>
        Number(row, SweepColumns.Power, receiver) is { } powerDbm ? new Level(receiver, powerDbm, PowerUnit)
        : Number(row, SweepColumns.Gain, receiver) is { } gainDb ? new Level(receiver, gainDb, "dB")
        : null;

    private static double? Number(RowCells row, string column, string? receiver) =>
        Numbers.TryParse(row(receiver is null ? column : SweepColumns.OfReceiver(column, receiver)), out var number)
            ? number
            : null;
}
