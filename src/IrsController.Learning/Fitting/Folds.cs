using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>
/// Parts different patterns into sets to be held out in turn. Where each is a small change of the last, its neighbours
/// would give it away, so they are held out together.
/// </summary>
/// <param name="Sets">The numbers of the patterns in each.</param>
/// <param name="IsWalk">Most patterns are held out as long blocks.</param>
internal sealed record Folds(int[][] Sets, bool IsWalk)
{
    /// <summary>A fit keeps four fifths of the patterns; of a walk less, so that a block reaches far.</summary>
    private const int RandomSets = 5;
    private const int WalkSets = 3;

    /// <summary>
    /// On fewer controls than these, random patterns are often neighbours too: in a row, or anywhere.
    /// </summary>
    private const int FewestForWalk = 12;
    private const int FewestForShuffledWalk = 40;

    /// <summary>Neighbours differ in one control of so many, or in two, as two single flips do.</summary>
    private const int ControlsPerChange = 10;

    /// <summary>Enough patterns for a median of the distance to the nearest other, which takes a pass each.</summary>
    private const int Probes = 31;

    public static Folds Of(IReadOnlyList<byte[]> patterns, Random random)
    {
        var controls = patterns[0].Length;
        var near = controls < FewestForWalk ? 0 : Math.Max(2, controls / ControlsPerChange);
        int[] order = [.. Enumerable.Range(0, patterns.Count)];
        var isWalk = 2 * order.Skip(1).Count(i => Distance(i - 1, i) <= near) > order.Length;
        var isShuffled =
            !isWalk
            && controls >= FewestForShuffledWalk
            && random.GetItems(order, Probes).Select(Nearest).Median() <= near;
        if (isShuffled)
        {
            var end = order.MaxBy(i => Distance(0, i));
            order = [.. order.OrderBy(i => Distance(end, i))];
        }

        var count = isWalk || isShuffled ? WalkSets : RandomSets;
        var longest = (order.Length + count - 1) / count;
        var blocks = new List<List<int>>();
        foreach (var pattern in order)
        {
            if (
                blocks is not [.., var last]
                || last.Count == longest
                || (!isWalk && !isShuffled && Distance(last[^1], pattern) > near)
            )
            {
                blocks.Add([]);
            }

            blocks[^1].Add(pattern);
        }

        var sets = Enumerable.Range(0, count).Select(_ => new List<int>()).ToArray();
        foreach (var block in blocks.OrderByDescending(block => block.Count).ThenBy(_ => random.Next()))
        {
            sets.MinBy(set => set.Count)!.AddRange(block);
        }

        return new([.. sets.Where(set => set.Count > 0).Select(set => set.ToArray())], isWalk || isShuffled);

        double Nearest(int pattern) => order.Where(other => other != pattern).Min(other => Distance(pattern, other));

        int Distance(int a, int b)
        {
            var differing = 0;
            for (var control = 0; control < controls; control++)
            {
                differing += patterns[a][control] == patterns[b][control] ? 0 : 1;
            }

            return differing;
        }
    }
}
