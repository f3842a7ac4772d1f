using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>What shows groups of rows to be of different channels.</summary>
public abstract record GroupDifference
{
    public sealed record Repeats(double ApartDb) : GroupDifference;

    public sealed record Level(double StepDb) : GroupDifference;

    public sealed record Misfit(double WorstDb, double UsualDb) : GroupDifference;

    public sealed record HeldOutError(double AloneDb, double TogetherDb) : GroupDifference;
}

/// <summary>Tests whether groups of a log's rows are of one channel. Null says that nothing shows otherwise.</summary>
public sealed class HomogeneityTest(ReceiverFit fit)
{
    /// <summary>A median of fewer is chance.</summary>
    private const int FewestRows = 5;

    /// <summary>Each costs a whole cross-validation.</summary>
    private const int MostRefits = 4;

    /// <summary>A smaller difference does a proposal no harm.</summary>
    private const double SmallestDb = 0.5;

    /// <summary>An error below this share of the spread, or below the floor, leaves little to explain.</summary>
    private const double PoorErrorShare = 0.2;
    private const double PoorErrorFloorDb = 0.1;

    /// <summary>A group alone must cut the whole log's error, and its own spread, by this factor and the margin.</summary>
    private const double RefitRatio = 2;

    /// <summary>One median miss must be so many times another, and more by the margin over the count of rows.</summary>
    private const double TellingRatio = 3;
    private const double SmallSampleMargin = 20;

    /// <summary>Without repeats in a group: more than noise, and most of what patterns change.</summary>
    private const double BeyondNoiseDb = 1.5;
    private const double TellingSpreadShare = 0.7;

    private int refits;

    public bool IsPoorFit => fit.HeldOutErrorDb > Math.Max(PoorErrorFloorDb, PoorErrorShare * fit.SpreadDb);

    public GroupDifference? Compare(int[][] groups) => CompareRepeats(groups) ?? CompareResiduals(groups);

    /// <summary>Fits the largest group alone.</summary>
    public GroupDifference? Refit(int[][] groups) =>
        IsPoorFit
        && refits++ < MostRefits
        && groups.MaxBy(group => group.Length) is { } largest
        && fit.HeldOutErrorOf(largest) is var (errorDb, spreadDb)
        && errorDb * (RefitRatio + SmallSampleMargin / largest.Length) < Math.Min(fit.HeldOutErrorDb, spreadDb)
            ? new GroupDifference.HeldOutError(errorDb, fit.HeldOutErrorDb)
            : null;

    /// <summary>The halves of a walk differ in their patterns, so they are not compared.</summary>
    public GroupDifference? CompareHalves()
    {
        int[] rows = [.. Enumerable.Range(0, fit.LevelsDb.Length)];
        int[][] halves = [rows[(rows.Length / 2)..], rows[..(rows.Length / 2)]];
        return fit.IsWalk ? null : Compare(halves) ?? Refit(halves);
    }

    private GroupDifference.Repeats? CompareRepeats(int[][] groups)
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

        var usualDb =
            within.Count >= FewestRows
                ? TellingRatio * within.Median()
                : Math.Max(BeyondNoiseDb, TellingSpreadShare * fit.SpreadDb);
        var apartDb = between.Median();
        return between.Count >= FewestRows && apartDb > Math.Max(SmallestDb, usualDb) ? new(apartDb) : null;
    }

    private GroupDifference? CompareResiduals(int[][] groups)
    {
        var residuals = groups
            .Where(group => group.Length >= FewestRows)
            .Select(group => Array.ConvertAll(group, row => fit.ResidualsDb[row]))
            .ToArray();
        if (residuals.Length < 2)
        {
            return null;
        }

        var stepDb = Residuals.Step(residuals.MinBy(Statistics.Median)!, residuals.MaxBy(Statistics.Median)!);
        if (stepDb > SmallestDb)
        {
            return new GroupDifference.Level(stepDb);
        }

        var sizes = Array.ConvertAll(residuals, group => (Db: group.Select(Math.Abs).Median(), Rows: group.Length));
        var worst = sizes.MaxBy(size => size.Db);
        var usual = sizes.Where(size => size != worst).DefaultIfEmpty(worst).MaxBy(size => size.Rows);
        var ratio = TellingRatio + SmallSampleMargin / Math.Min(worst.Rows, usual.Rows);
        return worst.Db > Math.Max(2 * SmallestDb, ratio * usual.Db)
            ? new GroupDifference.Misfit(worst.Db, usual.Db)
            : null;
    }
}
