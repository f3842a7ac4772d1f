using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Control;
using IrsController.IO;

namespace IrsController.Commands;

internal static class TrainCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public static Command Create()
    {
        var (noWait, json) = (Options.Flag("--no-wait", "Return as soon as the training has begun."), Options.Json());
        return new Command("train", "Has the running daemon learn the channel again, and waits for the result.")
        {
            noWait,
            json,
        }.WithDaemon(
            (parsed, daemon) =>
            {
                var status = daemon.Parse<DaemonStatus>(daemon.Send(HttpMethod.Post, "train"));
                if (parsed.GetValue(noWait))
                {
                    return;
                }

                var (ended, said) = (status.Training.Ended, (string?)null);
                Terminal.WithProgress("Training", report =>
                {
                    for (; status.Training.Ended == ended; status = daemon.Status())
                    {
                        if (status.Mode is Mode.Manual or Mode.Tracking)
                        {
                            throw new DeviceException(
                                "The training was abandoned, because a pattern was set by hand or the settings changed."
                            );
                        }

                        if (
                            (
                                status.Surface.Fault
                                ?? (status.Sounder.State == SounderState.Failed ? status.Sounder.LastError : null)
                            )
                                is { } fault
                            && fault != said
                        )
                        {
                            Console.Error.WriteLine($"The training waits: {said = fault}");
                        }

                        report(status.Training.Progress?.Readings ?? 0, status.Training.Progress?.PlannedReadings ?? 1);
                        Thread.Sleep(PollInterval);
                    }
                });
                var result = status.Training.LastError is { } error
                    ? throw new InputException(error)
                    : status.Training.Last!;
                Console.Out.WriteLine(parsed.GetValue(json) ? JsonOutput.Serialize(result) : result.Summary());
            }
        );
    }
}
