using IrsController.IO;
using IrsController.Plotting;

namespace IrsController.Reproduction;

/// <param name="Means">The mean spectral efficiency, indexed [x][curve].</param>
internal sealed record Figure(Experiment Experiment, int Draws, double[][] Means)
{
    /// <summary>Returns the picture's path.</summary>
    public string Save(string folder)
    {
        var path = Path.Combine(folder, Experiment.Name);
        var xs = Experiment.Xs;
        var header = $"{Experiment.Column},{string.Join(',', Experiment.Curves)}\n";
        var rows = xs.Zip(Means, (x, means) => $"{x},{string.Join(',', means.Select(mean => $"{mean:F4}"))}\n");
        OutputFile.WriteAtomically($"{path}.csv", header + string.Concat(rows));

        // Against power the curves lie a hundred times closer than they rise, so a panel shows each less the last.
        var rates = Panel("Spectral efficiency (bit/s/Hz)", _ => 0);
        var gains = Experiment.Column == "power_dbm" ? Panel("Gain over no surface (bit/s/Hz)", Enumerable.Last) : null;
        var chart = new Chart($"{Experiment.Title}, {Draws} draws", new(Experiment.Axis, xs[1] - xs[0]), rates, gains);
        chart.Save($"{path}.svg");
        return $"{path}.svg";
    }

    private ChartPanel Panel(string title, Func<double[], double> reference)
    {
        return new(new(title), Experiment.Curves.Select(Curve));

        ChartCurve Curve(string name, int index)
        {
            var style = name switch
            {
                Experiment.NoSurface => ^1,
                Experiment.RandomPhases => ^2,
                _ => index,
            };
            return new(name, style, Experiment.Xs.Zip(Means.Select(means => means[index] - reference(means))));
        }
    }
}
