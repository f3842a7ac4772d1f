using System.Diagnostics;
using System.Text;

namespace IrsController.Rigs;

/// <summary>The real program in the middle of a command, for a test to disturb.</summary>
public sealed class RunningCommand : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder errors = new();
    private readonly Thread reader;

    public RunningCommand(params string[] arguments)
    {
        var start = Irsctl.StartInfo(arguments);
        start.RedirectStandardError = true;
        process = Process.Start(start);
        reader = new Thread(Read) { IsBackground = true };
        reader.Start();
    }

    public string Errors
    {
        get
        {
            lock (errors)
            {
                return errors.ToString();
            }
        }
    }

    public void Until(Func<bool> condition) => Wait.Until(condition, () => Errors);

    public void Signal(string name) => Command.Run("sh", "-c", $"kill -{name} {process.Id}");

    public int ExitCode()
    {
        Until(() => process.HasExited && !reader.IsAlive);
        return process.ExitCode;
    }

    public void Dispose()
    {
        process.Kill();
        ExitCode();
        process.Dispose();
    }

    private void Read()
    {
        while (process.StandardError.ReadLine() is { } line)
        {
            lock (errors)
            {
                errors.AppendLine(line);
            }
        }
    }
}
