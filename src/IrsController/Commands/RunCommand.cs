using System.CommandLine;
using IrsController.Hosting;

namespace IrsController.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var cycles = Options.Whole(
            "--cycles",
            "Stop after this many patterns have been chosen and confirmed.",
            1,
            int.MaxValue
        );
        var json = Options.Flag("--json", "Print one line of JSON for every cycle.");
        var trace = Options.Flag("--trace", "Show the byte log: all that is sent to and from the devices.");
        var command = new Command(
            "run",
            "Runs the daemon, which drives the surface until you press Ctrl-C. Without settings it simulates one."
        )
        {
            cycles,
            json,
            trace,
        };
        var settings = new SettingsOptions(command);
        command.SetAction(parsed =>
            Daemon.Run(
                settings.Source(parsed),
                new(parsed.GetValue(cycles), parsed.GetValue(json), parsed.GetValue(trace))
            )
        );
        return command;
    }
}
