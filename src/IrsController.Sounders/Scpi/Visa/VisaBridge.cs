using System.Text.Json;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.IO.Scripts;

namespace IrsController.Sounders.Scpi.Visa;

/// <summary>
/// The user's PyVISA, in a process that can be ended if it hangs. That outlives a session with the instrument, since
/// Python is slow to start.
/// </summary>
internal sealed class VisaBridge(string name, SourceSettings settings, string folder) : IDisposable
{
    /// <summary>PyVISA gets this long past a time-out to report it. pyvisa-py allows the network one second.</summary>
    private const int GraceMs = 2000;

    private static readonly string Source = ReadSource();

    private readonly ScriptPlan plan = new(
        PythonOf(settings),
        ["-c", Source],
        folder,
        settings.Section(),
        settings.TimeoutMs + GraceMs,
        settings.StartTimeoutMs
    )
    {
        Name = $"PyVISA for {name}",
        Log = new($"PyVISA for {name}", TimeProvider.System),
        TracesLines = false,
    };
    private RunningScript? script;

    private enum Fault
    {
        NoPyVisa,
        NoBackend,
        Timeout,
        Failed,
    }

    public bool IsRunning => script is not null;

    private string PythonKey => $"{settings.Section()}:Python";

    /// <summary>On top of the exchanges: the start, an opening, a hang, a closing and the stop.</summary>
    public static int LongestOverheadMs(SourceSettings settings) =>
        settings.StartTimeoutMs + 3 * (settings.TimeoutMs + GraceMs) + (int)ScriptProcess.LongestStop.TotalMilliseconds;

    public IByteLink Open(CancellationToken cancellation)
    {
        script ??= Start();
        var connectMs = (int)TcpLink.ConnectTimeout.TotalMilliseconds;
        _ = Ask(
            new
            {
                Do = "open",
                name,
                connectMs,
                settings.TimeoutMs,
                BaudRate = settings.GivenBaudRate ?? 0,
            },
            cancellation
        ) ?? throw Failure("it does not answer");
        return new TracedLink(new VisaLink(this), name);
    }

    /// <summary>Null if PyVISA reports a time-out.</summary>
    public ScriptAnswer? Ask(object request, CancellationToken cancellation)
    {
        var answer = Exchange($", {JsonSerializer.Serialize(request, JsonSerializerOptions.Web)[1..^1]}", cancellation);
        if (answer["fault"] is not { } fault)
        {
            return answer;
        }

        var detail = UserText.Printable($"{answer["detail"]}", 300).TrimEnd('.');
        var install = $"Run '{plan.Command} -m pip install pyvisa pyvisa-py'";
        return Enum.Parse<Fault>($"{fault}") switch
        {
            Fault.Timeout => null,
            Fault.NoPyVisa => throw new DeviceException(
                $"{name} needs PyVISA, which {plan.Command} cannot import ({detail}). {install}, or set {PythonKey} "
                    + "to a Python that has it."
            ),
            Fault.NoBackend => throw new DeviceException(
                $"{name}: PyVISA finds no VISA library ({detail}). {install}, or install the maker's VISA library."
            ),
            _ => throw Failure(detail),
        };
    }

    public DeviceException Failure(string cause) =>
        new(
            $"{name}: PyVISA cannot reach the instrument ({cause}). Check {settings.Section()}:Address, that the "
                + "instrument is on, and that 'pyvisa-info' lists this kind of connection as available."
        );

    public void Dispose()
    {
        script?.Dispose();
        script = null;
    }

    private static string PythonOf(SourceSettings settings) =>
        string.IsNullOrWhiteSpace(settings.Python) ? "python3" : settings.Python;

    private static string ReadSource()
    {
        using var reader = new StreamReader(typeof(VisaBridge).Assembly.GetManifestResourceStream("visa_bridge.py")!);
        return reader.ReadToEnd();
    }

    private RunningScript Start()
    {
        try
        {
            return new(plan);
        }
        catch (DeviceException error)
        {
            throw new DeviceException(
                $"{name} needs Python with PyVISA, but '{plan.Command}' cannot be started. Install Python 3 and run "
                    + $"'pip install pyvisa pyvisa-py', or set {PythonKey} to the full path of your Python.",
                error
            );
        }
    }

    private ScriptAnswer Exchange(string fields, CancellationToken cancellation)
    {
        var running = script ?? throw Failure("the connection was lost");
        try
        {
            return running.Ask(fields, "\"ok\": true", cancellation);
        }
        catch (DeviceException error)
        {
            var hangs = running.IsUsable;
            Dispose();
            throw new DeviceException(
                hangs
                    ? $"{name}: PyVISA did not return in time, and was stopped. Check the instrument and its cable. "
                        + $"If it is only slow, raise {plan.Section}:TimeoutMs, or StartTimeoutMs for its start."
                    : $"{error.Message} Check that {PythonKey} ({plan.Command}) is a working Python 3.",
                error
            );
        }
    }
}
