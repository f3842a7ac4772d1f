using System.Net;
using System.Text.Json.Nodes;

namespace IrsController.Tests.Hosting;

/// <summary>The real daemon on a bench whose flaws it is not told.</summary>
public sealed class FlawedBenchTests : IDisposable
{
    private static readonly string[] Room =
    [
        "Surface:Elements=64",
        "Surface:PhaseBits=1",
        "Sounder:Measures=Power",
        "Simulation:Model=Room",
        "Simulation:PowerNoiseDb=0",
    ];

    private readonly ScratchFolder folder = new();

    [Fact]
    public void Calibrate_names_the_examples_flaws_leaves_the_hold_and_its_settings_mend_the_steering()
    {
        folder.Write("appsettings.json", File.ReadAllText(Rig.InRepository("config/examples/flawed-bench.json")));
        string[] directions =
        [
            "Simulation:IncidentAzimuthDeg=-20",
            "Simulation:ReflectedAzimuthDeg=45",
            "Link:Transmitter=-20",
            // Steering takes no heed of a direct path, which would hide what the beam gains.
            "Simulation:BlockageDb=20",
        ];
        string[] settings = [.. directions, "Sounder:Measures=Response", "Link:NoisePowerDbm=-80", "Simulation:Seed=3"];
        using var daemon = new RunningDaemon(folder, settings);
        var trainedDb = (double)daemon.Cycle(1)["training"]["measuredDb"];
        var wrongDb = SteeredDb();
        var held = daemon.Send("GET", "/api/v1/pattern").Json.States();

        var table = folder.PathOf("states.csv");
        var report = JsonNode.Parse(daemon.Ask("calibrate", "--readings", "500", "--out", table, "--json").Succeeded());
        Assert.Equal(
            (0, 1, "SerpentineRows"),
            ((int)report["settleMs"], (int)report["staleReadings"], (string)report["elementOrder"])
        );
        var phasesDeg = report["states"].AsArray().Select(state => (double)state["phaseDeg"]).ToArray();
        Assert.All(phasesDeg.Zip([0, 90, 270, 180]), pair =>
            Assert.Equal(0, Math.IEEERemainder(pair.First - phasesDeg[0] - pair.Second, 360), 5.0)
        );
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
        Assert.Equal(held, daemon.Send("GET", "/api/v1/pattern").Json.States());

        var mended = JsonNode.Parse(
            File.ReadAllText(daemon.SettingsFile),
            documentOptions: new() { CommentHandling = System.Text.Json.JsonCommentHandling.Skip }
        );
        foreach (var (key, value) in report["settings"]["Surface"].AsObject())
        {
            mended["Surface"][key] = value.DeepClone();
        }

        daemon.Save(mended.ToJsonString());
        daemon.StatusOnce(status =>
            (string)status["settings"]["surface"]["calibration"] == table && (bool)status["surface"]["confirmed"]
        );
        var mendedDb = SteeredDb();
        Assert.InRange(mendedDb - wrongDb, 6, 60);
        Assert.Equal(trainedDb, mendedDb, 1.5);

        double SteeredDb()
        {
            var steered = daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 45 } }).Json;

            // A single reading of the wrong beam is not far above the noise.
            return Enumerable
                .Repeat(new { hex = (string)steered["hex"] }, 32)
                .Average(pattern => (double)daemon.Send("POST", "/api/v1/measure", pattern).Json["gainDb"]);
        }
    }

    [Theory]
    [InlineData("Simulation:StaleReadings=2")]
    [InlineData("Simulation:DelayMs=20")]
    public void A_sweep_files_each_row_under_its_own_pattern_and_its_record_says_why(string flaw)
    {
        using var soundFolder = new ScratchFolder();
        using var sound = new RunningDaemon(soundFolder, [.. Room, "Training:CheckDelay=false"]);
        using var lagging = new RunningDaemon(folder, [.. Room, flaw]);
        Assert.Equal(Levels(sound, soundFolder), Levels(lagging, folder));
        Assert.Null(sound.Status["sounder"]["delay"]);
        var record = JsonNode.Parse(File.ReadAllText(folder.PathOf("sweep.csv.json")));
        Assert.Equal("Late", (string)record["runs"][0]["delay"]["state"]);
        Assert.Matches("Delay +The readings lag behind the patterns", lagging.Ask("status").Succeeded());

        static string[] Levels(RunningDaemon daemon, ScratchFolder own)
        {
            daemon.Healthy();
            daemon.Ask("pattern", "sweep", "--random", "12", "--out", own.PathOf("sweep.csv")).Succeeded();
            return [.. File.ReadLines(own.PathOf("sweep.csv")).Select(line => string.Join(',', line.Split(',')[1..3]))];
        }
    }

    [Fact]
    public void A_training_counts_wasted_readings_apart_withdraws_the_doubtful_ones_and_following_goes_on()
    {
        string[] settings = [.. Room, "Simulation:StaleReadings=1", "Training:Follow=true", "Recording:Directory=log"];
        using var daemon = new RunningDaemon(folder, settings);
        var training = daemon.Cycle(1)["training"];
        Assert.Equal(("Late", 1), ((string)training["delay"]["state"], (int)training["delay"]["staleReadings"]));
        Assert.InRange((int)training["wastedReadings"], (int)training["readings"], 5000);
        var readings = (int)daemon.Status["sounder"]["readings"];
        var status = daemon.StatusOnce(now => (int)now["sounder"]["readings"] > readings + 200);
        Assert.Equal(("Following", 1), ((string)status["mode"], (int)status["training"]["ended"]));
        Assert.Equal((double)training["measuredDb"], (double)status["lastReading"]["powerDbm"], 1.5);

        Assert.Equal(0, daemon.Stop());
        var fit = Irsctl.Json("fit", folder.PathOf("log/recording-000001.jsonl"));
        Assert.Equal((int)training["readings"], (int)fit["rows"]);
        Assert.Contains("was found to lag", fit["warnings"].ToJsonString());
    }

    [SkippableFact]
    public void A_delay_that_shows_only_in_mid_sweep_takes_the_rows_back_and_measures_them_again()
    {
        const string Beam = "0x9A5C36E1";
        var python = Rig.Python();
        folder.Write(
            "board.py",
            "import irsctl, pathlib\nirsctl.serve_board(lambda s: pathlib.Path('held').write_text(str(s)))"
        );
        folder.Write(
            "meter.py",
            $"""
            import irsctl, pathlib
            levels = [-60]
            def measure():
                levels.append(-40 if pathlib.Path('held').read_text() == str([int(bit) for bit in format({Beam}, '032b')]) else -60)
                return levels.pop(0)
            irsctl.serve_sounder(measure)
            """
        );
        string[] settings =
        [
            .. new[] { "Surface", "Sounder" }.SelectMany(section =>
                new[] { $"{section}:Driver=Script", $"{section}:Command={python}" }
            ),
            "Surface:Arguments=board.py",
            "Surface:Elements=32",
            "Sounder:Arguments=meter.py",
        ];
        using var daemon = new RunningDaemon(folder, settings, start =>
            start.Environment["PYTHONPATH"] = Rig.InRepository("python")
        );
        daemon.Healthy();
        string[] book = ["0x00000001", "0x00000002", Beam, "0x00000003", "0x00000004"];
        var table = folder.PathOf("sweep.csv");
        var sweep = daemon.Ask(
            "pattern",
            "sweep",
            "--codebook",
            folder.Write("book.txt", string.Join('\n', book)),
            "--out",
            table
        );
        sweep.Succeeded();
        Assert.Contains("It is not known whether the readings lag", sweep.Errors);
        Assert.Contains("sweep.doubtful1.csv", sweep.Errors);
        Assert.Equal(book.Select(hex => $"{hex},{(hex == Beam ? -40 : -60)}"), Rows(table));
        Assert.Equal(book[..3].Select(hex => $"{hex},-60"), Rows(folder.PathOf("sweep.doubtful1.csv")));

        static IEnumerable<string> Rows(string path) =>
            File.ReadLines(path).Skip(1).Select(line => string.Join(',', line.Split(',')[1..3]));
    }

    [Theory]
    [InlineData(0.5, "NoEffect", "The board does not switch")]
    [InlineData(0, "FrozenReadings", "The meter does not respond")]
    public void A_surface_without_effect_is_named_first_and_makes_the_status_unhealthy(
        double noiseDb,
        string fault,
        string words
    )
    {
        string[] drowned =
        [
            $"Simulation:PowerNoiseDb={noiseDb}",
            "Simulation:PowerStepDb=1",
            "Link:NoisePowerDbm=60",
            "Training:Readings=32",
        ];
        using var daemon = new RunningDaemon(folder, [.. Room, .. drowned]);
        daemon.Healthy();
        var result = daemon.Ask("calibrate", "--readings", "100");
        Assert.Equal(3, result.ExitCode);
        Assert.StartsWith(words, result.Output);
        Assert.Equal(fault, (string)daemon.Status["calibration"]["last"]["fault"]);
        var health = daemon.Send("GET", "/healthz");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, health.Code);
        Assert.StartsWith(words, (string)health.Json["problems"][0]);

        // A training with too few readings to tell does not clear it.
        daemon.Ask("train").Succeeded();
        Assert.False((bool)daemon.Status["healthy"]);
    }

    [Fact]
    public async Task A_calibration_refuses_bad_requests_and_readings_and_gives_way_to_a_pattern()
    {
        using var daemon = new RunningDaemon(folder, [.. Room, "Training:SettleMs=200"]);
        daemon.Healthy();
        Assert.All(["""{"readings": 3}""", """{"readings": "many"}""", """{"reading": 300}""", "[]"], body =>
            Assert.Equal(HttpStatusCode.BadRequest, daemon.Send("POST", "/api/v1/calibrate", body).Code)
        );
        Assert.Contains("at 1 bit", daemon.Ask("calibrate", "--out", folder.PathOf("states.csv")).Errors);

        var calibration = Task.Run(() => daemon.Send("POST", "/api/v1/calibrate"));
        daemon.StatusOnce(status => (int?)status["calibration"]["progress"]?["readings"] > 1);
        Assert.Contains("A calibration is under way", daemon.Send("POST", "/api/v1/read").Detail);
        Assert.Contains("A calibration is under way", daemon.Send("POST", "/api/v1/calibrate").Detail);
        daemon.SetPattern(new byte[64]);
        Assert.Contains("ended by another command", (await calibration).Detail);
        Assert.Null(daemon.Status["calibration"]["progress"]);
    }

    public void Dispose() => folder.Dispose();
}
