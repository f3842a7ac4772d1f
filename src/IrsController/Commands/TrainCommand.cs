using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Campaigns.Sweeps;
using IrsController.Control.Settings;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Training;

namespace IrsController.Commands;

internal sealed class TrainCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>How long a device may be away: before the first reading, and once the training is under way.</summary>
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LaterPatience = TimeSpan.FromSeconds(30);

    private readonly Option<int?> readings = Options.Whole(
        "--readings",
        "The most readings that this training may take. By default Training:Readings.",
        TrainingSettings.FewestReadings,
        TrainingSettings.MostReadings
    );
    private readonly Option<double?> tolerance = Options.Number(
        "--tolerance-db",
        "Stop once it expects to be this near the best pattern; 0 uses every reading. By default Training:ToleranceDb.",
        0,
        TrainingSettings.LargestToleranceDb
    );
    private readonly Option<int?> seed = Options.Whole(
        "--seed",
        "Seeds its patterns. By default Training:Seed.",
        int.MinValue,
        int.MaxValue
    );
    private readonly Option<bool> fresh = Options.Flag(
        "--fresh",
        "Begin from a random pattern, without the help of the one in force."
    );
    private readonly Option<string?> output = Options.Text(
        "--out",
        "FILE",
        "Save its readings in this CSV file, which 'fit' and 'plot' read."
    );
    private readonly Option<bool> noWait = Options.Flag("--no-wait", "Return as soon as the training has begun.");
    private readonly Option<bool> json = Options.Json();

    public static Command Create() => new TrainCommand().Build();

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

    /// <param name="onLook">Is called after each look at the status.</param>
    private static TrainingReport WaitForTheEnd(DaemonStatus first, DaemonClient daemon, Action<DaemonStatus> onLook)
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
                throw new DeviceException(
                    $"{fault.TrimEnd('.')}. The daemon goes on trying, and trains once that is mended."
                );
            }

            if (fault is not null && fault != said)
            {
                said = fault;
                Console.Error.WriteLine($"The training waits: {fault}");
            }

            Thread.Sleep(PollInterval);
            var readings = status.Sounder.Readings;
            status = daemon.Status();
            if (status.Training.Request != first.Training.Request)
            {
                throw new DeviceException(
                    "The training was abandoned, because another client began one on other terms."
                );
            }

            onLook(status);
            if (
                status.Sounder.Readings > readings
                || status.Training.Progress is { Computing: true } or { CheckingDelay: true } && fault is null
            )
            {
                patience = new Deadline(LaterPatience);
            }
        }

        return status.Training.LastError is { } error ? throw new InputException(error) : status.Training.Last!;
    }

    private static TrainingReport Follow(DaemonStatus first, DaemonClient daemon, TrainingTable? table)
    {
        using var interruption = table is null ? null : new Interruption();
        TrainingReport? result = null;
        try
        {
            Terminal.WithProgressAndNote("Training", report => result = WaitForTheEnd(first, daemon, status =>
                {
                    Report(status.Training.Progress, report);
                    table?.CatchUp(first.Training.Request);
                    interruption?.ThrowIfHappened();
                }));
            return result!;
        }
        finally
        {
            if (table is not null)
            {
                table.Finish(result);
                var ending = result is null ? ", of a training that has not ended" : "";
                Console.Error.WriteLine($"Saved {table.Rows} readings to {table.Name}{ending}.");
            }
        }
    }

    private Command Build()
    {
        var command = new Command(
            "train",
            "Finds the best pattern again by trying patterns and reading the link. It needs the daemon."
        );
        Array.ForEach<Option>([readings, tolerance, seed, fresh, output, noWait, json], command.Options.Add);
        return command.WithDaemon(Run);
    }

    private void Run(ParseResult parsed, DaemonClient daemon)
    {
        var path = parsed.GetValue(output);
        if (path is not null && parsed.GetValue(noWait))
        {
            throw new InputException("--out saves the readings as they come, so it must wait. Leave --no-wait out.");
        }

        new IdleFlags(parsed).If(
            parsed.GetValue(noWait),
            json,
            "with --no-wait there is no result to print. 'irsctl status --json' has it once the training ends."
        );
        using var table = path is null ? null : new TrainingTable(path, daemon, Console.Error.WriteLine);
        var terms = new TrainingRequest(
            parsed.GetValue(readings),
            parsed.GetValue(tolerance),
            parsed.GetValue(seed),
            parsed.GetValue(fresh),
            Log: table is not null
        );
        var status = daemon.Parse<DaemonStatus>(daemon.Send(HttpMethod.Post, "train", terms));
        if (!parsed.GetValue(noWait))
        {
            var result = Follow(status, daemon, table);
            Console.Out.WriteLine(
                parsed.GetValue(json) ? JsonOutput.Serialize(result) : string.Join('\n', result.Lines())
            );
        }

        if (table?.Displacement is { } displaced)
        {
            throw displaced;
        }
    }
}
