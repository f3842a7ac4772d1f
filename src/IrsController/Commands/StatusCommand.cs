using System.CommandLine;
using IrsController.Control;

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
        var (surface, sounder, training) = (status.Surface, status.Sounder, status.Training);
        (string Name, string? Text)[] rows =
        [
            ("Mode", $"{status.Mode}{(status.Simulated ? ", SIMULATED" : "")}"),
            ("Health", problems is [] ? "healthy" : string.Join(' ', problems)),
            (
                "Surface",
                surface.Elements is null
                    ? "size not known yet"
                    : $"{surface.Elements} elements of {surface.PhaseBits} bit(s) in {surface.Columns} columns, pattern {(surface.Confirmed ? "confirmed" : "NOT confirmed")}"
            ),
            .. surface.Boards.Select(board =>
                (
                    $"Board {board.Name}",
                    (string?)
                        $"{board.Identity ?? $"{board.Driver}"}: {(board.Connected ? "connected" : "NOT connected")}{LastError(board.LastError)}"
                )
            ),
            (
                "Sounder",
                $"{sounder.Identity} ({sounder.Measures}): {$"{sounder.State}".ToLowerInvariant()}, {sounder.RejectedEstimates} rejected, {sounder.DroppedFrames} dropped{LastError(sounder.LastError)}"
            ),
            ("Link", status.Link is null ? "not known for this pattern" : StatusText.Link(status.Link)),
            (
                "Solver",
                $"{status.Settings.Solver.Algorithm}, {status.Cycles} cycles{(status.SolveMicroseconds is { } solve ? $", last solved in {StatusText.Duration(solve)}" : "")}"
            ),
            (
                "Training",
                training.Progress is { } progress
                    ? StatusText.Progress(progress)
                    : training.LastError ?? training.Last?.Summary()
            ),
            ("Recording", status.Recording.Error ?? status.Recording.File),
            ("Settings", status.SettingsError is null ? null : $"the last save was refused. {status.SettingsError}"),
        ];
        return rows.Where(row => row.Text is not null).Select(row => new[] { row.Name, row.Text! });

        static string LastError(string? error) => error is null ? "" : $". Last error: {error}";
    }
}
