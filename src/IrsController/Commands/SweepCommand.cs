using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Campaigns;
using IrsController.Campaigns.Client;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Commands;

internal sealed class SweepCommand
{
    private const double DefaultPatienceS = 60;

    private readonly Option<string?> codebook = CodebookOption();
    private readonly PatternOptions patterns = new();
    private readonly Option<int?> repeats = Options.Whole(
        "--repeats",
        "Readings per pattern; 1 by default.",
        1,
        1_000_000
    );
    private readonly Option<string[]> tags = new("--tag")
    {
        Description = "A column with one value in every row, such as position=30. It may be given several times.",
        HelpName = "NAME=VALUE",
    };
    private readonly Option<Objective?> objective = Options.Choice<Objective>(
        "--objective",
        "Which pattern is the best, and is held. By default the daemon's Solver:Objective."
    );
    private readonly Option<string?> output = Options.Text(
        "--out",
        "FILE",
        "The CSV file to create, with its record in FILE.json. By default standard output."
    );
    private readonly Option<bool> append = Options.Flag("--append", "Add to the rows that --out has.");
    private readonly Option<bool> resume = Options.Flag(
        "--resume",
        "Measure only what --out lacks for these patterns and tags."
    );
    private readonly Option<string?> traces = Options.Text(
        "--traces",
        "FILE",
        "Also save the whole complex response of every row, as .npz or .mat."
    );
    private readonly Option<double?> patience = Options.Number(
        "--patience-s",
        $"How long to wait for a board, the sounder or the daemon to come back; {DefaultPatienceS} by default.",
        0,
        1e6
    );
    private readonly Option<bool> untilInputEnds = Options.Flag(
        "--until-input-ends",
        "Stop when standard input ends, so that the sweep cannot outlive a program that started it."
    );
    private readonly Option<bool> json = Options.Flag("--json", "Print the outcome as JSON. It needs --out.");

    public static Option<string?> CodebookOption() =>
        Options.Text(
            "--codebook",
            "FILE",
            "Patterns, one per line or row: text, CSV, JSON, .mat, .npy or .npz. Its other columns are carried through."
        );

    public static Command Create() => new SweepCommand().Build();

    private static void Say(string text) => Console.Error.WriteLine(text);

    /// <param name="displaced">Why the rows or traces are not in the files that were named, if they are not.</param>
    private static SweepResult Measure(
        SweepOptions options,
        DaemonClient daemon,
        Interruption interruption,
        out InputException? displaced
    )
    {
        displaced = null;
        while (true)
        {
            using var table = SweepFile.Open(options.Out, options.IfExists, Say);
            using var store = new SweepStore(options, table, Say);
            var sweep = new Sweep(options, store, daemon, interruption, Say);
            SweepResult? result = null;
            Terminal.WithProgress("Sweep", report => result = sweep.Run(report));
            if (table.Kept is null && result?.SavedRows > 0 && Console.IsOutputRedirected)
            {
                Say($"Record, which --out would keep in a file: {store.Record.ToJson()}");
            }

            displaced = store.Displacement ?? displaced;
            if (result is not null)
            {
                return result;
            }

            options = store.Continuation;
        }
    }

    /// <summary>The same kind of error, which also says what has become of the sweep.</summary>
    private static Exception Explained(Exception error, SweepResult result, InputException? displaced)
    {
        var message = result.Complete
            ? $"{error.Message} The table has all its rows. {displaced?.Message}".TrimEnd()
            : $"{error.Message} The sweep is partial, with {result.SavedRows + result.ResumedRows} of "
                + $"{result.PlannedRows} rows."
                + (
                    displaced is not null ? $" {displaced.Message} With it, --resume measures the rest."
                    : result.Record is not null ? " The same command with --resume measures the rest."
                    : ""
                );
        return error switch
        {
            InterruptedException => new InterruptedException(message),
            DeviceException => new DeviceException(message, error),
            _ => new InputException(message, error),
        };
    }

    private Command Build()
    {
        var command = new Command(
            "sweep",
            "Measures a series of patterns, writes each with its reading, and holds the best."
        )
        {
            codebook,
            patterns.Azimuth,
            patterns.Elevation,
            patterns.From,
            patterns.Random,
            patterns.Seed,
            repeats,
            tags,
            objective,
            output,
            append,
            resume,
            traces,
            patience,
            untilInputEnds,
            json,
        };
        return command.WithDaemon(Run);
    }

    private void Run(ParseResult parsed, DaemonClient daemon)
    {
        var options = Read(parsed);
        using var interruption = new Interruption();
        if (parsed.GetValue(untilInputEnds))
        {
            interruption.WatchInput();
        }

        var result = Measure(options, daemon, interruption, out var displaced);
        Say(result.Summary(options.Repeats ?? 1));
        if (parsed.GetValue(json))
        {
            JsonOutput.Print(result);
        }

        if ((result.Error is { } error ? Explained(error, result, displaced) : displaced) is { } failure)
        {
            throw failure;
        }
    }

    private SweepOptions Read(ParseResult parsed)
    {
        var source = ReadSource(parsed);
        new IdleFlags(parsed).If(
            parsed.GetValue(resume),
            append,
            "--resume measures only what is missing. To add every row again, leave that out."
        );
        var options = new SweepOptions(
            source,
            SweepColumns.ParseTags(parsed.GetValue(tags) ?? [], steers: source.AzimuthsDeg is not null),
            TimeSpan.FromSeconds(parsed.GetValue(patience) ?? DefaultPatienceS)
        )
        {
            From = BearingText.Parse(parsed.GetValue(patterns.From), "--from"),
            Repeats = parsed.GetValue(repeats),
            Objective = parsed.GetValue(objective),
            Out = parsed.GetValue(output),
            Traces = parsed.GetValue(traces),
            WaitsForDaemon = parsed.GetValue(patience) is not null,
            IfExists =
                parsed.GetValue(resume) ? IfExists.Resume
                : parsed.GetValue(append) ? IfExists.Append
                : IfExists.Refuse,
        };
        LineFile.RequireName(options.Out, "--out");
        LineFile.RequireName(options.Traces, "--traces");
        if (options.Traces is not null)
        {
            TraceStore.FormatOf(options.Traces);
        }

        string[] files =
        [
            .. new[] { options.Out, options.Traces, source.Codebook }.OfType<string>().Where(name => name != ""),
        ];
        return files.DistinctBy(Path.GetFullPath).Count() < files.Length
                ? throw new InputException("Two of --codebook, --out and --traces name one file. Give each its own.")
            : parsed.GetValue(json) && options.Out is null
                ? throw new InputException("--json and the rows cannot share standard output. Give --out.")
            : options;
    }

    private PatternSource ReadSource(ParseResult parsed) =>
        patterns.Read(parsed, parsed.GetValue(codebook))
        ?? throw new InputException(
            "A sweep needs exactly one of --codebook, --azimuth (with or without --elevation) and --random."
        );
}
