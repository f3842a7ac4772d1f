namespace IrsController.Campaigns.Sweeps;

/// <summary>
/// Tells which rows have a sweep's tags. Tags are text, so 1.10 is not 1.1. But a spreadsheet turns one into the other,
/// and then only the record knows what was typed.
/// </summary>
internal sealed class TagSpelling(IReadOnlyList<Cell> tags, IReadOnlyList<SweepRun> runs)
{
    private readonly HashSet<Cell> typed =
    [
        .. runs.SelectMany(_ => tags, (run, tag) => Bare(tag.Name, run.Tag(tag.Name))),
    ];
    private int run = -1;

    /// <param name="place">Of the row in the table, from 0. Rows are asked about in order.</param>
    public bool AreOf(RowCells row, int place)
    {
        while (run + 1 < runs.Count && runs[run + 1].FirstRow <= place)
        {
            run++;
        }

        return tags.All(tag => Matches(tag, row(tag.Name)) && !(run >= 0 && IsLookalike(tag, runs[run].Tag(tag.Name))));
    }

    private static Cell Bare(string name, string text) => new(name, text.TrimStart('\''));

    private static bool IsLookalike(Cell tag, string text) =>
        !Csv.IsSameText(text, tag.Text) && Csv.IsSameValue(text, tag.Text);

    private bool Matches(Cell tag, string cell) =>
        Csv.IsSameText(cell, tag.Text)
        || (
            IsLookalike(tag, cell) && typed.Contains(Bare(tag.Name, tag.Text)) && !typed.Contains(Bare(tag.Name, cell))
        );
}
