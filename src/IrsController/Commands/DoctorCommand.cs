using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Doctor;
using IrsController.Formats.Text;
using IrsController.Settings;

namespace IrsController.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var json = Options.Json();
        var trace = Options.Flag("--trace", "Show every exchange with the boards and instruments, on standard error.");
        var command = new Command(
            "doctor",
            "Checks the settings, the devices and the permissions, and says how to mend each fault."
        )
        {
            json,
            trace,
        };
        var settings = new SettingsOptions(command);
        command.SetAction(parsed =>
        {
            var machine = new MachineChecks("/", Environment.UserName);
            List<Finding> findings = [MachineChecks.Processor(), machine.SerialPorts()];
            int exitCode;
            try
            {
                var source = settings.Source(parsed);
                var text = source.ReadText();
                var devices = Devices.Plan(source.Parse(text), source.Folder, TimeProvider.System);
                var state = new StateFolder(devices.Settings, source.Place, Environment.UserName);
                findings.InsertRange(0, OfSettings(source, text, devices));
                findings.Add(state.CheckWritable());
                findings.AddRange(machine.Check(devices.Settings, devices.Surface.Tiles.Select(tile => tile.Plan)));
                using var log = new DeviceLog(devices.Settings, parsed.GetValue(trace));
                DeviceChecks.Run(devices, state, findings.AddRange);
                exitCode = findings.Any(finding => finding.Verdict == Verdict.Fault)
                    ? ExitCode.DeviceUnreachable
                    : ExitCode.Success;
            }
            catch (InputException error)
            {
                findings.Add(new(Verdict.Fault, "Settings", error.Message));
                exitCode = ExitCode.BadInput;
            }

            if (parsed.GetValue(json))
            {
                JsonOutput.Print(new { Findings = findings });
            }
            else
            {
                Terminal.PrintTable(findings.Select(Row));
            }

            return exitCode;
        });
        return command;
    }

    private static IEnumerable<Finding> OfSettings(SettingsSource source, string text, Devices devices)
    {
        yield return source.File is { } file
            ? new(Verdict.Ok, "Settings", file)
            : new(Verdict.Warning, "Settings", SettingsSource.NoFileWarning);
        var idle = IdleKeys.Find(source, text);
        foreach (var warning in idle.Warnings.Concat(devices.Surface.Model?.Table.Warnings ?? []))
        {
            yield return new(Verdict.Warning, "Settings", warning);
        }

        if (idle.Kept is not null)
        {
            yield return new(Verdict.Ok, "Settings", idle.Kept);
        }
    }

    private static string[] Row(Finding finding) =>
        [$"{finding.Verdict}".ToUpperInvariant(), finding.Subject, $"{finding.Detail} {finding.Remedy}".TrimEnd()];
}
