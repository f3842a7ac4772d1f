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
}

/// <summary>Parses the command line, runs the command, and turns errors into messages and exit codes.</summary>
internal static class CommandRunner
{
    public static int Run(RootCommand root, string[] arguments)
    {
        // No response files: an argument that starts with @ is the user's text.
        var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            return Fail($"{parsed.Errors[0].Message} Add --help to see the usage.", ExitCode.BadInput);
        }

        try
        {
            return parsed.Invoke(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (InputException error)
        {
            return Fail(error.Message, ExitCode.BadInput);
        }
        catch (DeviceException error)
        {
            return Fail(error.Message, ExitCode.DeviceUnreachable);
        }
        catch (Exception error)
        {
            return Fail($"this is a bug; please report it with the text below.\n{error}", ExitCode.Bug);
        }
    }

    private static int Fail(string message, int exitCode)
    {
        Console.Error.WriteLine(Logging.WithPriority($"irsctl: {message}", LogEventLevel.Error));
        return exitCode;
    }
}
