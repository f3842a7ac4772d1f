using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Rigs.Scripts;

namespace IrsController.Tests.Hosting;

/// <summary>Script boards and sounders under the real program.</summary>
public sealed class ScriptDeviceTests : IDisposable
{
    private const int Elements = 24;

    /// <summary>It and its descendants ignore SIGTERM and the end of their input, and two of them hide.</summary>
    private const string Stubborn = """
        import atexit
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        atexit.register(time.sleep, 600)
        subprocess.Popen(['sleep', '600'], env={})
        subprocess.run(['sh', '-c', 'sleep 600 &'], start_new_session=True)
        """;

    private readonly ScratchFolder folder = new();

    [SkippableTheory]
    [InlineData("Power", "whole")]
    [InlineData("Response", "top", "bottom")]
    public void Training_through_scripts_that_chatter_lag_and_die_files_every_reading_under_its_own_pattern(
        string measures,
        params string[] boards
    )
    {
        var random = new Random(boards.Length);
        var truth = Enumerable
            .Range(0, 1 + Elements)
            .Select(_ => Complex.FromPolarCoordinates(0.01 * (1 + random.NextDouble()), Math.Tau * random.NextDouble()))
            .ToArray();
        folder.Write("truth.json", JsonSerializer.Serialize(truth.Select(path => new[] { path.Real, path.Imaginary })));
        var unruly = Rig.InRepository("tests/IrsController.Rigs/Scripts/unruly.py");
        using var daemon = new RunningDaemon(
            Configured(
                boards is [var only] ? Board(only, 0) : new JsonObject { ["Tiles"] = Tiles() },
                Device([unruly, "sounder", .. boards], ("Measures", measures), ("TimeoutMs", 500))
            ),
            ["Recording:Enabled=true", "Recording:Directory=recordings"]
        );

        var trained = States(daemon.Cycle(1));
        var status = daemon.Healthy();
        Assert.Equal(0, daemon.Stop());
        var readings = Directory
            .GetFiles(folder.PathOf("recordings"))
            .SelectMany(File.ReadLines)
            .Select(line => JsonNode.Parse(line))
            .Where(line => (string)line["type"] == "reading")
            .ToArray();
        Assert.InRange(readings.Count(reading => (string)reading["purpose"] == "Training"), 23, 1000);
        Assert.All(readings, reading =>
            Assert.Equal(LevelDb(States(reading)), (double)(reading["powerDbm"] ?? reading["gainDb"]), 1e-9)
        );

        // The best pattern turns every path towards one phase, so trying each phase finds it.
        var bestDb = Enumerable
            .Range(0, 3600)
            .Max(step =>
                LevelDb([.. truth[1..].Select(path => Math.Cos(path.Phase - Math.Tau * step / 3600) < 0 ? 1 : 0)])
            );
        Assert.InRange(LevelDb(trained), bestDb - 0.5, bestDb + 1e-6);
        Assert.Equal(trained, boards.SelectMany(name => Parse(File.ReadAllText(folder.PathOf($"{name}.states")))));
        Assert.Equal(7, File.ReadLines(folder.PathOf("misdeeds.txt")).Distinct().Count());
        Assert.All(status["surface"]["boards"].AsArray(), board =>
            Assert.Equal("Script", (string)board["confirmedBy"])
        );
        Assert.Contains("the port has gone", daemon.Log);
        Assert.InRange(daemon.CountInLog("[INFO] [UHD]"), 1, 100 * (1 + boards.Length));
        Assert.Empty(TestScript.RunningIn(folder));

        double LevelDb(int[] states) => 20 * Math.Log10(Reflections(states).Aggregate(truth[0], Complex.Add).Magnitude);

        IEnumerable<Complex> Reflections(int[] states) =>
            states.Zip(truth[1..], (state, path) => (1 - 2 * state) * path);

        JsonObject Board(string name, int row)
        {
            var elements = Elements / boards.Length;
            var board = Device([unruly, "board", name], ("Elements", elements), ("Columns", 6), ("TimeoutMs", 500));
            if (row > 0)
            {
                board["Row"] = row * elements / 6;
            }

            return board;
        }

        JsonObject Tiles() => new(boards.Select((name, row) => KeyValuePair.Create(name, (JsonNode)Board(name, row))));
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void No_process_outlives_the_daemon(string signal)
    {
        using var daemon = new RunningDaemon(Configured("say(ok=True, powerDbm=-60 - n % 7)", Stubborn));
        daemon.Healthy();
        Assert.Equal(6, TestScript.RunningIn(folder).Length);
        daemon.Stop(signal);
        Wait.Until(() => TestScript.RunningIn(folder) is []);
    }

    [SkippableFact]
    public void A_held_pattern_is_restored_when_its_script_has_died()
    {
        using var daemon = new RunningDaemon(
            Configured(
                """
                if 'states' in request:
                    print(os.getpid(), json.dumps(request['states']), file=open('applied', 'a'))
                say(ok=True, powerDbm=-60 - n % 7)
                """
            )
        );
        daemon.Healthy();
        daemon.SetPattern([1, 0, 1, 1]);
        var before = LastApplied();
        Command.Run("sh", "-c", $"kill -KILL {before[0]}").Succeeded();
        daemon.Until(() => LastApplied() is [var pid, _] && pid != before[0]);
        Assert.Equal("[1, 0, 1, 1]", LastApplied()[1]);
        daemon.LogLine("was ended by signal 9");

        string[] LastApplied() => File.ReadLines(folder.PathOf("applied")).Last().Split(' ', 2);
    }

    [SkippableFact]
    public void Scripts_get_the_environment_but_not_the_token()
    {
        using var daemon = new RunningDaemon(
            Configured("say(ok=True, powerDbm=-60)", "print(dict(os.environ), file=open('seen', 'a'))"),
            prepare: start =>
            {
                start.Environment["IRS_Http__Token"] = "topsecret";
                start.Environment["UHD_IMAGES_DIR"] = "images";
            }
        );
        daemon.Until(() => daemon.Send("GET", "/healthz").Code == System.Net.HttpStatusCode.OK);
        var seen = File.ReadAllLines(folder.PathOf("seen"));
        Assert.Equal(2, seen.Count(line => line.Contains("'UHD_IMAGES_DIR': 'images'", StringComparison.Ordinal)));
        Assert.DoesNotContain("topsecret", string.Concat(seen));
    }

    [SkippableFact]
    public void Doctor_takes_a_reading_and_shows_why_a_script_does_not_start()
    {
        string[] doctor = ["doctor", "--config", folder.PathOf("appsettings.json"), "--set", "Http:Url="];
        Configured("say(ok=True, powerDbm=-61.5)");
        Assert.Contains("-61.50 dBm", Irsctl.Run(doctor).Output);
        Configured("pass", "import no_such_library");
        var result = Irsctl.Run(doctor);
        Assert.Equal(3, result.ExitCode);
        Assert.Equal(2, result.Output.Split("No module named 'no_such_library'").Length - 1);
        Assert.Empty(TestScript.RunningIn(folder));
    }

    public void Dispose() => folder.Dispose();

    private static int[] Parse(string states) => JsonSerializer.Deserialize<int[]>(states);

    private static int[] States(JsonNode report) => Parse(report["states"].ToJsonString());

    private static JsonObject Device(string[] arguments, params (string Key, JsonNode Value)[] more) =>
        new(more.Select(setting => KeyValuePair.Create(setting.Key, setting.Value)))
        {
            ["Driver"] = "Script",
            ["Command"] = TestScript.Python,
            ["Arguments"] = JsonSerializer.SerializeToNode(arguments),
        };

    /// <summary>One script as a board of four elements, and again as the sounder.</summary>
    private ScratchFolder Configured(string onRequest, string atStart = "")
    {
        var script = TestScript.Write(folder, onRequest, atStart);
        return Configured(Device([script], ("Elements", 4)), Device([script]));
    }

    private ScratchFolder Configured(JsonObject surface, JsonObject sounder)
    {
        var state = new JsonObject { ["Directory"] = "state" };
        var settings = new JsonObject
        {
            ["Surface"] = surface,
            ["Sounder"] = sounder,
            ["State"] = state,
        };
        folder.Write("appsettings.json", settings.ToJsonString());
        return folder;
    }
}
