using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Commands;

internal static class TrainCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>How long a device may be away: before the first reading, and once the training is under way.</summary>
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LaterPatience = TimeSpan.FromSeconds(30);

    public static Command Create()
    {
        var noWait = Options.Flag("--no-wait", "Return as soon as the training has begun.");
        var json = Options.Json();
        var command = new Command("train", "Has the running daemon learn the channel again, and waits for the result.")
        {
            noWait,
            json,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                new IdleFlags(parsed).If(
                    parsed.GetValue(noWait),
                    json,
                    "with --no-wait there is no result to print. 'irsctl status --json' has it once the training ends."
                );
                var status = daemon.Parse<DaemonStatus>(daemon.Send(HttpMethod.Post, "train"));
                if (parsed.GetValue(noWait))
                {
                    return;
                }

                Terminal.WithProgressAndNote("Training", report => status = WaitForTheEnd(status, daemon, report));
                var result = status.Training.LastError is { } error
                    ? throw new InputException(error)
                    : status.Training.Last!;
                Console.Out.WriteLine(parsed.GetValue(json) ? JsonOutput.Serialize(result) : result.Summary());
            }
        );
    }

    public static void Report(TrainingProgress? progress, Action<int, int, string?> report) =>
        report(
            progress?.Readings ?? 0,
            progress?.PlannedReadings ?? 1,
            progress switch
            {
                { CheckingDelay: true } => "measuring the instrument's delay",
                { Computing: true } => "computing",
                _ => null,
            }
        );

    private static DaemonStatus WaitForTheEnd(DaemonStatus first, DaemonClient daemon, Action<int, int, string?> report)
    {
        var patience = new Deadline(FirstPatience);
        string? said = null;
        var status = first;
        while (status.Training.Ended == first.Training.Ended)
        {
            if (status.Mode is not (Mode.Starting or Mode.Training))
            {
                throw new DeviceException(
                    "The training was abandoned, because a pattern was set by hand or the settings changed."
                );
            }

            var fault = status.Surface.Fault
                ?? (status.Sounder.State == SounderState.Failed ? status.Sounder.LastError : null);
            if (fault is not null && patience.HasPassed)
            {
                throw new DeviceException($"{fault} The daemon goes on trying, and trains once that is mended.");
            }

            if (fault is not null && fault != said)
            {
                said = fault;
                Console.Error.WriteLine($"The training waits: {fault}");
            }

            Report(status.Training.Progress, report);
            Thread.Sleep(PollInterval);
            var readings = status.Sounder.Readings;
            status = daemon.Status();
            if (
                status.Sounder.Readings > readings
                || status.Training.Progress is { Computing: true } or { CheckingDelay: true } && fault is null
            )
            {
                patience = new Deadline(LaterPatience);
            }
        }

        return status;
    }
}
