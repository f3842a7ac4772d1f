using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO.Text;

namespace IrsController.Campaigns;

/// <summary>What one row is worth.</summary>
/// <param name="LevelsDb">Of each receiver, or of the only one.</param>
internal sealed record Score(double Merit, double[] LevelsDb);

/// <summary>The best pattern of a sweep, with its levels averaged over its repeats.</summary>
/// <param name="LevelDb">Null with several receivers.</param>
internal sealed record BestPattern(
    string Hex,
    Bearing? To,
    double? LevelDb,
    IReadOnlyDictionary<string, double> ReceiverLevelsDb
);

/// <summary>Finds the best pattern. It goes by the table's cells alone, so earlier and new rows are judged alike.</summary>
/// <param name="receivers">Empty for one link.</param>
internal sealed class Ranking(Goal goal, IReadOnlyList<Receiver> receivers)
{
    private double bestMerit = double.NegativeInfinity;

    public BestPattern? Best { get; private set; }

    /// <returns>Null for a row that lacks a level.</returns>
    public Score? Rate(RowCells row)
    {
        if (receivers.Count == 0)
        {
            // One link is ranked by its level, which a rate would round off far below the noise.
            return (Number(row, SweepColumns.Power) ?? Number(row, SweepColumns.Gain)) is { } levelDb
                ? new(goal.Direction(weight: 1) * levelDb, [levelDb])
                : null;
        }

        Standing[] standings = [.. receivers.Select(receiver => StandingOf(receiver, row)).OfType<Standing>()];
        return standings.Length == receivers.Count
            ? new(goal.Merit(standings), Array.ConvertAll(standings, standing => standing.LevelDb))
            : null;
    }

    public void Consider(SweepStep step, IReadOnlyList<Score> repeats)
    {
        if (repeats.Count == 0 || repeats.Average(score => score.Merit) is var merit && merit <= bestMerit)
        {
            return;
        }

        bestMerit = merit;
        Best = new(
            step.Hex,
            step.To,
            receivers.Count == 0 ? MeanDb(0) : null,
            receivers.Index().ToDictionary(each => each.Item.Name, each => MeanDb(each.Index))
        );

        double MeanDb(int receiver) => repeats.Average(score => score.LevelsDb[receiver]);
    }

    private static double? Number(RowCells row, string column) =>
        Numbers.TryParse(row(column), out var number) ? number : null;

    private Standing? StandingOf(Receiver receiver, RowCells row)
    {
        if (Own(SweepColumns.Power) is { } powerDbm)
        {
            return goal.StandingOf(new(receiver.Name, receiver.Weight, Reading.OfPower(powerDbm)));
        }

        return Own(SweepColumns.Gain) is { } gainDb && Own(SweepColumns.Rate) is { } rate
            ? new(gainDb, rate, receiver.Weight, Streams: 1)
            : null;

        double? Own(string column) => Number(row, SweepColumns.OfReceiver(column, receiver.Name));
    }
}
