using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>Statistics that outliers do not move.</summary>
internal static class Residuals
{
    /// <summary>Many steps are tested in each log, so one must stand far out of its standard error.</summary>
    private const double CertainDeviations = 4;

    /// <summary>The spread of few values is itself uncertain: with this many, the bar is twice as high.</summary>
    private const double SmallSample = 10;

    /// <summary>In each quarter; a median of fewer is chance.</summary>
    private const int FewestToCompare = 4;

    /// <summary>The standard error of a median, times the root of the count, per median distance from it.</summary>
    private const double MedianError = 1.86;

    /// <summary>The median distance from the median.</summary>
    public static double Spread(IReadOnlyCollection<double> values)
    {
        var middle = values.Median();
        return values.Select(value => Math.Abs(value - middle)).Median();
    }

    /// <summary>
    /// The change from the first values to the last, or to a stretch between. Zero where chance could explain it.
    /// </summary>
    public static double Trend(double[] values)
    {
        var quarter = values.Length / 4;
        if (quarter < FewestToCompare)
        {
            return 0;
        }

        // The middles of the outer quarters are three quarters of the log apart.
        var first = values[..quarter];
        var whole = Step(first, values[^quarter..]) * 4 / 3;
        return whole != 0 ? whole : Step(first, values[quarter..^quarter]);
    }

    /// <summary>How far the second set lies above the first. Zero where chance could explain it.</summary>
    public static double Step(double[] first, double[] second)
    {
        var before = first.Median();
        var after = second.Median();
        var spread = first
            .Select(value => Math.Abs(value - before))
            .Concat(second.Select(value => Math.Abs(value - after)))
            .Median();
        var error = MedianError * spread * Math.Sqrt(1.0 / first.Length + 1.0 / second.Length);
        var deviations = CertainDeviations * (1 + SmallSample / (first.Length + second.Length));
        return Math.Abs(after - before) > deviations * error ? after - before : 0;
    }
}
