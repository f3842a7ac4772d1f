using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Hosting;
using IrsController.IO;
using Serilog.Events;

namespace IrsController.Commands;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Bug = 1;
    public const int BadInput = 2;
    public const int DeviceUnreachable = 3;
    public const int Interrupted = 4;
}

/// <summary>Parses the command line, runs the command, and turns errors into messages and exit codes.</summary>
internal static class CommandRunner
{
    public static int Run(RootCommand root, string[] arguments)
    {
        using var encoding = new Utf8Output();
        GuardedOutput.Install();

        try
        {
            // No response files: an argument that starts with @ is the user's text.
            var parsed = root.Parse(
                CommandNames.Resolve(root, arguments),
                new ParserConfiguration { ResponseFileTokenReplacer = null }
            );
            if (parsed.Errors is [var first, ..])
            {
                throw new InputException($"{first.Message} Add --help to see the usage.");
            }

            return parsed.Invoke(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (Exception error)
        {
            return error switch
            {
                InputException => Fail(error.Message, ExitCode.BadInput),
                DeviceException => Fail(error.Message, ExitCode.DeviceUnreachable),
                InterruptedException => Fail(error.Message, ExitCode.Interrupted),
                OutOfMemoryException => Fail(
                    "This needs more memory than there is. Use a smaller input, or a larger machine.",
                    ExitCode.BadInput
                ),
                _ => Fail($"this is a bug; please report it with the text below.\n{error}", ExitCode.Bug),
            };
        }
    }

    private static int Fail(string message, int exitCode)
    {
        SaveForCaller(message);

        // Through a queue, so that a stuck or full standard error cannot keep the program from ending with its code.
        var errors = Logging.OpenQueue();
        errors.Add(Logging.WithPriority($"irsctl: {message}", LogEventLevel.Error));
        errors.Drain(TimeSpan.FromSeconds(2));
        return exitCode;
    }

    /// <summary>A program that runs irsctl need not pick the error out of what else goes to standard error.</summary>
    private static void SaveForCaller(string message)
    {
        if (Environment.GetEnvironmentVariable("IRSCTL_ERROR_FILE") is not { Length: > 0 } path)
        {
            return;
        }

        try
        {
            OutputFile.WriteAtomically(path, message);
        }
        catch (InputException)
        {
            // Standard error and the exit code still tell.
        }
    }
}
