using IrsController.Beamforming.Objectives;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;

namespace IrsController.Plotting.Tables;

/// <summary>The best reading so far, against the readings that a training or a search has taken.</summary>
internal sealed class SearchProgress(ColumnTable table)
{
    private readonly bool minimises = table.Find(TrialColumns.Objective)?.Words is [nameof(Objective.Minimise)];

    public string Name => minimises ? "Lowest reading so far" : "Highest reading so far";

    /// <summary>A search that stops early keeps its last level, or the mean over repeats would jump there.</summary>
    /// <param name="rows">Of one line, in order. A count that falls begins another search.</param>
    public IEnumerable<(double Count, double Level)> Of(IEnumerable<(double Count, double Level)> rows)
    {
        var searches = new List<List<(double Count, double Level)>>();
        foreach (var (count, level) in rows)
        {
            if (searches is [.., [.., var last] search] && count > last.Count)
            {
                search.Add((count, minimises ? Math.Min(level, last.Level) : Math.Max(level, last.Level)));
            }
            else
            {
                searches.Add([(count, level)]);
            }
        }

        var longest = searches.MaxBy(search => search[^1].Count);
        return searches.SelectMany(search =>
            search.Concat(
                longest!.Where(later => later.Count > search[^1].Count).Select(later => (later.Count, search[^1].Level))
            )
        );
    }
}
