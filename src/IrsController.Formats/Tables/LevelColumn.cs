using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Tells the column of received levels from a table's other columns.</summary>
internal static class LevelColumn
{
    private static readonly string[] PowerStems =
    [
        .. "receivedpower rxpower powerrx recvpower measuredpower prx pwr rxpwr".Split(' '),
        .. "power powers rssi rss rsrp level levels rxlevel signal".Split(' '),
    ];

    private static readonly string[] GainStems = ["gain", "s21", "s12", "magnitude", "mag", "s21mag", "snr"];

    /// <summary>Powers that are not the wanted signal's at the receiver.</summary>
    private static readonly string[] OtherPowers = "tx transmit source gen noise floor ref predict codebook".Split(' ');

    /// <summary>A sweep's own comes first, and one that says "received" before one that may mean "sent".</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "powerdbm",
        .. PowerStems.SelectMany(stem => PowerUnit.All.Select(unit => UserText.Fold(stem + unit.Name)).Prepend(stem)),
        .. GainStems.Select(stem => stem + "db"),
        .. "pdbm pmw pw dbm".Split(' '),
    ];

    /// <summary>Where names tell little. The one variable beside the patterns is often called P or arr_1.</summary>
    /// <param name="free">The columns that hold nothing else.</param>
    public static int? Unnamed(Table table, int[] free) =>
        !table.Header.IsNamed || (table.Layout is not null && free.Length == 1) ? ByLook(table, free) : null;

    /// <summary>The one column of numbers that varies, and neither counts nor tells the time.</summary>
    public static int? ByLook(Table table, int[] free)
    {
        var varying = free.Select(column => (Column: column, Values: Values(table, column)))
            .Where(column => 2 * column.Values.Length > table.Rows.Count && column.Values.Distinct().Count() > 1)
            .ToArray();
        var unordered = Array.FindAll(varying, column => !column.Values.Order().SequenceEqual(column.Values));
        var negative = Array.FindAll(varying, column => IsNegative(column.Values));
        return varying.Length == 1 ? varying[0].Column
            : negative.Length == 1 ? negative[0].Column
            : unordered.Length == 1 ? unordered[0].Column
            : null;
    }

    public static int? ByName(Table table, int[] free, List<string> warnings)
    {
        var header = table.Header;
        int[] named = [.. Names.Select(name => header.Find(name)).OfType<int>().Distinct().Where(free.Contains)];
        var byUnit = free.Except(named)
            .Where(column => PowerUnit.Ending(header.Names[column]) == PowerUnit.Dbm)
            .Where(column => !OtherPowers.Any(UserText.Fold(header.Names[column]).Contains))
            .ToArray();
        int[] candidates = [.. named, .. byUnit.Length == 1 ? byUnit : []];
        int[] rivals = ByLook(table, free) is { } other && IsNegative(Values(table, other)) ? [other] : [];
        var most = candidates.Concat(rivals).Select(CountValues).DefaultIfEmpty().Max();
        var readings = Array.FindAll(candidates, column => !IsSetting(column));
        if (readings.Length > 1)
        {
            warnings.Add(
                $"{header.Title(readings[0])} is taken as the reading, "
                    + $"but {header.Title(readings[1])} could be it too. Choose with --power-column."
            );
        }

        return readings.Cast<int?>().FirstOrDefault();

        int CountValues(int column) => table.Column(column).Distinct().Count();

        // Such as the transmit power: it takes few values, or high ones, beside a column that takes many.
        bool IsSetting(int column) =>
            most > 2 * CountValues(column)
            && (CountValues(column) <= 3 || Values(table, column).All(value => value > -10));
    }

    /// <summary>As received levels are, and angles or positions seldom.</summary>
    private static bool IsNegative(double[] values) => values.Count(value => value < -5) > 0.8 * values.Length;

    private static double[] Values(Table table, int column) =>
        [.. table.Column(column).Select(cell => PowerUnit.Split(cell)?.Value).OfType<double>()];
}
