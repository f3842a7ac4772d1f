using System.Numerics;
using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>The mean of the readings of one pattern that agree.</summary>
/// <param name="Pattern">The number of its pattern among the different ones.</param>
/// <param name="Rows">Where those readings are in the log.</param>
internal sealed record MeanReading(int Pattern, int[] Rows, Reading Reading);

/// <summary>
/// Averages the readings of each pattern, since repeats say nothing new of other patterns. One that disagrees with
/// the rest stays apart, for the estimator to judge.
/// </summary>
internal static class Repeats
{
    /// <summary>In median distances between repeats: over five standard deviations of Gaussian noise.</summary>
    private const double AgreeingDeviations = 8;

    /// <summary>Of the amplitude, about 1.6 dB. Rounded readings have a median distance of zero.</summary>
    private const double AlwaysAgreeingShare = 0.2;

    /// <param name="patternOfRow">Equal patterns have equal numbers.</param>
    public static MeanReading[] Average(IReadOnlyList<Reading> readings, int[] patternOfRow, IEnumerable<int> rows)
    {
        var groups = rows.GroupBy(row => patternOfRow[row]).Select(group => group.ToArray()).ToArray();
        var middles = Array.ConvertAll(groups, group =>
            group.OrderBy(row => readings[row].LevelDb).ElementAt(group.Length / 2)
        );
        var distances = groups.SelectMany(
            (group, i) => group.Except([middles[i]]).Select(row => Distance(readings[row], readings[middles[i]]))
        );

        // With few repeats, an outlier would itself pass for their usual distance.
        var usual = distances.Concat([0, 0]).Median();
        var means = new List<MeanReading>();
        foreach (var (group, middle) in groups.Zip(middles))
        {
            var allowed = Math.Max(
                AgreeingDeviations * usual,
                AlwaysAgreeingShare * Decibels.ToAmplitude(readings[middle].LevelDb)
            );
            var agrees = group.ToLookup(row => Distance(readings[row], readings[middle]) <= allowed);
            means.Add(
                new(patternOfRow[middle], [.. agrees[true]], Mean([.. agrees[true].Select(row => readings[row])]))
            );
            means.AddRange(agrees[false].Select(row => new MeanReading(patternOfRow[row], [row], readings[row])));
        }

        return [.. means.OrderBy(mean => mean.Rows[0])];
    }

    private static double Distance(Reading a, Reading b) =>
        a.Response is { } first && b.Response is { } second
            ? Math.Sqrt(first.Zip(second, (x, y) => (x - y).Power()).Sum() / a.Shape.Subcarriers)
            : Math.Abs(Decibels.ToAmplitude(a.LevelDb) - Decibels.ToAmplitude(b.LevelDb));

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
}
