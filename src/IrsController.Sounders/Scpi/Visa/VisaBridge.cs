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
internal sealed class VisaBridge(InstrumentAddress address, SourceSettings settings, string folder) : IDisposable
{
    /// <summary>PyVISA gets this long past a time-out to report it. pyvisa-py allows the network one second.</summary>
    private const int GraceMs = 2000;

    private const string Packages = "\"pyvisa-py[usb,serial]>=0.8\"";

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
        Name = $"PyVISA for {address}",
        Log = new($"PyVISA for {address}", TimeProvider.System),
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

    private string FoundPython => ProgramSearch.Find(plan.Command, folder) ?? plan.Command;

    /// <summary>Debian, among others, refuses to let pip install into the system's Python.</summary>
    private string Install(string python)
    {
        var environment = Path.GetFullPath(Path.Combine(folder, "venv"));
        var own = Path.Combine(environment, OperatingSystem.IsWindows() ? @"Scripts\python.exe" : "bin/python");
        return $"make a virtual environment with '{python} -m venv {environment}', run '{own} -m pip install "
            + $"{Packages}', and set {PythonKey} to {own}";
    }

    /// <summary>On top of the exchanges: the start, an opening, a hang, a closing and the stop.</summary>
    public static int LongestOverheadMs(SourceSettings settings) =>
        settings.StartTimeoutMs + 3 * (settings.TimeoutMs + GraceMs) + (int)ScriptProcess.LongestStop.TotalMilliseconds;

    public IByteLink Open(CancellationToken cancellation)
    {
        script ??= Start();
        var connectMs = (int)TcpLink.ConnectTimeout.TotalMilliseconds;
        var opened = Ask(
            new
            {
                Do = "open",
                address.Name,
                connectMs,
                settings.TimeoutMs,
                BaudRate = settings.GivenBaudRate ?? 0,
            },
            cancellation
        ) ?? throw Failure("it does not answer");
        script.TimeoutMs = Math.Max(settings.TimeoutMs, (int)(opened["timeoutMs"]?.GetDouble() ?? 0)) + GraceMs;
        return new TracedLink(new VisaLink(this), address.Name);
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
        return Enum.Parse<Fault>($"{fault}") switch
        {
            Fault.Timeout => null,
            Fault.NoPyVisa => throw new DeviceException(
                $"{address} needs PyVISA, which {FoundPython} cannot import ({detail}). To install it, "
                    + $"{Install(FoundPython)}."
            ),
            Fault.NoBackend => throw new DeviceException(
                $"{address}: PyVISA in {FoundPython} finds no VISA library ({detail}). Install the maker's, or "
                    + $"{Install(FoundPython)}."
            ),
            _ => throw Failure(detail),
        };
    }

    public DeviceException Failure(string cause) =>
        new(
            $"{address}: PyVISA cannot reach the instrument ({cause}). Check {settings.Section()}:Address, and that "
                + $"the instrument is on.{address.Pitfall} If {FoundPython} lacks a package for this kind of "
                + $"connection, install {Packages} as docs/sounders.md shows."
        );

    public void Dispose()
    {
        script?.Dispose();
        script = null;
    }

    private static string PythonOf(SourceSettings settings) =>
        string.IsNullOrWhiteSpace(settings.Python) ? "python3" : settings.Python;

    /// <summary>As one line, since the launcher of pyenv-win cuts an argument at its first line break.</summary>
    private static string ReadSource()
    {
        using var reader = new StreamReader(typeof(VisaBridge).Assembly.GetManifestResourceStream("visa_bridge.py")!);
        var encoded = Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes(reader.ReadToEnd()));
        return $"import binascii; exec(binascii.a2b_base64('{encoded}'))";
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
                $"{address} needs Python with PyVISA, but '{plan.Command}' cannot be started. Set {PythonKey} to the "
                    + $"full path of your Python. Or install Python 3, {Install("python3")}.",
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
                    ? $"{address}: PyVISA did not return in time, and was stopped. Check the instrument and its cable. "
                        + $"If it is only slow, raise {plan.Section}:TimeoutMs, or StartTimeoutMs for its start."
                    : $"{error.Message} Check that {PythonKey} ({plan.Command}) is a working Python 3.",
                error
            );
        }
    }
}
