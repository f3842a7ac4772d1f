using System.Text.RegularExpressions;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;
using MathNet.Numerics.Statistics;

namespace IrsController.Fitting;

/// <summary>
/// Finds the columns, such as a position or a frequency, across which the rows are not of one channel.
/// </summary>
internal sealed partial class Conditions(Measurements log, ReceiverFit fit)
{
    private const int FewestRows = 5;
    private const int MostRefits = 4;
    private const int MostNamed = 3;
    private const double SmallestDb = 0.5;

    /// <summary>A fit whose error is a smaller share of the readings' spread leaves little to explain.</summary>
    private const double GoodShare = 0.2;

    private int refits;

    public IEnumerable<string> Warnings()
    {
        var labels = log
            .Rows.SelectMany(row => row.Labels.Keys)
            .Distinct()
            .OrderByDescending(IsSetting)
            .Select(LabelOf)
            .Where(CouldBeCondition)
            .ToArray();

        // Columns often change together, so one whose rows fit well alone clears the others.
        foreach (var label in labels)
        {
            if (BetterAlone(label.Groups) is { } evidence)
            {
                return [Warning(label, evidence)];
            }
        }

        return labels
            .Select(label => (Label: label, Evidence: RepeatsDiffer(label.Groups) ?? ResidualsDiffer(label.Groups)))
            .Where(found => found.Evidence is not null || (IsSetting(found.Label.Name) && IsPoor))
            .Take(MostNamed)
            .Select(found => Warning(found.Label, found.Evidence));
    }

    /// <summary>Says what shows these groups of rows to be of different channels. Null if nothing does.</summary>
    public string? Evidence(int[][] groups) => RepeatsDiffer(groups) ?? ResidualsDiffer(groups) ?? BetterAlone(groups);

    private string? BetterAlone(int[][] groups)
    {
        var largest = groups.MaxBy(group => group.Length)!;
        if (!IsPoor || refits++ >= MostRefits || fit.HeldOutErrorOf(largest) is not { } alone)
        {
            return null;
        }

        return alone.ErrorDb < 0.5 * fit.HeldOutErrorDb && alone.ErrorDb < 0.5 * alone.SpreadDb
            ? $"one of them alone has a held-out error of {alone.ErrorDb:F2} dB, "
                + $"against {fit.HeldOutErrorDb:F2} dB together"
            : null;
    }

    private bool IsPoor => fit.HeldOutErrorDb > Math.Max(0.1, GoodShare * fit.SpreadDb);

    private static bool IsSetting(string name) => SettingName().IsMatch(name);

    private static string ShellWord(string text) =>
        PlainWord().IsMatch(text) ? text : $"'{UserText.Printable(text).Replace("'", @"'\''")}'";

    private static string Warning(Label label, string? evidence)
    {
        var verdict = evidence is null ? "may explain the error" : $"explains the error: {evidence}";
        if (label.Name == Measurements.FileLabel)
        {
            return $"The logs seem to be of different channels, which {verdict}. Fit them one by one.";
        }

        var example = label.Cells[label.Groups.MaxBy(group => group.Length)![0]];
        return $"The column {UserText.Quote(label.Name)} takes {label.Groups.Length} values "
            + $"({RowFilter.List(label.Cells)}), and {verdict}. The proposal mixes them, and may suit none. "
            + $"Fit one at a time, as with --where {ShellWord($"{label.Name}={example}")}";
    }

    private Label LabelOf(string name)
    {
        string[] cells = [.. log.Rows.Select(row => row.Labels.GetValueOrDefault(name, ""))];
        var groups = Enumerable.Range(0, cells.Length).GroupBy(row => RowFilter.Canonical(cells[row]));
        return new(name, cells, [.. groups.Select(group => group.ToArray())]);
    }

    /// <summary>
    /// Times, counters and the names of patterns have few patterns to a value. A sweep's angles describe its patterns.
    /// </summary>
    private bool CouldBeCondition(Label label)
    {
        var patterns = label.Groups.Sum(group => group.DistinctBy(row => fit.Design.PatternOfRow[row]).Count());
        var isSteering = label.Name is "azimuth_deg" or "elevation_deg" && patterns < 1.5 * fit.Design.Patterns.Count;
        return label.Groups.Length > 1
            && patterns >= 3 * label.Groups.Length
            && !isSteering
            && !ResultName().IsMatch(label.Name);
    }

    private string? RepeatsDiffer(int[][] groups)
    {
        var within = new List<double>();
        var between = new List<double>();
        var rows = groups.SelectMany((group, index) => group.Select(row => (Row: row, Group: index)));
        foreach (var repeats in rows.GroupBy(row => fit.Design.PatternOfRow[row.Row]))
        {
            foreach (var (a, b) in repeats.Zip(repeats.Skip(1)))
            {
                (a.Group == b.Group ? within : between).Add(Math.Abs(fit.LevelsDb[a.Row] - fit.LevelsDb[b.Row]));
            }
        }

        var usualDb = within.Count >= FewestRows ? 3 * within.Median() : Math.Max(1.5, 0.7 * fit.SpreadDb);
        return between.Count >= FewestRows && between.Median() > Math.Max(SmallestDb, usualDb)
            ? $"the same pattern reads {between.Median():F1} dB apart from one to the next"
            : null;
    }

    private string? ResidualsDiffer(int[][] groups)
    {
        var residuals = groups
            .Where(group => group.Length >= FewestRows)
            .Select(group => Array.ConvertAll(group, row => fit.ResidualsDb[row]))
            .ToArray();
        if (residuals.Length < 2)
        {
            return null;
        }

        if (
            Residuals.Step(residuals.MinBy(group => group.Median())!, residuals.MaxBy(group => group.Median())!)
            is > SmallestDb
                and var stepDb
        )
        {
            return $"the level differs by {stepDb:F1} dB between them";
        }

        var sizes = Array.ConvertAll(residuals, group => (Db: group.Select(Math.Abs).Median(), Rows: group.Length));
        var worst = sizes.MaxBy(size => size.Db);
        var usual = sizes.Where(size => size != worst).DefaultIfEmpty(worst).MaxBy(size => size.Rows);
        return worst.Db > Math.Max(2 * SmallestDb, (3 + 20.0 / Math.Min(worst.Rows, usual.Rows)) * usual.Db)
            ? $"the model misses the rows of one by {worst.Db:F1} dB, and those of another by {usual.Db:F1} dB"
            : null;
    }

    [GeneratedRegex(
        @"freq|[kmg]hz|pos|dist|angle|turntable|location|height|polar|antenna|receiver|simulated|"
            + @"^\W*[xyz](\b|_)|(\b|_)[rt]x(\b|_)|transmit",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex SettingName();

    /// <summary>What was read, and the count of repeats, are no conditions.</summary>
    [GeneratedRegex(
        @"^(power_dbm|gain_db|re|im|spectral_efficiency|weight)(:|$)|^(rssi|rsrp|snr|rep(eat|etition)?s?$)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ResultName();

    [GeneratedRegex(@"^[\w.,=+:-]+$")]
    private static partial Regex PlainWord();

    /// <param name="Groups">The rows of each value.</param>
    private sealed record Label(string Name, string[] Cells, int[][] Groups);
}
