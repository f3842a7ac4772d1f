namespace IrsController.Plotting.Tables;

/// <summary>The rows that agree in some columns. Groups are numbered in the order of their first rows.</summary>
internal sealed record RowGroups(int[] OfRow, IReadOnlyList<int> FirstRows)
{
    public int Count => FirstRows.Count;

    public static RowGroups Of<T>(IEnumerable<T> keys)
        where T : notnull
    {
        var known = new Dictionary<T, int>();
        var firstRows = new List<int>();
        int[] groups = [.. keys.Select(GroupOf)];
        return new(groups, firstRows);

        int GroupOf(T key, int row)
        {
            if (known.TryAdd(key, known.Count))
            {
                firstRows.Add(row);
            }

            return known[key];
        }
    }

    public static RowGroups Of(IEnumerable<Dimension> dimensions, int rows) =>
        dimensions.Aggregate(new RowGroups(new int[rows], [0]), (groups, next) => groups.PartedBy(next.Groups));

    /// <summary>The other columns tell nothing new.</summary>
    public bool Determine(RowGroups other) =>
        Enumerable.Range(0, OfRow.Length).All(row => other.OfRow[row] == other.OfRow[FirstRows[OfRow[row]]]);

    private RowGroups PartedBy(RowGroups other) => Count == 1 ? other : Of(OfRow.Zip(other.OfRow));
}
