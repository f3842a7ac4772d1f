using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace IrsController.Plotting;

/// <param name="Name">Empty for a curve that needs no legend.</param>
/// <param name="Style">Its place among the chart's seven styles, of which the last two suit baselines.</param>
public sealed record ChartCurve(string Name, Index Style, IEnumerable<(double X, double Y)> Points)
{
    public IEnumerable<(double X, double Low, double High)> Bars { get; init; } = [];

    /// <summary>False where nothing lies between one point and the next.</summary>
    public bool IsJoined { get; init; } = true;

    public bool HasMarkers { get; init; } = true;
}

public sealed record ChartPanel(ChartAxis Y, IEnumerable<ChartCurve> Curves);

/// <summary>Curves as an SVG picture.</summary>
/// <param name="Lower">A second view of the same curves, which shares the x axis and the legend.</param>
public sealed record Chart(string Title, ChartAxis X, ChartPanel Main, ChartPanel? Lower = null)
{
    public const int Colours = 7;

    /// <summary>The colours and markers come round again with other dashes.</summary>
    public const int MostCurves = 3 * Colours;

    private const double TwoPanelHeight = 700;

    /// <summary>A longer line has a marker only every so many pixels.</summary>
    private const int MostMarkers = 100;
    private const int MostLargeMarkers = 30;
    private const int MarkerGapPixels = 45;

    // Okabe and Ito's colours, with a marker each, so the curves also part in grey print.
    private static readonly (string Colour, MarkerType Marker, LineStyle Line)[] Styles =
    [
        ("#0072B2", MarkerType.Square, LineStyle.Solid),
        ("#D55E00", MarkerType.Circle, LineStyle.Solid),
        ("#009E73", MarkerType.Triangle, LineStyle.Dash),
        ("#CC79A7", MarkerType.Cross, LineStyle.Dot),
        ("#E69F00", MarkerType.Diamond, LineStyle.Dash),
        ("#56B4E9", MarkerType.Plus, LineStyle.Solid),
        ("#000000", MarkerType.Star, LineStyle.Dot),
    ];
    private static readonly LineStyle?[] LaterLines = [null, LineStyle.LongDash, LineStyle.DashDotDot];

    /// <summary>Stands under the title.</summary>
    public string? Note { get; init; }

    public void Save(string path) => Canvas.Save(path, Lower is null ? Canvas.Height : TwoPanelHeight, [Plot()]);

    internal PlotModel Plot()
    {
        var plot = Canvas.NewPlot(Title, Note);
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.RightTop,
                LegendSymbolLength = 32,
                LegendLineSpacing = Main.Curves.Count() > 2 * Colours ? 1 : 6,
            }
        );
        Canvas.AddAxis(plot, AxisPosition.Bottom, X);
        var upper = AddPanel(plot, Main, inLegend: true);
        if (Lower is not null)
        {
            upper.StartPosition = 0.55;
            AddPanel(plot, Lower, inLegend: false).EndPosition = 0.48;
        }

        return plot;
    }

    private static LinearAxis AddPanel(PlotModel plot, ChartPanel panel, bool inLegend)
    {
        var axis = Canvas.AddAxis(plot, AxisPosition.Left, panel.Y);
        foreach (var curve in panel.Curves)
        {
            var (round, style) = Math.DivRem(curve.Style.GetOffset(Colours), Colours);
            var (colourName, marker, line) = Styles[style];
            var colour = OxyColor.Parse(colourName);
            DataPoint[] points = [.. curve.Points.Select(point => new DataPoint(point.X, point.Y))];
            var isDense = points.Length > MostMarkers;
            var bars = new LineSeries
            {
                YAxisKey = axis.Key,
                Color = OxyColor.FromAColor(isDense ? (byte)70 : byte.MaxValue, colour),
                LineStyle = LineStyle.Solid,
                StrokeThickness = 1.2,
                MinimumSegmentLength = 0,
            };
            bars.Points.AddRange(
                curve.Bars.SelectMany(bar =>
                    new DataPoint[] { new(bar.X, bar.Low), new(bar.X, bar.High), DataPoint.Undefined }
                )
            );
            var series = new LineSeries
            {
                Title = inLegend && curve.Name != "" ? Canvas.AsText(curve.Name) : null,
                YAxisKey = axis.Key,
                Color = curve.IsJoined ? colour : OxyColors.Transparent,
                LineStyle = LaterLines[round] ?? line,
                StrokeThickness = 1.6,
                MarkerType = curve.HasMarkers ? marker : MarkerType.None,
                MarkerSize =
                    points.Length <= MostLargeMarkers ? 4
                    : isDense && !curve.IsJoined ? 2
                    : 3,
                MarkerResolution = isDense && curve.IsJoined ? MarkerGapPixels : 0,
                MarkerFill = round == 0 ? OxyColors.Transparent : colour,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.4,
            };
            series.Points.AddRange(points);
            plot.Series.Add(bars);
            plot.Series.Add(series);
        }

        return axis;
    }
}
