using System.CommandLine;
using IrsController.Campaigns.Client;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Text;
using IrsController.Learning.Training.Delay;

namespace IrsController.Commands;

internal static class MeasureCommand
{
    public static Command Create()
    {
        var pattern = PatternArgument.Create(ArgumentArity.ZeroOrOne);
        var json = Options.Json();
        var command = new Command(
            "measure",
            "Takes one reading: under the pattern in force, or under PATTERN, which is then held until 'resume'."
        )
        {
            pattern,
            json,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                var body = parsed.GetValue(pattern) is { } typed ? PatternArgument.Body(typed, daemon) : null;
                var route = body is null ? "read" : "measure";
                var reading = new ReceivedReading(
                    daemon.SendWhileBusy(route, body, AnswerTime.OfReading(daemon.Status()))
                );
                if (reading.Delay is { State: DelayState.Unsure } delay)
                {
                    Console.Error.WriteLine(delay.Summary);
                }

                Console.Out.WriteLine(parsed.GetValue(json) ? reading.Json.GetRawText() : Describe(reading));
            }
        );
    }

    private static string Describe(ReceivedReading reading)
    {
        var levels =
            reading.Receivers.Count == 0
                ? Describe(reading.Whole)
                : string.Join(", ", reading.Receivers.Select(part => $"{part.Name}: {Describe(part)}"));
        return UserText.Printable($"{levels}{(reading.Simulated ? " (simulated)" : "")} under ", 2000) + reading.Hex;
    }

    private static string Describe(ReceivedPart part) =>
        part.Response switch
        {
            [var only] => $"{part.LevelDb:F2} dB at {double.RadiansToDegrees(only.Phase):F1} degrees",
            _ => $"{part.LevelDb:F2} {part.Unit}",
        };
}
