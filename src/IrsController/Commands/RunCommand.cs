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
        var trace = Options.Flag("--trace", "Log every exchange with the boards and instruments.");
        var command = new Command("run", "Runs the daemon. Without settings it runs the simulation.")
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
