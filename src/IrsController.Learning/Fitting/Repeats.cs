using System.Numerics;
using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>The mean of the readings of one pattern that agree.</summary>
/// <param name="Pattern">The number of its pattern among the different ones.</param>
/// <param name="Rows">Where those readings are in the log.</param>
internal sealed record MeanReading(int Pattern, int[] Rows, Reading Reading);

/// <summary>
/// Averages the readings of each pattern, since repeats say nothing new of other patterns. Those that disagree with a
/// clear majority are left out: as samples of their own they would outvote the means.
/// </summary>
internal sealed class Repeats
{
    /// <summary>In median distances between repeats: over five standard deviations of Gaussian noise.</summary>
    private const double AgreeingDeviations = 8;

    /// <summary>Of the amplitude, about 1.6 dB. Rounded readings have a median distance of zero.</summary>
    private const double AlwaysAgreeingShare = 0.2;

    /// <summary>So many readings of a pattern show their own noise, which is larger in a fade.</summary>
    private const int FewestForOwnNoise = 5;

    /// <summary>A minority with this share of the majority's readings may be right, so the estimator judges both.</summary>
    private const double LeastMinorityShare = 0.5;

    private readonly IReadOnlyList<Reading> readings;
    private readonly double usualDistance;
    private readonly double usualShare;

    private Repeats(IReadOnlyList<Reading> readings, int[][] groups)
    {
        this.readings = readings;
        var pairs = groups.SelectMany(PairsWithMiddle).ToArray();

        // With few repeats, an outlier would itself pass for their usual distance.
        usualDistance = pairs.Select(Distance).Concat([0, 0]).Median();
        usualShare = pairs.Select(Share).Concat([0, 0]).Median();
    }

    /// <param name="patternOfRow">Equal patterns have equal numbers.</param>
    public static MeanReading[] Average(IReadOnlyList<Reading> readings, int[] patternOfRow, IEnumerable<int> rows)
    {
        var groups = rows.GroupBy(row => patternOfRow[row]).Select(group => group.ToArray()).ToArray();
        return
        [
            .. groups
                .SelectMany(new Repeats(readings, groups).Contenders)
                .OrderBy(own => own[0])
                .Select(own => new MeanReading(patternOfRow[own[0]], own, Mean([.. own.Select(row => readings[row])]))),
        ];
    }

    private static double Distance((Reading A, Reading B) pair) =>
        pair is { A.Response: { } first, B.Response: { } second }
            ? Math.Sqrt(first.Zip(second, (x, y) => (x - y).Power()).Sum() / pair.A.Shape.Subcarriers)
            : Math.Abs(Decibels.ToAmplitude(pair.A.LevelDb) - Decibels.ToAmplitude(pair.B.LevelDb));

    /// <summary>Of the amplitudes' geometric mean, so that a drop-out is as far off as a burst.</summary>
    private static double Share((Reading A, Reading B) pair) =>
        Distance(pair) / Decibels.ToAmplitude((pair.A.LevelDb + pair.B.LevelDb) / 2);

    private static Reading Mean(Reading[] readings)
    {
        if (readings[0].Response is not { } first)
        {
            return Reading.OfPower(readings.Average(reading => reading.LevelDb));
        }

        var sum = new Complex[first.Length];
        foreach (var (index, value) in readings.SelectMany(reading => reading.Response!.Index()))
        {
            sum[index] += value / readings.Length;
        }

        return Reading.OfResponse(sum, readings[0].Shape) is { IsUsable: true } mean ? mean : readings[0];
    }

    /// <summary>The sets of one pattern's rows that may hold its true reading: one, or two.</summary>
    private int[][] Contenders(int[] rows)
    {
        var first = Agreeing(rows);
        if (first.Length == rows.Length)
        {
            return [first];
        }

        int[][] both = [first, Agreeing([.. rows.Except(first)])];
        return Array.FindAll(both, own => own.Length >= LeastMinorityShare * both.Max(other => other.Length));
    }

    private int[] Agreeing(int[] rows)
    {
        var middle = readings[Middle(rows)];
        var hasOwnNoise = rows.Length >= FewestForOwnNoise;
        var share = Math.Max(usualShare, hasOwnNoise ? PairsWithMiddle(rows).Select(Share).Median() : 0);
        var mostShare = Math.Max(AlwaysAgreeingShare, AgreeingDeviations * share);
        var mostDistance = hasOwnNoise ? 0 : AgreeingDeviations * usualDistance;
        return Array.FindAll(rows, row =>
            Share((readings[row], middle)) <= mostShare || Distance((readings[row], middle)) <= mostDistance
        );
    }

    private int Middle(int[] rows) => rows.OrderBy(row => readings[row].LevelDb).ElementAt(rows.Length / 2);

    private IEnumerable<(Reading, Reading)> PairsWithMiddle(int[] rows)
    {
        var middle = Middle(rows);
        return rows.Where(row => row != middle).Select(row => (readings[row], readings[middle]));
    }
}
