using System.CommandLine;
using IrsController.Reproduction;

namespace IrsController.Commands;

internal static class ReproduceCommand
{
    private const int DefaultDraws = 200;

    public static Command Create()
    {
        var output = Options.Text("--out", "DIR", "Where the figures go; 'figures' by default.");
        var draws = Options.Whole("--draws", $"Random channels per point; {DefaultDraws} by default.", 1, 100_000);
        var seed = Options.Whole("--seed", "Seeds the channels.", 0, 10_000);
        var command = new Command(
            "reproduce",
            "Draws the five result figures of Feng et al. as SVG, with their numbers as CSV."
        )
        {
            output,
            draws,
            seed,
        };
        command.SetAction(parsed =>
        {
            var folder = parsed.GetValue(output) ?? "figures";
            var experiments = PaperExperiments.All();

            // Fails now, not after minutes of work.
            foreach (var experiment in experiments)
            {
                Figure.OutputOf(experiment, folder);
            }

            IReadOnlyList<Figure> figures = [];
            Terminal.WithProgress("Reproducing", report =>
                figures = Experiment.Run(
                    experiments,
                    parsed.GetValue(draws) ?? DefaultDraws,
                    parsed.GetValue(seed) ?? 1,
                    report
                )
            );
            foreach (var figure in figures)
            {
                Console.Out.WriteLine(figure.Save(folder));
            }
        });
        return command;
    }
}
