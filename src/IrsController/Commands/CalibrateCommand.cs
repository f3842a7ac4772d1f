using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Status;
using IrsController.Formats.Calibration;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;
using IrsController.Outputs;

namespace IrsController.Commands;

internal static class CalibrateCommand
{
    private static readonly JsonSerializerOptions ToPaste = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Command Create()
    {
        var readings = Options.Whole(
            "--readings",
            "The most readings to use. By default about five for each element.",
            BenchCalibration.FewestReadings,
            TrainingSettings.MostReadings
        );
        var output = Options.Text("--out", "FILE", "Save the measured states, as a table for Surface:Calibration.");
        var json = Options.Json();
        var command = new Command(
            "calibrate",
            "Measures the bench over the air: the instrument's delay, noise and drift, and the board's states and wiring."
        )
        {
            readings,
            output,
            json,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                var path = parsed.GetValue(output);
                var status = daemon.Status();
                var file = RequireSavable(path, status);
                var report = Measure(daemon, parsed.GetValue(readings), status);
                try
                {
                    Save(report, file);
                }
                finally
                {
                    Console.Out.WriteLine(
                        parsed.GetValue(json) ? JsonOutput.Serialize(report) : Describe(report, path)
                    );
                }
            }
        );
    }

    /// <summary>Before the readings, which may take an hour.</summary>
    private static Output? RequireSavable(string? path, DaemonStatus status)
    {
        if (path is not null && status.Surface.PhaseBits == 1)
        {
            throw new InputException(
                "--out saves the measured states, but at 1 bit there is no table to measure, and a training needs "
                    + "none. Leave --out out."
            );
        }

        return path is null ? null : new(path, "--out", OutputKind.States);
    }

    private static CalibrationReport Measure(DaemonClient daemon, int? readings, DaemonStatus status)
    {
        JsonElement answer = default;
        Terminal.WithProgressAndNote("Calibration", report =>
            answer = daemon.SendWhileBusy("calibrate", new { Readings = readings }, AnswerTime.OfReading(status), now =>
                TrainCommand.Report(now.Calibration.Progress, report)
            )
        );
        return daemon.Parse<CalibrationReport>(answer);
    }

    private static void Save(CalibrationReport report, Output? file)
    {
        if (report.Fault is not null)
        {
            throw new DeviceException($"{report.Findings[0]} Nothing else could be measured.");
        }

        if (file is null)
        {
            return;
        }

        var states = report.States
            ?? throw new DeviceException(
                $"The readings cannot tell what the states do, so {file.Path} was not written. Allow more with --readings."
            );
        file.Write(StateTableWriter.Text(states.Select(state => (state.Magnitude, state.PhaseDeg)), report.Simulated));
        report.Settings["Surface"] ??= new JsonObject();
        report.Settings["Surface"]!["Calibration"] = Path.GetFullPath(file.Path);
    }

    private static string Describe(CalibrationReport report, string? path)
    {
        var wasted = report.WastedReadings > 0 ? $", and {report.WastedReadings} more for the delay," : "";
        string?[] lines =
        [
            .. report.Findings.Select(finding => UserText.Printable(finding, 2000)),
            "",
            $"It took {report.Readings} {(report.Simulated ? "simulated " : "")}readings{wasted} in {report.Seconds:F1} s.",
            report is { StatesDiffer: true, States: not null } && path is null
                ? "'irsctl calibrate --out FILE' saves the states for Surface:Calibration."
                : null,
            report.Settings.Count > 0 ? $"Add these keys to your settings:\n{report.Settings.ToJsonString(ToPaste)}"
            : report.Fault is null && !report.StatesDiffer ? "The settings need no change."
            : null,
        ];
        return string.Join('\n', lines.OfType<string>());
    }
}
