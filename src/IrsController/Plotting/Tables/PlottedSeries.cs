using MathNet.Numerics.Statistics;

namespace IrsController.Plotting.Tables;

/// <summary>One line or map: the readings at each of its places.</summary>
internal sealed class PlottedSeries(string name)
{
    private readonly Dictionary<(double X, double Y), RunningStatistics> points = [];

    public string Name => name;

    /// <summary>Each reading stands alone, and no line joins them.</summary>
    public bool IsScattered { get; init; }

    public bool IsEmpty => points.Count == 0;

    public IEnumerable<(double X, double Y, RunningStatistics Level)> Points =>
        points.OrderBy(point => point.Key).Select(point => (point.Key.X, point.Key.Y, point.Value));

    /// <param name="y">Zero for a line.</param>
    public void Add(double x, double y, double level)
    {
        if (!points.TryGetValue((x, y), out var point))
        {
            points[(x, y)] = point = new();
        }

        point.Push(level);
    }
}
