using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Calibration;

/// <summary>One pattern, read twice in a row now and then. Each pair shows the noise, and their course the drift.</summary>
internal sealed class ReferenceReadings
{
    /// <summary>Fewer pairs do not give a deviation to a third.</summary>
    private const int FewestPairs = 4;

    // A drift is told if it stands out by so many standard errors, or if that many are less than matters.
    private const double DriftErrors = 3;
    private const double NegligibleDbPerMinute = 0.5;

    private readonly List<(double Minutes, double FirstDb, double SecondDb)> pairs = [];

    public int Pairs => pairs.Count;

    /// <summary>The standard deviation of one reading.</summary>
    public double? NoiseDb =>
        Inliers() is { Length: >= FewestPairs } inliers
            ? inliers.Select(pair => pair.FirstDb - pair.SecondDb).RootMeanSquare() / Math.Sqrt(2)
            : null;

    public double? DriftDbPerMinute
    {
        get
        {
            var inliers = Inliers();
            var minutes = Array.ConvertAll(inliers, pair => pair.Minutes);
            if (inliers.Length < FewestPairs || minutes.Variance() == 0)
            {
                return null;
            }

            var levelsDb = Array.ConvertAll(inliers, pair => (pair.FirstDb + pair.SecondDb) / 2);
            var (offsetDb, slope) = Fit.Line(minutes, levelsDb);
            var squaredMiss = minutes.Zip(levelsDb, (time, db) => Math.Pow(db - offsetDb - slope * time, 2)).Sum();
            var error = Math.Sqrt(squaredMiss / (minutes.Length - 2) / (minutes.Length * minutes.PopulationVariance()));
            return DriftErrors * error < Math.Max(Math.Abs(slope), NegligibleDbPerMinute) ? slope : null;
        }
    }

    public void Add(TimeSpan time, double firstDb, double secondDb) =>
        pairs.Add((time.TotalMinutes, firstDb, secondDb));

    private (double Minutes, double FirstDb, double SecondDb)[] Inliers()
    {
        // The median difference of two readings is about the deviation of one.
        var reachDb = OutlierRule.ReachDb(pairs.Select(pair => Math.Abs(pair.FirstDb - pair.SecondDb)).Median());
        return [.. pairs.Where(pair => Math.Abs(pair.FirstDb - pair.SecondDb) <= reachDb)];
    }
}
