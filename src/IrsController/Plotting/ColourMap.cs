using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace IrsController.Plotting;

/// <summary>Values on a grid, as colours that get lighter with the value, so that they survive grey print.</summary>
/// <param name="Cells">Each reaches halfway to its neighbours. A place without one stays white.</param>
internal sealed record ColourMap(
    string Title,
    ChartAxis X,
    ChartAxis Y,
    ChartAxis Value,
    IReadOnlyList<(double X, double Y, double Value)> Cells
)
{
    private const int Shades = 64;

    public string? Note { get; init; }

    /// <summary>A surface's rows count from the top.</summary>
    public bool CountsDownwards { get; init; }

    public PlotModel Plot()
    {
        var plot = Canvas.NewPlot(Title, Note);
        Canvas.AddAxis(plot, AxisPosition.Bottom, X, hasGrid: false);
        var upright = Canvas.AddAxis(plot, AxisPosition.Left, Y, hasGrid: false);
        (upright.StartPosition, upright.EndPosition) = CountsDownwards ? (1, 0) : (0, 1);
        plot.Axes.Add(
            new LinearColorAxis
            {
                Position = AxisPosition.Right,
                Title = Canvas.AsText(Value.Title),
                ClipTitle = false,
                Palette = OxyPalettes.Viridis(Value.Counts ? (int)(Value.Maximum - Value.Minimum) : Shades),
                Minimum = Value.Minimum,
                Maximum = Value.Maximum,
                MinimumMajorStep = Value.Counts ? 1 : 0,
                MinorTickSize = 0,
                IntervalLength = 40,
                AxisDistance = 8,
                AxisTitleDistance = 10,
            }
        );
        var across = Edges(Cells.Select(cell => cell.X));
        var up = Edges(Cells.Select(cell => cell.Y));
        var series = new RectangleSeries { EdgeRenderingMode = EdgeRenderingMode.PreferSpeed };
        series.Items.AddRange(
            Cells.Select(cell => new RectangleItem(
                across[cell.X].Low,
                across[cell.X].High,
                up[cell.Y].Low,
                up[cell.Y].High,
                cell.Value
            ))
        );
        plot.Series.Add(series);
        return plot;
    }

    private static Dictionary<double, (double Low, double High)> Edges(IEnumerable<double> places)
    {
        double[] centres = [.. places.Distinct().Order()];
        double[] padded = centres is [var only]
            ? [only - 1, only, only + 1]
            : [2 * centres[0] - centres[1], .. centres, 2 * centres[^1] - centres[^2]];
        return centres
            .Index()
            .ToDictionary(
                each => each.Item,
                each => ((padded[each.Index] + each.Item) / 2, (each.Item + padded[each.Index + 2]) / 2)
            );
    }
}
