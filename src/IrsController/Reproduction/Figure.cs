using IrsController.Outputs;
using IrsController.Plotting;

namespace IrsController.Reproduction;

/// <param name="Means">The mean spectral efficiency, indexed [x][curve].</param>
internal sealed record Figure(Experiment Experiment, int Draws, double[][] Means)
{
    /// <summary>Checks the files of its numbers and its picture, and returns the first.</summary>
    public static Output OutputOf(Experiment experiment, string folder)
    {
        var path = Path.Combine(folder, experiment.Name);
        _ = new Output($"{path}.svg", "--out", OutputKind.Picture);
        return new($"{path}.csv", "--out", OutputKind.Beginning("a figure's table", Header(experiment)));
    }

    /// <summary>Returns the picture's path.</summary>
    public string Save(string folder)
    {
        var path = Path.Combine(folder, Experiment.Name);
        var xs = Experiment.Xs;
        var rows = xs.Zip(Means, (x, means) => $"{x},{string.Join(',', means.Select(mean => $"{mean:F4}"))}\n");
        OutputOf(Experiment, folder).Write(Header(Experiment) + "\n" + string.Concat(rows));

        // Against power the curves lie a hundred times closer than they rise, so a panel shows each less the last.
        var rates = Panel("Spectral efficiency (bit/s/Hz)", _ => 0);
        var gains = Experiment.Column == "power_dbm" ? Panel("Gain over no surface (bit/s/Hz)", Enumerable.Last) : null;
        var chart = new Chart($"{Experiment.Title}, {Draws} draws", new(Experiment.Axis, xs[1] - xs[0]), rates, gains);
        chart.Save($"{path}.svg");
        return $"{path}.svg";
    }

    private static string Header(Experiment experiment) => $"{experiment.Column},{string.Join(',', experiment.Curves)}";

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
