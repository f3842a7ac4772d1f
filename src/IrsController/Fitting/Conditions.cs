using System.Text.RegularExpressions;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>
/// Names the columns, such as a position or a frequency, across which the rows are not of one channel.
/// </summary>
internal sealed partial class Conditions(Measurements log, Design design, HomogeneityTest test)
{
    private const int MostNamed = 3;

    /// <summary>Times, counters and the names of patterns have fewer patterns to a value.</summary>
    private const int FewestPatternsPerValue = 3;

    /// <summary>Angles that describe a sweep's patterns give each about one value.</summary>
    private const double MostAnglesPerPattern = 1.5;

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
            if (test.Refit(label.Groups) is { } evidence)
            {
                return [Warning(label, evidence)];
            }
        }

        return labels
            .Select(label => (Label: label, Evidence: test.Compare(label.Groups)))
            .Where(found => found.Evidence is not null || (IsSetting(found.Label.Name) && test.IsPoorFit))
            .Take(MostNamed)
            .Select(found => Warning(found.Label, found.Evidence));
    }

    public static string Describe(GroupDifference evidence) =>
        evidence switch
        {
            GroupDifference.Repeats(var apartDb) =>
                $"the same pattern reads {apartDb:F1} dB apart from one to the next",
            GroupDifference.Level(var stepDb) => $"the level differs by {stepDb:F1} dB between them",
            GroupDifference.Misfit(var worstDb, var usualDb) =>
                $"the model misses the rows of one by {worstDb:F1} dB, and those of another by {usualDb:F1} dB",
            GroupDifference.HeldOutError(var aloneDb, var togetherDb) =>
                $"one of them alone is predicted with an error of {aloneDb:F2} dB, against {togetherDb:F2} dB together",
            _ => throw new ArgumentOutOfRangeException(nameof(evidence)),
        };

    private static bool IsSetting(string name) => SettingName().IsMatch(name);

    private static string ShellWord(string text) =>
        PlainWord().IsMatch(text) ? text : $"'{UserText.Printable(text).Replace("'", @"'\''")}'";

    private static string Warning(Label label, GroupDifference? evidence)
    {
        var verdict = evidence is null ? "may explain the error" : $"explains the error: {Describe(evidence)}";
        if (label.Name == Measurements.FileLabel)
        {
            return $"The logs seem to be of different channels, which {verdict}. Fit them one by one.";
        }

        var example = label.Cells[label.Groups.MaxBy(group => group.Length)![0]];
        return $"The column {UserText.Quote(label.Name)} takes {label.Groups.Length} values "
            + $"({RowFilter.List(label.Cells)}), and {verdict}. The proposed pattern mixes them, and may suit none. "
            + $"Fit one at a time, as with --where {ShellWord($"{label.Name}={example}")}";
    }

    private Label LabelOf(string name)
    {
        string[] cells = [.. log.Rows.Select(row => row.Labels.GetValueOrDefault(name, ""))];
        var groups = Enumerable.Range(0, cells.Length).GroupBy(row => RowFilter.Canonical(cells[row]));
        return new(name, cells, [.. groups.Select(group => group.ToArray())]);
    }

    private bool CouldBeCondition(Label label)
    {
        var patterns = label.Groups.Sum(group => group.DistinctBy(row => design.PatternOfRow[row]).Count());
        var isSteering =
            label.Name is "azimuth_deg" or "elevation_deg" && patterns < MostAnglesPerPattern * design.Patterns.Count;
        return label.Groups.Length > 1
            && patterns >= FewestPatternsPerValue * label.Groups.Length
            && !isSteering
            && !ResultName().IsMatch(label.Name);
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
