using System.CommandLine;
using IrsController.Campaigns.Client;
using IrsController.Control.Status;
using IrsController.Formats.Text;

namespace IrsController.Commands;

internal enum PatternFormat
{
    Hex,
    Csv,
    Json,
}

internal static class PatternCommand
{
    public static Command Create() =>
        new("pattern", "Reads or sets the running daemon's pattern.")
        {
            Get(),
            Set(),
            Steer(),
            SweepCommand.Create(),
            PlayCommand.Create(),
            WalkCommand.Create(),
            Hold(),
            Resume(),
        };

    public static Command Resume() =>
        new Command(
            "resume",
            "Releases a pattern that was set by hand, so that the daemon chooses the pattern again."
        ).WithDaemon(
            (_, daemon) =>
                Console.Out.WriteLine(
                    $"Mode: {daemon.Parse<DaemonStatus>(daemon.Send(HttpMethod.Post, "resume")).Mode}"
                )
        );

    private static Command Get() =>
        Printing(new("get", "Prints the pattern that the boards have confirmed."), (_, daemon) =>
            daemon.Pattern(HttpMethod.Get, "pattern")
        );

    private static Command Hold() =>
        Printing(new("hold", "Holds the pattern in force until 'resume'."), (_, daemon) =>
            daemon.Pattern(HttpMethod.Post, "hold")
        );

    private static Command Set()
    {
        var pattern = PatternArgument.Create(ArgumentArity.ExactlyOne);
        return Printing(new("set", "Sets a pattern, and holds it until 'resume'.") { pattern }, (parsed, daemon) =>
            daemon.Pattern(HttpMethod.Put, "pattern", PatternArgument.Body(parsed.GetRequiredValue(pattern)!, daemon))
        );
    }

    private static Command Steer()
    {
        var from = Options.From();
        var to = Options.Text(
            "--to",
            BearingText.HelpName,
            "Where the beam goes. With a distance in metres it is focused on that point."
        );
        to.Required = true;
        return Printing(
            new("steer", "Reflects from one direction to another, and holds that pattern.") { from, to },
            (parsed, daemon) =>
                daemon.Pattern(
                    HttpMethod.Post,
                    "steer",
                    new
                    {
                        From = BearingText.Parse(parsed.GetValue(from), "--from"),
                        To = BearingText.Parse(parsed.GetValue(to), "--to"),
                    }
                )
        );
    }

    /// <summary>Each of these prints the pattern that the boards confirmed.</summary>
    private static Command Printing(Command command, Func<ParseResult, DaemonClient, PatternReport> action)
    {
        var format = Options.Choice<PatternFormat>("--format", "How to print the confirmed pattern; Hex by default.");
        var json = Options.Json();
        command.Add(format);
        command.Add(json);
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                new IdleFlags(parsed).If(
                    parsed.GetValue(json) && parsed.GetValue(format) != PatternFormat.Json,
                    format,
                    "--json overrules it. Leave that out."
                );
                var pattern = action(parsed, daemon);
                Console.Out.WriteLine(
                    (parsed.GetValue(json) ? PatternFormat.Json : parsed.GetValue(format)) switch
                    {
                        PatternFormat.Json => JsonOutput.Serialize(pattern),
                        PatternFormat.Csv => string.Join(
                            '\n',
                            pattern.States.Chunk(pattern.Columns).Select(row => string.Join(',', row))
                        ),
                        _ => pattern.Hex,
                    }
                );
            }
        );
    }
}
