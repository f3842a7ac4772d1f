using System.CommandLine;
using IrsController.Beamforming.Objectives;
using IrsController.Control.Status;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;
using IrsController.Surfaces;

namespace IrsController.Commands;

internal static class StatusCommand
{
    public static Command Create()
    {
        var json = Options.Json();
        return new Command("status", "Shows what the running daemon is doing.") { json }.WithDaemon(
            (parsed, daemon) =>
            {
                var answer = daemon.StatusJson();
                if (parsed.GetValue(json))
                {
                    Console.Out.WriteLine(answer.GetRawText());
                    return;
                }

                Terminal.PrintTable(
                    Rows(
                        daemon.Parse<DaemonStatus>(answer),
                        [.. answer.GetProperty("problems").EnumerateArray().Select(problem => problem.ToString())]
                    )
                );
            }
        );
    }

    private static IEnumerable<string[]> Rows(DaemonStatus status, string[] problems)
    {
        var training = status.Training;
        var measures = status.Sounder.State != SounderState.Absent;
        (string Name, string? Text)[] rows =
        [
            ("Mode", $"{status.Mode}{(status.Simulated ? ", SIMULATED" : "")}"),
            ("Health", problems is [] ? "healthy" : string.Join(' ', problems)),
            ("Surface", Describe(status.Surface)),
            .. status.Surface.Boards.Select(board => ($"Board {board.Name}", (string?)Describe(board))),
            ("Sounder", measures ? Describe(status.Sounder) : status.Sounder.Identity),
            .. status.Sounder.Receivers.Select(each => ($"Receiver {each.Name}", (string?)Describe(each))),
            .. status.Sounder.Notes.Select(note => ("Note", (string?)note)),
            ("Delay", status.Sounder.Delay?.Summary),
            (
                "Link",
                status.ShownLink is { } link ? StatusText.Link(link) + StatusText.Age(status, link)
                : measures ? "not known for this pattern"
                : null
            ),
            ("Solver", measures ? DescribeSolver(status) : null),
            (
                "Training",
                training.Progress is { } progress
                    ? StatusText.Progress(progress)
                    : training.LastError ?? training.Last?.Summary
            ),
            ("Calibration", status.Calibration.Progress is { } calibrating ? StatusText.Progress(calibrating) : null),
            ("Recording", status.Recording.Error ?? status.Recording.File),
            ("Saving", status.StateError),
            ("Output", Describe(status.Output)),
            ("Settings", status.SettingsError is null ? null : $"the last save was refused. {status.SettingsError}"),
        ];
        return rows.Where(row => row.Text is not null).Select(row => new[] { row.Name, row.Text! });
    }

    private static string Describe(SurfaceStatus surface) =>
        surface.Elements is null
            ? "size not known yet"
            : $"{surface.Elements} elements of {surface.PhaseBits} bit(s) in {surface.Columns} columns, "
                + $"pattern {(surface.Confirmed ? "confirmed" : "NOT confirmed")}";

    private static string Describe(BoardStatus board)
    {
        var confirmedBy = board.ConfirmedBy switch
        {
            Confirmation.Script => ", confirmed by its script",
            Confirmation.Latch => ", write-only, so confirmed means latched",
            _ => "",
        };
        var state = board.Connected ? $"connected{confirmedBy}" : "NOT connected";
        return $"{board.Identity ?? $"{board.Driver}"}: {state}{LastError(board.LastError)}";
    }

    private static string Describe(SounderStatus sounder) =>
        $"{sounder.Identity} ({sounder.Measures}): {$"{sounder.State}".ToLowerInvariant()}, "
        + $"{sounder.RejectedEstimates} rejected, {sounder.DroppedFrames} dropped"
        + LastError(sounder.State == SounderState.Failed ? sounder.LastError : null);

    private static string Describe(ReceiverStatus receiver)
    {
        var state = $"{receiver.State}".ToLowerInvariant();
        return $"{receiver.Identity} ({receiver.Measures}, weight {receiver.Weight}): {state}"
            + LastError(receiver.State == ReceiverState.Failed ? receiver.LastError : null);
    }

    private static string? Describe(OutputStatus output) =>
        output is { DroppedLines: 0, DroppedLogLines: 0 }
            ? null
            : $"{output.DroppedLines} lines of standard output and {output.DroppedLogLines} of the log were dropped"
                + LastError(output.Error);

    private static string DescribeSolver(DaemonStatus status)
    {
        var algorithm =
            status.Sounder.Measures == Measures.Channel
                ? status.Algorithm ?? $"{status.Settings.Solver.Algorithm}"
                : "from readings";
        var objective = status.Settings.Solver.Objective is not Objective.Maximise and var other ? $" for {other}" : "";
        var solveTime = status.SolveMicroseconds is { } time ? $", last solved in {StatusText.Duration(time)}" : "";
        return $"{algorithm}{objective}, {status.Cycles} cycles{solveTime}";
    }

    private static string LastError(string? error) => error is null ? "" : $". Last error: {error}";
}
