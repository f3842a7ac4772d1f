using System.CommandLine;
using IrsController.Beamforming;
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
        var repeats = Options.Whole(
            "--repeats",
            "Take so many readings, and print their mean and spread.",
            1,
            1_000_000
        );
        var json = Options.Json();
        var command = new Command(
            "measure",
            "Takes one reading: under the pattern in force, or under PATTERN, which is then held until 'resume'."
        )
        {
            pattern,
            repeats,
            json,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                var body = parsed.GetValue(pattern) is { } typed ? PatternArgument.Body(typed, daemon) : null;
                var allowed = AnswerTime.OfReading(daemon.Status());
                var reading = new ReceivedReading(
                    daemon.SendWhileBusy(body is null ? "read?prove=now" : "measure?prove=now", body, allowed)
                );
                if (reading.Delay is { State: DelayState.Unsure } delay)
                {
                    Console.Error.WriteLine(delay.Summary);
                }

                if (parsed.GetValue(repeats) is { } count)
                {
                    var levels = Repeat(reading, count, daemon, allowed);
                    Console.Out.WriteLine(
                        parsed.GetValue(json) ? JsonOutput.Serialize(levels) : Describe(reading, levels)
                    );
                    return;
                }

                Console.Out.WriteLine(parsed.GetValue(json) ? reading.Json.GetRawText() : Describe(reading));
            }
        );
    }

    /// <summary>On a loan, so that a daemon which follows or tracks does not move the pattern in between.</summary>
    private static RepeatedLevels Repeat(ReceivedReading first, int count, DaemonClient daemon, TimeSpan allowed)
    {
        RepeatedLevels? levels = null;
        Terminal.WithProgress("Measuring", report => levels = RepeatedLevels.Of(
                first,
                Enumerable
                    .Range(1, count - 1)
                    .Select(done =>
                    {
                        report(done, count);
                        var next = new ReceivedReading(
                            daemon.SendWhileBusy("loan/measure", new { first.PhaseBits, first.Hex }, allowed)
                        );
                        return next.Setup == first.Setup
                            ? next
                            : throw new InputException("The settings changed between the readings. Measure again.");
                    })
            ));
        daemon.Send(HttpMethod.Delete, "loan");
        return levels!;
    }

    private static string Describe(ReceivedReading reading) =>
        Line(
            reading,
            reading.Receivers is []
                ? [Describe(reading.Whole)]
                : reading.Receivers.Select(part => $"{part.Name}: {Describe(part)}")
        );

    private static string Describe(ReceivedReading first, RepeatedLevels levels) =>
        $"Mean of {levels.Repeats} readings: "
        + Line(first, levels.Receivers?.Select(own => $"{own.Name}: {Describe(own)}") ?? [Describe(levels)]);

    private static string Line(ReceivedReading reading, IEnumerable<string> levels) =>
        UserText.Printable($"{string.Join(", ", levels)}{(reading.Simulated ? " (simulated)" : "")} under ", 2000)
        + reading.Hex;

    private static string Describe(RepeatedLevels levels) =>
        $"{levels.MeanDb:F2} {levels.Unit}"
        + (levels.SpreadDb is { } spreadDb ? $" with a standard deviation of {spreadDb:F2} dB" : "");

    private static string Describe(ReceivedPart part) =>
        part.Response switch
        {
            [var only] => $"{part.LevelDb:F2} dB at {double.RadiansToDegrees(only.Phase):F1} degrees",
            _ => $"{part.LevelDb:F2} {part.Unit}",
        };
}
