using IrsController.IO;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace IrsController.Reproduction;

/// <param name="Means">The mean spectral efficiency, indexed [x][curve].</param>
internal sealed record Figure(Experiment Experiment, int Draws, double[][] Means)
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

    /// <summary>
    /// Against power the curves lie a hundred times closer than they rise, so a second panel shows each less the last.
    /// </summary>
    private bool NeedsDifferences => Experiment.Column == "power_dbm";

    /// <summary>Returns the picture's path.</summary>
    public string Save(string folder)
    {
        var path = Path.Combine(folder, Experiment.Name);
        var rows = Means.Select(
            (means, x) => $"{Experiment.Xs[x]},{string.Join(',', means.Select(mean => $"{mean:F4}"))}\n"
        );
        OutputFile.WriteAtomically(
            $"{path}.csv",
            $"{Experiment.Column},{string.Join(',', Experiment.Curves)}\n{string.Concat(rows)}"
        );
        var picture = SvgExporter.ExportToString(
            Plot(),
            800,
            NeedsDifferences ? 700 : 460,
            isDocument: true,
            new RoomyText(),
            useVerticalTextAlignmentWorkaround: true
        );
        OutputFile.WriteAtomically($"{path}.svg", picture.TrimStart('\uFEFF'));
        return $"{path}.svg";
    }

    private static LinearAxis Axis(AxisPosition position, string title, string key) =>
        new()
        {
            Position = position,
            Title = title,
            Key = key,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = OxyColor.FromRgb(228, 228, 228),
            AxislineStyle = LineStyle.Solid,
            IntervalLength = 40,
            MinorTickSize = 0,
            MinimumPadding = 0.04,
            MaximumPadding = 0.04,
            AxisTitleDistance = 14,
        };

    private PlotModel Plot()
    {
        var plot = new PlotModel
        {
            Title = $"{Experiment.Title}, {Draws} draws",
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
        var across = Axis(AxisPosition.Bottom, Experiment.Axis, "x");
        var rate = Axis(AxisPosition.Left, "Spectral efficiency (bit/s/Hz)", "rate");
        across.MajorStep = Experiment.Xs[1] - Experiment.Xs[0];
        plot.Axes.Add(across);
        plot.Axes.Add(rate);
        AddCurves(plot, rate, (means, curve) => means[curve], inLegend: true);
        if (NeedsDifferences)
        {
            var gain = Axis(AxisPosition.Left, "Gain over no surface (bit/s/Hz)", "gain");
            rate.StartPosition = 0.55;
            gain.EndPosition = 0.48;
            plot.Axes.Add(gain);
            AddCurves(plot, gain, (means, curve) => means[curve] - means[^1], inLegend: false);
        }

        return plot;
    }

    private void AddCurves(PlotModel plot, LinearAxis axis, Func<double[], int, double> value, bool inLegend)
    {
        foreach (var (curve, name) in Experiment.Curves.Index())
        {
            var (colour, marker, line) = Styles[
                name == "Without surface" ? ^1
                : name == "Random" ? ^2
                : curve
            ];
            var series = new LineSeries
            {
                Title = inLegend ? name : null,
                YAxisKey = axis.Key,
                LineStyle = line,
                MarkerType = marker,
                MarkerSize = 4,
                StrokeThickness = 1.6,
                MarkerStrokeThickness = 1.4,
            };
            series.Color = series.MarkerStroke = OxyColor.Parse(colour);
            series.MarkerFill = OxyColors.Transparent;
            series.Points.AddRange(Experiment.Xs.Select((x, i) => new DataPoint(x, value(Means[i], curve))));
            plot.Series.Add(series);
        }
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
