using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Fitting;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Commands;

internal sealed class FitCommand
{
    private readonly Argument<string[]> logs = new("LOG")
    {
        Description = "Tables of patterns and readings (text, JSON, .mat, .npz or .npy), sweeps or recordings.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly LogOptions logOptions = new();
    private readonly Option<int?> columns = Options.Whole(
        "--columns",
        "The width of the grid. By default what the file says, else the nearest to a square.",
        1,
        Limits.MaxElements
    );
    private readonly Option<Objective?> objective = Options.Choice<Objective>(
        "--objective",
        "What the proposed pattern is for; Maximise by default."
    );
    private readonly Option<string?> weights = Options.Text(
        "--weights",
        "W,W,...",
        "The receivers' weights, in order or as NAME=W. By default what the file says, else 1."
    );
    private readonly Option<double?> noise = Options.Number(
        "--noise-dbm",
        "The noise power, which turns several receivers' power readings into rates.",
        -300,
        200
    );
    private readonly Option<double?> snr = Options.Number(
        "--snr-db",
        "Transmit power over noise, which does the same for gains and responses.",
        -300,
        300
    );
    private readonly Option<string?> predict = Options.Text(
        "--predict",
        "LOG2",
        "Predict the level of each pattern in this file."
    );
    private readonly Option<string?> channelOut = Options.Text(
        "--channel-out",
        "FILE",
        "Write the learnt channel to this .npz, .mat or .json file."
    );
    private readonly Option<int?> seed = Options.Whole(
        "--seed",
        "Seeds the fit, and the choice of the patterns that it is tested on.",
        int.MinValue,
        int.MaxValue
    );
    private readonly Option<bool> json = Options.Json();

    public static Command Create() => new FitCommand().Build();

    private Command Build()
    {
        var command = new Command("fit", "Learns the channel from measured patterns, and proposes a better one.")
        {
            logs,
        };
        Array.ForEach(
            [.. logOptions.All, columns, objective, weights, noise, snr, predict, channelOut, seed, json],
            command.Options.Add
        );
        command.SetAction(Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        var paths = Options.Files(parsed, logs);
        var reader = logOptions.Reader(parsed);
        var export = parsed.GetValue(channelOut) is { } target ? new ChannelExport(target, paths) : null;
        var files = Array.ConvertAll(paths, TableFile.Open);
        var log = reader.Read(files).WithWeights(parsed.GetValue(weights));
        const string ForRates = "it turns several receivers' levels into rates, and this log has one receiver.";
        logOptions
            .WarnOfIdle(parsed, log, files.All(file => file.Text is null))
            .If(log.Receivers.Count == 1, noise, ForRates)
            .If(log.Receivers.Count == 1 && log.Rows[0].Readings[0].Shape.Length == 1, snr, ForRates);
        var toPredict = parsed.GetValue(predict) is { } other
            ? reader.ReadPatterns(other, log.PhaseBits, log.Elements)
            : null;
        var link = new LinkSettings();
        var noiseDbm = parsed.GetValue(noise) ?? link.NoisePowerDbm;
        var snrDb = parsed.GetValue(snr) ?? link.TransmitPowerDbm - noiseDbm;
        var goal = new Goal(parsed.GetValue(objective) ?? Objective.Maximise, snrDb, PowerAllocation.Equal, noiseDbm);
        var fit = new LogFit(log, parsed.GetValue(columns), goal, parsed.GetValue(seed) ?? 1);
        var report = new FitReport(fit, toPredict) { ChannelFile = parsed.GetValue(channelOut) };
        export?.Write(fit);
        foreach (var warning in report.Warnings)
        {
            Console.Error.WriteLine($"Warning: {warning}");
        }

        Console.Out.WriteLine(parsed.GetValue(json) ? JsonOutput.Serialize(report) : report.Describe());
    }
}
