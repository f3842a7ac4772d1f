using System.Diagnostics;

namespace IrsController.Rigs;

public sealed record CommandResult(int ExitCode, string Output, string Errors)
{
    /// <summary>The output of a command that has to succeed.</summary>
    public string Succeeded() =>
        ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit code {ExitCode}:\n{Output}\n{Errors}");
}

/// <summary>Runs a program to its end.</summary>
public static class Command
{
    private static readonly TimeSpan HangLimit = TimeSpan.FromMinutes(5);

    public static CommandResult Run(string program, params string[] arguments) =>
        Run(new ProcessStartInfo(program, arguments));

    public static CommandResult Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start);
        var output = ReadOnOwnThread(process.StandardOutput);
        var errors = ReadOnOwnThread(process.StandardError);
        if (!process.WaitForExit(HangLimit))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{start.FileName} hung. It said: {errors.Result}");
        }

        return new CommandResult(process.ExitCode, output.Result, errors.Result);
    }

    // Tests block pool threads, and a starved pool would leave the pipes unread.
    private static Task<string> ReadOnOwnThread(StreamReader reader) =>
        Task.Factory.StartNew(
            reader.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}
