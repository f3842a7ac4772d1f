using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Control;
using IrsController.Doctor;

namespace IrsController.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var json = Options.Json();
        var command = new Command(
            "doctor",
            "Checks the settings, the devices and the permissions, and says how to mend each fault."
        )
        {
            json,
        };
        var settings = new SettingsOptions(command);
        command.SetAction(parsed =>
        {
            var (findings, machine, exitCode) = (
                new List<Finding>(),
                new MachineChecks("/", Environment.UserName),
                ExitCode.Success
            );
            findings.AddRange(MachineChecks.Processor(), machine.SerialPorts());
            try
            {
                var source = settings.Source(parsed);
                var devices = Devices.Plan(source.Load(), source.Folder, TimeProvider.System);
                findings.Insert(0, new(Verdict.Ok, "Settings", source.File ?? "none, so the defaults"));
                findings.AddRange(machine.Check(devices.Settings));
                DeviceChecks.Run(devices, findings.Add);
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
                Terminal.PrintTable(
                    findings.Select(finding =>
                        new[]
                        {
                            $"{finding.Verdict}".ToUpperInvariant(),
                            finding.Subject,
                            $"{finding.Detail} {finding.Remedy}".TrimEnd(),
                        }
                    )
                );
            }

            return exitCode;
        });
        return command;
    }
}
