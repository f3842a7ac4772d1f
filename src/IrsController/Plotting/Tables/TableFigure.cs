using IrsController.Beamforming;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using MathNet.Numerics.Statistics;

namespace IrsController.Plotting.Tables;

/// <summary>The levels of a sweep, a training or a comparison, as lines or as maps.</summary>
internal sealed class TableFigure : IFigure
{
    /// <summary>These are about all that the picture can resolve, and keep its file under a megabyte.</summary>
    private const int MostOnOneLine = 1000;
    private const int MostOnAllLines = 2800;
    private const int MostCells = 6000;
    private const int MostMaps = 6;

    /// <summary>Deep nulls would otherwise take all of a map's colours.</summary>
    private const double MapRangeDb = 40;
    private const double SmallMapHeight = 360;

    private readonly ColumnTable table;
    private readonly PlottedLevels levels;
    private readonly AxisChoice axes;
    private readonly Bins across;
    private readonly Bins? up;
    private readonly SearchProgress? progress;
    private readonly PlottedSeries[] all;
    private readonly List<string> notes = [];

    public TableFigure(ColumnTable table, PlottedLevels levels, AxisChoice axes)
    {
        this.table = table;
        this.levels = levels;
        this.axes = axes;
        var groups = RowGroups.Of(axes.By, table.Rows);
        var count = groups.Count * levels.All.Count;
        RequireFew(count);
        var side = (int)Math.Sqrt(MostCells / count);
        up = axes.Y is { } y ? new Bins(y, Math.Max(side, MostCells / count / axes.X.Count)) : null;
        across = new Bins(
            axes.X,
            axes.Y is null
                ? Math.Min(MostOnOneLine, MostOnAllLines / count)
                : Math.Max(side, MostCells / count / axes.Y.Count)
        );
        progress = axes is { X.Name: TrialColumns.Reading, Y: null } && levels.All.Count == 1 ? new(table) : null;
        all = [.. levels.All.SelectMany(level => Gather(level, groups)).Where(series => !series.IsEmpty)];
        if (all is [])
        {
            throw new InputException(
                $"No row has a number in both {UserText.Quote(axes.X.Name)} and "
                    + $"{UserText.Quote(levels.All[0].Column.Name)}. Choose other columns with --x and --y."
            );
        }

        if (axes.Averaged is [_, ..])
        {
            notes.Add($"Each point is a mean over all values of {Names(axes.Averaged)}. Choose one with --where.");
        }
    }

    /// <summary>What was left out or merged.</summary>
    public IReadOnlyList<string> Notes => notes;

    public string Description =>
        $"{string.Join(", ", levels.All.Select(level => UserText.Quote(level.Column.Name)))} of {table.Rows} rows "
        + (axes.Y is null ? $"against {Names([axes.X])}" : $"as a map over {Names([axes.X, axes.Y])}")
        + (axes.By is [] ? "" : $", with a {(axes.Y is null ? "line" : "map")} for each {Names(axes.By)}");

    private bool IsMerged => across.ValuesEach > 1 || up?.ValuesEach > 1;

    private bool HasSpread => all.Any(series => series.Points.Any(point => point.Level.Count > 1));

    public IEnumerable<string[]> Numbers()
    {
        string[] places = axes.Y is null ? [axes.X.Name] : [axes.X.Name, axes.Y.Name];
        return
        [
            [IFigure.SeriesColumn, .. places, levels.Name, "standard_deviation", "lowest", "highest", "rows"],
            .. all.SelectMany(
                series => series.Points,
                (series, point) =>
                    (string[])
                        [
                            series.Name,
                            axes.X.Text(point.X),
                            .. axes.Y is null ? [] : new[] { axes.Y.Text(point.Y) },
                            $"{point.Level.Mean:G10}",
                            point.Level.Count > 1 ? $"{point.Level.StandardDeviation:G6}" : "",
                            $"{point.Level.Minimum:G10}",
                            $"{point.Level.Maximum:G10}",
                            $"{point.Level.Count}",
                        ]
            ),
        ];
    }

    public void Save(string path, string? title)
    {
        title ??= table.Files.Words is [var file] ? file : levels.Quantity;
        if (axes.Y is null)
        {
            var y = new ChartAxis(
                progress is not null && !all[0].IsScattered ? $"{progress.Name} ({levels.Unit})" : levels.Title
            );
            new Chart(title, axes.X.Axis(), new(y, [.. all.Select(Curve)])) { Note = Caption() }.Save(path);
            return;
        }

        double[] means = [.. all.SelectMany(series => series.Points).Select(point => point.Level.Mean)];
        var lowest = levels.Unit is null ? means.Min() : Math.Max(means.Min(), means.Max() - MapRangeDb);
        var colours = new ChartAxis(levels.Title, Minimum: lowest) { Maximum = means.Max() };
        var maps = all.Select(series =>
            new ColourMap(
                all.Length == 1 ? title : series.Name,
                axes.X.Axis(),
                axes.Y.Axis(isUpright: true),
                colours,
                [.. series.Points.Select(point => (point.X, point.Y, Math.Max(lowest, point.Level.Mean)))]
            )
            {
                Note = all.Length == 1 ? Caption() : Origin(),
            }.Plot()
        );
        Canvas.Save(path, all.Length == 1 ? Canvas.Height : SmallMapHeight, [.. maps.Chunk(2)]);
    }

    private static string Names(Dimension[] dimensions) =>
        string.Join(" and ", dimensions.Select(each => UserText.Quote(each.Name)));

    private void RequireFew(int count)
    {
        var most = axes.Y is null ? Chart.MostCurves : MostMaps;
        if (count > most)
        {
            var each = axes.By is [] ? "receiver" : Names(axes.By);
            throw new InputException(
                $"The figure would have {count} {(axes.Y is null ? "lines" : "maps")}, one for each {each}, and "
                    + $"can show {most}. "
                    + "Take some rows with --where NAME=VALUE, or choose the columns with --x, --y and --by."
            );
        }
    }

    private List<PlottedSeries> Gather(PlottedLevel level, RowGroups groups)
    {
        var xs = axes.X.Places;
        var ys = axes.Y?.Places;
        var usable = Enumerable
            .Range(0, table.Rows)
            .Where(row => double.IsFinite(level.Values[row] + xs[row] + (ys?[row] ?? 0)))
            .ToLookup(row => groups.OfRow[row]);

        // A comparison's checks of its final patterns rightly have no number among the readings.
        var due = progress is null ? table.Rows : xs.Count(double.IsFinite);
        if (due - usable.Sum(rows => rows.Count()) is > 0 and var lacking)
        {
            notes.Add(
                $"{lacking} row(s) lack a number in {UserText.Quote(level.Column.Name)} or on an axis, and are "
                    + "left out."
            );
        }

        var gathered = new List<PlottedSeries>();
        foreach (
            var rows in usable.OrderBy(rows => axes.By is [{ Words: null } only] ? only.Places[rows.First()] : rows.Key)
        )
        {
            string[] parts = [.. axes.By.Select(each => each.Label(rows.First())), level.Receiver];
            var name = string.Join(", ", parts.Where(part => part != ""));
            var showsBoth = progress is not null && usable.Count == 1 && rows.Count() <= axes.X.Count;
            if (progress is null || showsBoth)
            {
                var series = new PlottedSeries(showsBoth ? "Each reading" : name)
                {
                    IsScattered = showsBoth || !axes.X.IsContinuous,
                };
                gathered.Add(series);
                foreach (var row in rows)
                {
                    series.Add(across.Of(xs[row]), up?.Of(ys![row]) ?? 0, level.Values[row]);
                }
            }

            if (progress is not null)
            {
                var series = new PlottedSeries(showsBoth ? progress.Name : name);
                gathered.Add(series);
                foreach (var (count, best) in progress.Of(rows.Select(row => (xs[row], level.Values[row]))))
                {
                    series.Add(across.Of(count), 0, best);
                }
            }
        }

        return gathered;
    }

    private ChartCurve Curve(PlottedSeries series, int style) =>
        new(series.Name, style, series.Points.Select(point => (point.X, point.Level.Mean)))
        {
            IsJoined = !series.IsScattered,
            HasMarkers = series.IsScattered || !all[0].IsScattered,
            Bars = series.Points.Where(point => point.Level.Count > 1).Select(point => Bar(point.X, point.Level)),
        };

    /// <summary>Where readings are merged, a mean alone would hide a short dip.</summary>
    private (double X, double Low, double High) Bar(double x, RunningStatistics level) =>
        IsMerged
            ? (x, level.Minimum, level.Maximum)
            : (x, level.Mean - level.StandardDeviation, level.Mean + level.StandardDeviation);

    private string Origin() =>
        table.Find(SweepColumns.Simulated)?.Values.Count(flag => flag == 1) switch
        {
            null or 0 => "",
            var rows => rows == table.Rows ? "Simulated." : "Partly simulated.",
        };

    private string Caption()
    {
        var points =
            IsMerged ? $"Means of neighbouring rows{(axes.Y is null ? "; bars from the lowest to the highest" : "")}."
            : HasSpread
                ? $"Means of {(axes.Averaged is [] ? "repeats" : $"all {Names(axes.Averaged)}")}{(axes.Y is null ? "; bars of one standard deviation" : "")}."
            : progress is not null && all[0].IsScattered ? "Weak patterns are tried on purpose, even at the end."
            : "";
        return $"{Origin()} {points}".Trim();
    }
}
