using System.Text;
using IrsController.Formats.Text;
using IrsController.IO;
using OxyPlot;
using OxyPlot.Axes;

namespace IrsController.Plotting;

/// <param name="Step">Between ticks; NaN leaves it, as the limits, to the values.</param>
public sealed record ChartAxis(string Title, double Step = double.NaN, double Minimum = double.NaN)
{
    public double Maximum { get; init; } = double.NaN;

    public Func<double, string>? Label { get; init; }

    /// <summary>Its ticks fall on whole numbers only.</summary>
    public bool Counts { get; init; }

    public double LabelAngleDeg { get; init; }
}

/// <summary>The one look that all the program's figures have, and their SVG.</summary>
internal static class Canvas
{
    public const double Width = 800;
    public const double Height = 460;

    /// <summary>So many letters fit a line of the width.</summary>
    private const int LongestText = 110;

    /// <param name="note">Stands under the title.</param>
    public static PlotModel NewPlot(string title, string? note) =>
        new()
        {
            Title = AsText(title),
            Subtitle = note is null or "" ? null : AsText(note),
            TitlePadding = 10,
            TitleFontSize = 14,
            SubtitleFontSize = 12,
            ClipTitle = false,
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(12, 12, 24, 12),
        };

    public static LinearAxis AddAxis(PlotModel plot, AxisPosition position, ChartAxis axis, bool hasGrid = true)
    {
        var added = new LinearAxis
        {
            Position = position,
            Title = AsText(axis.Title),
            ClipTitle = false,
            Key = $"{plot.Axes.Count}",
            MajorStep = axis.Step,
            MinimumMajorStep = axis.Counts ? 1 : 0,
            Minimum = axis.Minimum,
            Maximum = axis.Maximum,
            Angle = axis.LabelAngleDeg,
            LabelFormatter = axis.Label is { } label ? value => AsText(label(value)) : null,
            MajorGridlineStyle = hasGrid ? LineStyle.Solid : LineStyle.None,
            MajorGridlineColor = OxyColor.FromRgb(228, 228, 228),
            AxislineStyle = LineStyle.Solid,
            IntervalLength = 40,
            MinorTickSize = 0,
            MinimumPadding = hasGrid ? 0.04 : 0,
            MaximumPadding = hasGrid ? 0.04 : 0,
            AxisTitleDistance = 14,
        };
        plot.Axes.Add(added);
        return added;
    }

    /// <summary>XML has no place for some characters, and OxyPlot would set a_{b} and a^{b} as mathematics.</summary>
    public static string AsText(string text) =>
        string.Concat(
                UserText
                    .Printable(text, LongestText)
                    .EnumerateRunes()
                    .Select(rune => rune.Value is 0xFFFE or 0xFFFF ? Rune.ReplacementChar : rune)
            )
            .Replace("_{", "_\u2060{")
            .Replace("^{", "^\u2060{");

    /// <param name="rows">The plots of each row share its width.</param>
    public static void Save(string path, double rowHeight, params IReadOnlyList<PlotModel[]> rows)
    {
        using var picture = new MemoryStream();
        var height = rows.Count * rowHeight;
        using (var svg = new SvgRenderContext(picture, Width, height, true, new RoomyText(), OxyColors.White, true))
        {
            foreach (var (place, row) in rows.Index())
            {
                var width = Width / row.Length;
                foreach (var (column, plot) in row.Cast<IPlotModel>().Index())
                {
                    plot.Update(true);
                    plot.Render(svg, new OxyRect(column * width, place * rowHeight, width, rowHeight));
                }
            }

            svg.Complete();
            svg.Flush();
            OutputFile.WriteAtomically(path, Encoding.UTF8.GetString(picture.ToArray()).TrimStart('\uFEFF'));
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
            new(0.62 * fontSize * (text?.Length ?? 0), 1.15 * fontSize);
    }
#pragma warning restore CS0618
}
