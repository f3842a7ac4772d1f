using IrsController.Formats.Text;
using Spectre.Console;

namespace IrsController.Commands;

/// <summary>Tables for standard output, and progress for standard error.</summary>
internal static class Terminal
{
    private static readonly TimeSpan PlainProgressInterval = TimeSpan.FromSeconds(5);

    public static void PrintTable(IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, cell => UserText.Printable(cell, 2000))).ToArray();
        if (Console.IsOutputRedirected)
        {
            // A script wants each row on one line.
            var widths = cells[0].Select((_, column) => cells.Max(row => row[column].Length) + 2).ToArray();
            Array.ForEach(cells, row =>
                Console.Out.WriteLine(string.Concat(row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd())
            );
            return;
        }

        var grid = new Grid().AddColumns([
            .. cells[0].Select((_, column) => new GridColumn { NoWrap = column < cells[0].Length - 1 }),
        ]);

        // Text, not markup: a device's name may hold brackets.
        Array.ForEach(cells, row =>
            grid.AddRow([
                .. row.Select(
                    (cell, column) => new Text(cell, column == 0 ? new Style(decoration: Decoration.Bold) : Style.Plain)
                ),
            ])
        );
        AnsiConsole.Write(grid);
    }

    /// <param name="work">Is given a way to report how many steps of how many are done; any thread may use it.</param>
    public static void WithProgress(string title, Action<Action<int, int>> work) =>
        WithProgressAndNote(title, report => work((done, total) => report(done, total, null)));

    /// <summary>The same, with a word on what is being done at the moment.</summary>
    public static void WithProgressAndNote(string title, Action<Action<int, int, string?>> work)
    {
        if (Console.IsErrorRedirected)
        {
            var gate = new Lock();
            var last = TimeProvider.System.GetTimestamp();
            work(
                (done, total, note) =>
                {
                    lock (gate)
                    {
                        if (total > 0 && TimeProvider.System.GetElapsedTime(last) >= PlainProgressInterval)
                        {
                            last = TimeProvider.System.GetTimestamp();
                            Console.Error.WriteLine($"{title}: {done} of {total}{Aside(note)}");
                        }
                    }
                }
            );
            return;
        }

        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(Console.Error) })
            .Progress()
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(context =>
            {
                var task = context.AddTask(title);
                work(
                    (done, total, note) =>
                    {
                        task.Description = title + Aside(note);
                        task.MaxValue = Math.Max(1, total);
                        task.Value = done;
                    }
                );
                task.Value = task.MaxValue;
            });
    }

    private static string Aside(string? note) => note is null ? "" : $" ({note})";
}
