using IrsController.Formats.Text;

namespace IrsController.Campaigns.Sweeps;

/// <summary>What a resumed sweep need not measure again. Each row stands for one reading only.</summary>
/// <param name="header">Of the table. A label that it has no column for tells no rows apart.</param>
/// <param name="labelsMayBeRespelt">False where 1.1 and 1.10 may be two labels.</param>
internal sealed class EarlierRows(
    SweepOptions options,
    IReadOnlyList<string> labelNames,
    IReadOnlyList<string> header,
    bool labelsMayBeRespelt
)
{
    /// <summary>Enough of other rows' tags to show a slip in the spelling.</summary>
    private const int MostTagsSaid = 4;

    private readonly Dictionary<string, Queue<Score>> rows = [];
    private readonly List<string> otherTags = [];
    private readonly string[] keyColumns =
    [
        .. options.Source.AzimuthsDeg is null ? [] : new[] { SweepColumns.Azimuth, SweepColumns.Elevation },
        .. labelNames.Where(header.Contains),
        SweepColumns.Repeat,
    ];
    private bool anyLacksLevel;

    /// <summary>The rows that have not been taken yet.</summary>
    public int Count { get; private set; }

    /// <param name="score">Null for a row that lacks a level.</param>
    public void Offer(RowCells row, bool hasTheseTags, Score? score)
    {
        if (!hasTheseTags)
        {
            var tags = Describe(options.Tags.Select(tag => tag with { Text = row(tag.Name) }));
            if (!otherTags.Contains(tags))
            {
                otherTags.Add(tags);
                otherTags.RemoveRange(0, Math.Max(0, otherTags.Count - MostTagsSaid));
            }
        }
        else if (score is null)
        {
            anyLacksLevel = true;
        }
        else
        {
            var key = Key(row(SweepColumns.Pattern), keyColumns.Select(name => row(name)));
            rows.TryAdd(key, new Queue<Score>(1));
            rows[key].Enqueue(score);
            Count++;
        }
    }

    public Score? Take(SweepStep step, int repeat)
    {
        var score = Find(step, repeat)?.Dequeue();
        Count -= score is null ? 0 : 1;
        return score;
    }

    public bool Has(SweepStep step, int repeat) => Find(step, repeat) is not null;

    /// <summary>Why the rows that are left do not count.</summary>
    public string Reason()
    {
        if (rows.FirstOrDefault(each => each.Value.Count > 0).Key is { } key)
        {
            var cells = keyColumns
                .Append(SweepColumns.Pattern)
                .Zip(key.Split('\n'), (name, text) => new Cell(name, text));
            return "their patterns, directions, labels or repeats are not this sweep's. "
                + $"The first has {Describe(cells.Where(cell => cell.Text != ""))}.";
        }

        return anyLacksLevel
            ? "their levels are empty, or are not numbers."
            : $"it has {Describe(options.Tags)}, and the latest rows have {string.Join("; ", otherTags)}.";
    }

    private static string Describe(IEnumerable<Cell> cells) =>
        string.Join(", ", cells.Select(cell => $"{UserText.Printable(cell.Name)} {UserText.Quote(cell.Text)}"));

    private string Key(string hex, IEnumerable<string> cells) =>
        string.Join('\n', keyColumns.Zip(cells, Spelling).Append(hex.ToLowerInvariant()));

    private string Spelling(string column, string cell) =>
        labelsMayBeRespelt || !labelNames.Contains(column) ? Csv.Value(cell) : cell.TrimStart('\'');

    /// <summary>A row that was written without labels or a repeat's number stands for any.</summary>
    private Queue<Score>? Find(SweepStep step, int repeat)
    {
        if (Count == 0)
        {
            return null;
        }

        string[] direction = [.. SweepColumns.Direction(step).Select(cell => cell.Text)];
        var own = step.Labels.Where((_, place) => header.Contains(labelNames[place])).Select(Csv.Text);
        return new[] { own, own.Select(_ => "") }
            .SelectMany(
                _ => new[] { $"{repeat}", "" },
                (labels, number) => Key(step.Hex, [.. direction, .. labels, number])
            )
            .Select(rows.GetValueOrDefault)
            .FirstOrDefault(queue => queue?.Count > 0);
    }
}
