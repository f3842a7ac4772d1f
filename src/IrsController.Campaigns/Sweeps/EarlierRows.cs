using System.Globalization;
using System.Text.RegularExpressions;

namespace IrsController.Campaigns.Sweeps;

/// <summary>What a resumed sweep need not measure again. Each row stands for one reading only.</summary>
internal sealed partial class EarlierRows(SweepOptions options, IReadOnlyList<string> labelNames)
{
    private readonly Dictionary<string, Queue<Score>> rows = [];

    /// <summary>The rows that have not been taken yet.</summary>
    public int Count { get; private set; }

    public void Offer(RowCells row, Score score)
    {
        if (!options.Tags.All(tag => Plain(row(tag.Name)) == Plain(tag.Text)))
        {
            return;
        }

        string[] direction = options.Source.AzimuthsDeg is null
            ? []
            : [row(SweepColumns.Azimuth), row(SweepColumns.Elevation)];
        var key = Key(
            row(SweepColumns.Pattern),
            direction,
            labelNames.Select(name => row(name)),
            row(SweepColumns.Repeat)
        );
        rows.TryAdd(key, new Queue<Score>(1));
        rows[key].Enqueue(score);
        Count++;
    }

    /// <summary>A row that was written without labels or a repeat's number stands for any.</summary>
    public Score? Take(SweepStep step, int repeat)
    {
        if (Count == 0)
        {
            return null;
        }

        string[] direction = [.. SweepColumns.Direction(step).Select(cell => cell.Text)];
        IEnumerable<string>[] labellings = [step.Labels.Select(Csv.Text), step.Labels.Select(_ => "")];
        var score = labellings
            .SelectMany(labels => new[] { $"{repeat}", "" }.Select(number => Key(step.Hex, direction, labels, number)))
            .Select(rows.GetValueOrDefault)
            .FirstOrDefault(queue => queue?.Count > 0)
            ?.Dequeue();
        Count -= score is null ? 0 : 1;
        return score;
    }

    private static string Key(string hex, string[] direction, IEnumerable<string> labels, string repeat) =>
        string.Join('\n', direction.Concat(labels).Append(repeat).Select(Plain).Append(hex.ToUpperInvariant()));

    /// <summary>30 and 30.0 are one position, as they are to whatever reads the table; 007 is a name.</summary>
    private static string Plain(string text) =>
        PlainNumber().IsMatch(text)
            ? $"{decimal.Parse(text, CultureInfo.InvariantCulture):0.##################}"
            : text;

    [GeneratedRegex(@"^-?(0|[1-9][0-9]{0,9})(\.[0-9]{1,18})?\z")]
    private static partial Regex PlainNumber();
}
