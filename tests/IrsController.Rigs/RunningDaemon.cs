using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace IrsController.Rigs;

public sealed record Answer(HttpStatusCode Code, string Text, string ContentType)
{
    public JsonNode Json => JsonNode.Parse(Text);

    public string Detail => (string)Json["detail"];
}

/// <summary>The real program as a daemon, with its own settings file, state folder and port.</summary>
public sealed class RunningDaemon : IDisposable
{
    private const int KeptLines = 20_000;
    private const string UrlLine = "Dashboard and API: ";

    private readonly ConcurrentQueue<string> output = new(),
        log = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.HangLimit };
    private readonly Thread[] readers;

    /// <param name="settings">Each is Section:Key=value.</param>
    public RunningDaemon(
        ScratchFolder folder,
        IEnumerable<string> settings = null,
        Action<ProcessStartInfo> prepare = null,
        bool json = true
    )
    {
        SettingsFile = File.Exists(folder.PathOf("appsettings.json"))
            ? folder.PathOf("appsettings.json")
            : folder.Write("appsettings.json", "{}");
        string[] all = ["Http:Url=http://127.0.0.1:0", "State:Directory=state", .. settings ?? []];
        var start = Irsctl.StartInfo([
            "run",
            "--config",
            SettingsFile,
            .. json ? ["--json"] : (string[])[],
            .. all.SelectMany(setting => new[] { "--set", setting }),
        ]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        prepare?.Invoke(start);
        Process = Process.Start(start);
        readers = [Follow(Process.StandardOutput, output), Follow(Process.StandardError, log)];
    }

    public Process Process { get; }

    public string SettingsFile { get; }

    public string Log => string.Join('\n', log);

    public IReadOnlyList<string> OutputLines => [.. output];

    public IReadOnlyList<JsonNode> Cycles => [.. output.Select(line => JsonNode.Parse(line))];

    /// <summary>From the log, unless it is given.</summary>
    public string Url
    {
        get => field ??= LogLine(UrlLine).Split(UrlLine)[1];
        init;
    }

    public JsonNode Status => Send("GET", "/api/v1/status").Json;

    public string LogLine(string part)
    {
        Until(() => Log.Contains(part, StringComparison.Ordinal));
        return log.First(line => line.Contains(part, StringComparison.Ordinal));
    }

    public int CountInLog(string part) => log.Count(line => line.Contains(part, StringComparison.Ordinal));

    public JsonNode Cycle(int number)
    {
        Until(() => output.Count >= number);
        return JsonNode.Parse(output.ElementAt(number - 1));
    }

    public JsonNode StatusOnce(Func<JsonNode, bool> condition)
    {
        JsonNode status = null;
        Wait.Until(() => condition(status = Status), () => $"{status}\n{Log}");
        return status;
    }

    public JsonNode Healthy() => StatusOnce(status => (bool)status["healthy"]);

    public void Until(Func<bool> condition) =>
        Wait.Until(
            () =>
                condition()
                || (
                    readers.All(reader => !reader.IsAlive) && !condition()
                        ? throw new InvalidOperationException($"The daemon has ended.\n{Log}")
                        : false
                ),
            () => Log
        );

    /// <param name="body">Bytes or text as they are; anything else as JSON.</param>
    public Answer Send(string method, string path, object body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), Url + path)
        {
            Content = body switch
            {
                null => null,
                byte[] bytes => new ByteArrayContent(bytes),
                string text => new StringContent(text),
                _ => new StringContent(JsonSerializer.Serialize(body)),
            },
        };
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using var response = http.Send(request);
        using var reader = new StreamReader(response.Content.ReadAsStream());
        return new(response.StatusCode, reader.ReadToEnd(), response.Content.Headers.ContentType?.MediaType);
    }

    public Answer SetPattern(byte[] states) =>
        Send("PUT", "/api/v1/pattern", new { states = states.Select(state => (int)state) });

    /// <summary>Runs a client command against this daemon.</summary>
    public CommandResult Ask(params string[] arguments) => Irsctl.Run([.. arguments, "--url", Url]);

    public void Save(string settings) => File.WriteAllText(SettingsFile, settings);

    public void Signal(string name) => Command.Run("sh", "-c", $"kill -{name} {Process.Id}");

    public int Stop(string signal = "TERM")
    {
        Rig.RequireLinux();
        Signal(signal);
        return ExitCode();
    }

    public int ExitCode()
    {
        Wait.Until(() => Process.HasExited && readers.All(reader => !reader.IsAlive), () => Log);
        return Process.ExitCode;
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        ExitCode();
        Process.Dispose();
        http.Dispose();
    }

    private static Thread Follow(StreamReader reader, ConcurrentQueue<string> lines)
    {
        var thread = new Thread(() =>
        {
            while (reader.ReadLine() is { } line)
            {
                lines.Enqueue(line);
                _ = lines.Count > KeptLines && lines.TryDequeue(out _);
            }
        })
        {
            IsBackground = true,
        };
        thread.Start();
        return thread;
    }
}
