using IrsController.Beamforming;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;

namespace IrsController.Plotting.Tables;

/// <param name="Receiver">Empty where there is one.</param>
/// <param name="Values">For each row; not finite where it has none.</param>
internal sealed record PlottedLevel(TableColumn Column, string Receiver, IReadOnlyList<double> Values);

/// <summary>What a figure of a table shows: one level, or one for each receiver.</summary>
/// <param name="Name">As a column of the plotted numbers.</param>
internal sealed record PlottedLevels(string Name, string Quantity, string? Unit, IReadOnlyList<PlottedLevel> All)
{
    public string Title => Unit is null ? Quantity : $"{Quantity} ({Unit})";

    /// <param name="typed">The column that the user has named.</param>
    public static PlottedLevels Of(ColumnTable table, TableColumn? typed, string source)
    {
        if (typed is null && table.Find(TrialColumns.Final) is { } final)
        {
            var unit = table.Find(TrialColumns.Unit)?.Words is [var only] ? only : "dB";
            return new(final.Name, "Level of the final pattern", unit, [new(final, "", final.Values)]);
        }

        TableColumn[] ofReceivers = [.. table.Columns.Where(IsOfReceiver)];
        TableColumn[] columns =
            typed is not null ? [typed]
            : ofReceivers.Length > 0 ? ofReceivers
            : [.. table.LevelColumns().Take(1)];
        if (columns is [])
        {
            throw new InputException(
                $"{source}: no column of levels was recognised among {table.ListColumns()}. Name it with --y."
            );
        }

        PowerUnit?[] units = [.. columns.Select(column => PowerUnit.Ending(Stem(column)))];
        PlottedLevel[] all =
        [
            .. columns.Zip(units, (column, unit) =>
                new PlottedLevel(
                    column,
                    column.Name.Split(':', 2) is [_, var name] && columns.Length > 1 ? name : "",
                    unit is null ? column.Values : [.. column.Values.Select(unit.ToDb)]
                )
            ),
        ];
        return units.Select(unit => unit?.IsGain).Distinct().ToArray() switch
        {
            [null] => new(columns[0].Name, Dimension.TitleOf(columns[0].Name), null, all),
            _ when typed is not null && !SweepColumns.IsOfReading(typed.Name) => new(
                Stem(typed),
                typed.Name,
                units[0]!.IsGain ? "dB" : "dBm",
                all
            ),
            [false] => new(SweepColumns.Power, "Received power", "dBm", all),
            [true] => new(SweepColumns.Gain, "Gain", "dB", all),
            _ => new("level_db", "Level", "dBm or dB", all),
        };
    }

    private static string Stem(TableColumn column) => column.Name.Split(':')[0];

    private static bool IsOfReceiver(TableColumn column) =>
        column.Name.Split(':', 2) is [SweepColumns.Power or SweepColumns.Gain, _];
}
