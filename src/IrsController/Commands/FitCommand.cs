using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Fitting;

namespace IrsController.Commands;

internal static class FitCommand
{
    public static Command Create()
    {
        var log = new Argument<string>("LOG") { Description = "A table of patterns and readings, or a recording." };
        var bits = Options.Whole(
            "--bits",
            "Bits per element. By default what the file says, else 1.",
            1,
            Limits.MaxPhaseBits
        );
        var elements = Options.Whole(
            "--elements",
            "The number of elements, where padded hex or bare digits leave it open.",
            1,
            Limits.MaxElements
        );
        var predict = Options.Text("--predict", "LOG2", "Predict the level of each pattern in this file.");
        var pattern = Options.Text("--pattern-column", "NAME", "The column of patterns.");
        var power = Options.Text("--power-column", "NAME", "The column of powers, in dBm.");
        var real = Options.Text("--real-column", "NAME", "The column of real parts.");
        var imaginary = Options.Text("--imaginary-column", "NAME", "The column of imaginary parts.");
        var seed = Options.Whole("--seed", "Seeds the choice of held-out rows.", int.MinValue, int.MaxValue);
        var json = Options.Json();
        var command = new Command("fit", "Learns the channel from measured patterns, and proposes a better one.")
        {
            log,
            bits,
            elements,
            predict,
            pattern,
            power,
            real,
            imaginary,
            seed,
            json,
        };
        command.SetAction(parsed =>
        {
            var (path, columns) = (
                parsed.GetRequiredValue(log),
                new LogColumns(
                    parsed.GetValue(pattern),
                    parsed.GetValue(power),
                    parsed.GetValue(real),
                    parsed.GetValue(imaginary)
                )
            );
            var measured = MeasurementLog.Read(path, columns, needsReadings: true);
            var toPredict = parsed.GetValue(predict) is { } other
                ? MeasurementLog.Read(other, columns, needsReadings: false)
                : null;
            var report = FitReport.Learn(
                measured,
                path,
                parsed.GetValue(bits),
                parsed.GetValue(elements),
                toPredict,
                parsed.GetValue(seed) ?? 1
            );
            foreach (var warning in report.Warnings)
            {
                Console.Error.WriteLine($"Warning: {warning}");
            }

            Console.Out.WriteLine(parsed.GetValue(json) ? JsonOutput.Serialize(report) : report.Describe());
        });
        return command;
    }
}
