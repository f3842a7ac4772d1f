using IrsController.Benches;
using IrsController.IO;
using IrsController.Rigs;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace IrsController.Benchmarks.Learning;

/// <summary>Draws docs/figures/training.svg: the loss against the number of readings.</summary>
internal static class LearningCurve
{
    private const int Side = 16;

    // The last curves are ours. They must lie below the rivals', and with a reading per element be near the optimum.
    private const int OwnCurves = 2;
    private const int AmpleReadings = 256;
    private const double AmpleLossDb = 0.25;

    private static readonly int[] Readings = [16, 32, 64, 128, 256, 512];

    private static readonly Curve[] Curves =
    [
        new("Single flips (powers)", "#CC79A7", MarkerType.Cross, true, (bench, readings) =>
            Flip(bench, Flipping.Singles(Side), readings)
        ),
        new("Line flips (powers)", "#009E73", MarkerType.Triangle, true, (bench, readings) =>
            Flip(bench, Flipping.RowsAndColumns(Side), readings)
        ),
        new("irsctl (powers)", "#0072B2", MarkerType.Square, true, Train),
        new("irsctl (responses)", "#D55E00", MarkerType.Circle, false, Train),
    ];

    [Benchmark("training-plot", Slow = true)]
    public static void Draw(int channels = 32)
    {
        var factory = TrainingQuality.Factory();
        var hidden = Enumerable.Range(0, channels).Select(number => HiddenChannels.Mixed(number, factory)).ToArray();
        var lossesDb = Array.ConvertAll(Readings, readings =>
            Array.ConvertAll(Curves, curve => MeanLossDb(curve, readings))
        );
        string[] lines =
        [
            $"readings,{string.Join(',', Curves.Select(curve => curve.Name))}",
            .. Readings.Zip(lossesDb, (readings, row) =>
                $"{readings},{string.Join(',', row.Select(loss => $"{loss:F2}"))}"
            ),
        ];
        Array.ForEach(lines, Report.Line);
        foreach (var (readings, row) in Readings.Zip(lossesDb))
        {
            var rivalsDb = row[..^OwnCurves].Min();
            var oursDb = row[^OwnCurves..].Max();
            var mostDb = readings >= AmpleReadings ? AmpleLossDb : rivalsDb;
            Report.Target(
                oursDb < Math.Min(rivalsDb, mostDb),
                $"{readings} readings: {oursDb:F2} dB short (under {mostDb:F2})"
            );
        }

        var path = Rig.InRepository("docs/figures/training");
        OutputFile.WriteAtomically($"{path}.csv", $"{string.Join('\n', lines)}\n");
        var picture = SvgExporter.ExportToString(
            Plot(lossesDb, channels),
            800,
            460,
            isDocument: true,
            useVerticalTextAlignmentWorkaround: true
        );
        OutputFile.WriteAtomically($"{path}.svg", picture.TrimStart('\uFEFF'));

        double MeanLossDb(Curve curve, int readings) =>
            hidden
                .Select((each, number) => each.Bench(curve.Powers, number))
                .Average(bench => bench.LossDb(curve.Search(bench, readings)));
    }

    private static byte[] Train(SimulatedBench bench, int readings) => bench.Train(readings, toleranceDb: 0).States;

    private static byte[] Flip(SimulatedBench bench, int[][] flips, int readings) =>
        Flipping.Run(bench, Side * Side, flips, readings);

    private static PlotModel Plot(double[][] lossesDb, int channels)
    {
        var plot = new PlotModel
        {
            Title = $"Training 256 elements of 1 bit, mean of {channels} channels",
            TitleFontSize = 14,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            PlotAreaBorderThickness = new OxyThickness(0),
            Background = OxyColors.White,
            Padding = new OxyThickness(12, 12, 24, 12),

            // The exporter clips the legend to the width that it measures, and a viewer's font may be wider.
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendPadding = 24,
                    LegendSymbolLength = 32,
                    LegendLineSpacing = 6,
                },
            },
        };
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = "Readings",
                MajorStep = 1,
                LabelFormatter = doublings => $"{double.Exp2(doublings):F0}",
                MinimumPadding = 0.04,
                MaximumPadding = 0.04,
            }
        );
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Title = "Below the exact optimum (dB)",
                Minimum = 0,
                MajorStep = 2,
                MaximumPadding = 0.04,
            }
        );
        foreach (var axis in plot.Axes)
        {
            axis.MajorGridlineStyle = LineStyle.Solid;
            axis.MajorGridlineColor = OxyColor.FromRgb(228, 228, 228);
            axis.AxislineStyle = LineStyle.Solid;
            axis.MinorTickSize = 0;
            axis.AxisTitleDistance = 14;
        }

        foreach (var (index, curve) in Curves.Index())
        {
            var series = new LineSeries
            {
                Title = curve.Name,
                Color = OxyColor.Parse(curve.Colour),
                MarkerType = curve.Marker,
                MarkerStroke = OxyColor.Parse(curve.Colour),
                MarkerFill = OxyColors.Transparent,
                MarkerSize = 4,
                StrokeThickness = 1.6,
            };
            series.Points.AddRange(
                Readings.Zip(lossesDb, (readings, row) => new DataPoint(Math.Log2(readings), row[index]))
            );
            plot.Series.Add(series);
        }

        return plot;
    }

    private sealed record Curve(
        string Name,
        string Colour,
        MarkerType Marker,
        bool Powers,
        Func<SimulatedBench, int, byte[]> Search
    );
}
