using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Outputs;
using IrsController.Plotting;
using IrsController.Plotting.Tables;

namespace IrsController.Commands;

internal sealed class PlotCommand
{
    private readonly Argument<string[]> tables = new("TABLE")
    {
        Description = "Tables of sweeps, trainings or comparisons, or any table with a column of levels.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string?> x = Options.Text(
        "--x",
        "COLUMN",
        "The column along the bottom, such as azimuth_deg, a tag or time."
    );
    private readonly Option<string?> y = Options.Text(
        "--y",
        "COLUMN",
        "The column of levels. By default the table's own, or each receiver's."
    );
    private readonly Option<string[]> by = Options.Repeatable(
        "--by",
        "COLUMN",
        "Draw a line for each value of this column, or 'file'. In a map it is the upright axis."
    );
    private readonly Option<FigureKind?> kind = Options.Choice<FigureKind>(
        "--kind",
        "By default a map where lines would be too many."
    );
    private readonly Option<string[]> where = Options.Where();
    private readonly Option<string?> pattern = Options.Text(
        "--pattern",
        "PATTERN",
        "Draw this pattern and its computed beam instead: hex, a list of states, or a file."
    );
    private readonly Option<string?> from = Options.From();
    private readonly Option<double?> distance = Options.Distance(
        "Compute the beam so many metres away. By default it is far away."
    );
    private readonly Option<string?> title = Options.Text("--title", "TEXT", "The figure's title.");
    private readonly Option<string?> output = Options.Text(
        "--out",
        "FILE",
        "The figure, as .svg; or .csv for the numbers in it."
    );

    public static Command Create() => new PlotCommand().Build();

    private static void Say(string text) => Console.Error.WriteLine(text);

    private Command Build()
    {
        output.Required = true;
        var command = new Command(
            "plot",
            "Draws a figure of a table, or of a pattern and its beam. It needs no daemon."
        )
        {
            tables,
        };
        Array.ForEach<Option>([x, y, by, kind, where, pattern, from, distance, title, output], command.Options.Add);
        var settings = new SettingsOptions(command);
        command.SetAction(parsed => Run(parsed, settings));
        return command;
    }

    private void Run(ParseResult parsed, SettingsOptions settings)
    {
        var path = parsed.GetRequiredValue(output)!;
        var isPicture = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".svg" => true,
            ".csv" => false,
            _ => throw new InputException(
                $"--out is {UserText.Quote(path)}. End the name with .svg for the figure, or .csv for its numbers."
            ),
        };
        var numbers = OutputKind.Beginning("a figure's table", $"{IFigure.SeriesColumn},");
        var file = new Output(path, "--out", isPicture ? OutputKind.Picture : numbers, Options.Files(parsed, tables));
        IFigure figure = (Options.Files(parsed, tables), parsed.GetValue(pattern)) switch
        {
            ([_, ..] paths, null) => OfTables(parsed, paths),
            ([], { } typed) => OfPattern(parsed, typed, settings),
            _ => throw new InputException(
                "Give either tables or --pattern, as in 'irsctl plot sweep.csv --out sweep.svg'."
            ),
        };
        WarnOfIdleFlags(parsed, settings, figure is PatternFigure, isPicture);
        if (isPicture)
        {
            figure.Save(path, parsed.GetValue(title));
        }
        else
        {
            file.Write(string.Concat(figure.Numbers().Select(row => Csv.Line(row.Select(Csv.Text)) + "\n")));
        }

        Say($"Wrote {path}, which shows {figure.Description}.");
    }

    private void WarnOfIdleFlags(ParseResult parsed, SettingsOptions settings, bool isPattern, bool isPicture)
    {
        var idle = new IdleFlags(parsed).If(!isPicture, title, "it is for a figure. End the name of --out with .svg.");
        Array.ForEach<Option>([x, y, by, kind, where], flag =>
            idle.If(isPattern, flag, "it is for the figure of a table.")
        );
        Array.ForEach([from, distance, settings.Config, settings.Assignments], flag =>
            idle.If(!isPattern, flag, "it is for the figure of a --pattern.")
        );
    }

    private PatternFigure OfPattern(ParseResult parsed, string typed, SettingsOptions settings)
    {
        var bench = Geometry.Of(settings.Source(parsed), parsed.GetValue(from));
        var surface = bench.Surface;
        Say($"The surface of the settings has {bench.Grid}. {bench.Assumptions}");
        var states = surface.Map.WithStuckStates(PatternArgument.Read(typed, surface.PhaseBits, surface.Elements));
        return new(surface, bench.FrequencyHz, bench.Transmitter, states, parsed.GetValue(distance));
    }

    private TableFigure OfTables(ParseResult parsed, string[] paths)
    {
        string[] lines = parsed.GetValue(by) ?? [];
        var named = new[] { parsed.GetValue(x), parsed.GetValue(y) }
            .OfType<string>()
            .Concat(lines)
            .Select(UserText.Fold)
            .ToHashSet();
        var table = new ColumnTable(paths, new RowFilter(parsed.GetValue(where) ?? []), name =>
            !SweepColumns.IsDetailOfReading(name) || named.Contains(UserText.Fold(name))
        );
        var levels = PlottedLevels.Of(table, parsed.GetValue(y) is { } level ? Column(level, "--y") : null, paths[0]);
        var axes = AxisChoice.Of(
            table,
            levels,
            parsed.GetValue(x) is { } across ? Dimension.Of(Column(across, "--x"), table.Files) : null,
            [
                .. lines
                    .Where(name => name != "receiver" || table.Find(name) is not null)
                    .Select(name => Dimension.Of(Column(name, "--by"), table.Files)),
            ],
            parsed.GetValue(kind)
        );
        if (parsed.GetValue(kind) == FigureKind.Map && axes.Y is null)
        {
            throw new InputException(
                $"A map needs two columns that vary, and {paths[0]} has one. Name the other with --by."
            );
        }

        var figure = new TableFigure(table, levels, axes);
        foreach (var note in table.Warnings.Concat(figure.Notes))
        {
            Say($"Warning: {note}");
        }

        return figure;

        TableColumn Column(string name, string flag) =>
            table.Find(name)
            ?? (name == table.Files.Name ? table.Files : null)
            ?? throw new InputException(
                $"{paths[0]}: has no column {UserText.Quote(name)} for {flag}. Choose from {table.ListColumns()}."
            );
    }
}
