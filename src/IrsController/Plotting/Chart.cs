using IrsController.IO;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace IrsController.Plotting;

/// <param name="Style">Its place among the chart's seven styles, of which the last two suit baselines.</param>
public sealed record ChartCurve(string Name, Index Style, IEnumerable<(double X, double Y)> Points);

/// <param name="Step">Between ticks; NaN leaves it, as the minimum, to the values.</param>
public sealed record ChartAxis(string Title, double Step = double.NaN, double Minimum = double.NaN)
{
    public Func<double, string>? Label { get; init; }
}

public sealed record ChartPanel(ChartAxis Y, IEnumerable<ChartCurve> Curves);

/// <summary>Curves as an SVG picture, in the one look that all the program's figures have.</summary>
/// <param name="Lower">A second view of the same curves, which shares the x axis and the legend.</param>
public sealed record Chart(string Title, ChartAxis X, ChartPanel Main, ChartPanel? Lower = null)
{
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

    public void Save(string path)
    {
        var picture = SvgExporter.ExportToString(
            Plot(),
            800,
            Lower is null ? 460 : 700,
            isDocument: true,
            new RoomyText(),
            useVerticalTextAlignmentWorkaround: true
        );
        OutputFile.WriteAtomically(path, picture.TrimStart('\uFEFF'));
    }

    private static LinearAxis AddAxis(PlotModel plot, AxisPosition position, ChartAxis axis)
    {
        var added = new LinearAxis
        {
            Position = position,
            Title = axis.Title,
            Key = $"{plot.Axes.Count}",
            MajorStep = axis.Step,
            Minimum = axis.Minimum,
            LabelFormatter = axis.Label,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = OxyColor.FromRgb(228, 228, 228),
            AxislineStyle = LineStyle.Solid,
            IntervalLength = 40,
            MinorTickSize = 0,
            MinimumPadding = 0.04,
            MaximumPadding = 0.04,
            AxisTitleDistance = 14,
        };
        plot.Axes.Add(added);
        return added;
    }

    private static LinearAxis AddPanel(PlotModel plot, ChartPanel panel, bool inLegend)
    {
        var axis = AddAxis(plot, AxisPosition.Left, panel.Y);
        foreach (var curve in panel.Curves)
        {
            var (colour, marker, line) = Styles[curve.Style];
            var series = new LineSeries
            {
                Title = inLegend ? curve.Name : null,
                YAxisKey = axis.Key,
                Color = OxyColor.Parse(colour),
                LineStyle = line,
                StrokeThickness = 1.6,
                MarkerType = marker,
                MarkerSize = 4,
                MarkerFill = OxyColors.Transparent,
                MarkerStroke = OxyColor.Parse(colour),
                MarkerStrokeThickness = 1.4,
            };
            series.Points.AddRange(curve.Points.Select(point => new DataPoint(point.X, point.Y)));
            plot.Series.Add(series);
        }

        return axis;
    }

    private PlotModel Plot()
    {
        var plot = new PlotModel
        {
            Title = Title,
            TitlePadding = 10,
            TitleFontSize = 14,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            PlotAreaBorderThickness = new OxyThickness(0),
            Background = OxyColors.White,
            Padding = new OxyThickness(12, 12, 24, 12),
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendSymbolLength = 32,
                    LegendLineSpacing = 6,
                },
            },
        };
        AddAxis(plot, AxisPosition.Bottom, X);
        var upper = AddPanel(plot, Main, inLegend: true);
        if (Lower is not null)
        {
            upper.StartPosition = 0.55;
            AddPanel(plot, Lower, inLegend: false).EndPosition = 0.48;
        }

        return plot;
    }

#pragma warning disable CS0618 // It is obsolete for making PDFs, but still what the SVG exporter measures text with.
    /// <summary>
    /// The exporter clips the legend to the width that it measures, so this allows for the widest font that a viewer
    /// may substitute.
    /// </summary>
    private sealed class RoomyText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.62 * fontSize * (text?.Length ?? 0), base.MeasureText(text, fontFamily, fontSize, fontWeight).Height);
    }
#pragma warning restore CS0618
}
