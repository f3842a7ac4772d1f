using System.Collections;
using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Formats.Calibration;
using IrsController.Formats.Text;
using IrsController.Settings;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.Tests.Hosting;

/// <summary>What is stored: the saved pattern, recordings, and a fixture of each version of each format.</summary>
public sealed class StorageTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Fact]
    public void Version_1_of_every_stored_format_opens()
    {
        var saved = SavedPattern.ReadAll(Fixture("pattern-v1.json"))[0];
        Assert.Equal((2, true, "0123"), (saved.PhaseBits, saved.Held, string.Concat(saved.States)));
        Assert.Equal([0, 1, 2, 3], PatternFile.Parse(File.ReadAllText(Fixture("pattern-v1.json")), "", 2, 4));

        var trained = SavedPattern.ReadAll(Fixture("pattern-v1-trained.json"))[0].Trained;
        Assert.Equal(
            (-61.5, "eve", -90.25),
            (trained.MeasuredDb, trained.Receivers[1].Name, trained.Receivers[1].MeasuredDb)
        );

        var settings = new SettingsSource(Fixture("settings-v1.json"), [], new Hashtable()).Load();
        Assert.Equal(
            (16, 1, "secret"),
            (settings.Surface.Tiles["right"].Column, settings.Surface.DeadElements["7"], settings.Http.Token)
        );

        // Both were measured on one frozen, noiseless simulated channel.
        var sweep = Irsctl.Json("fit", Fixture("sweep-v1.csv"));
        var recording = Irsctl.Json("fit", Fixture("recording-v1.jsonl"));
        Assert.Equal((40, 4, 2), ((int)sweep["rows"], (int)sweep["elements"], (int)sweep["phaseBits"]));
        Assert.Equal(sweep.States(), recording.States());
        Assert.Equal((double)sweep["predictedDbm"], (double)recording["predictedDbm"], 0.01);
    }

    [Fact]
    public void A_precoder_is_written_as_version_1_was()
    {
        Irsctl
            .Run("solve", Rig.Case("small-2x3-m16.json"), "--bits", "2", "--precoder", folder.PathOf("p.json"))
            .Succeeded();
        Assert.Equal(Rounded(Fixture("precoder-v1.json")), Rounded(folder.PathOf("p.json")));

        static string Rounded(string path) =>
            Regex.Replace(File.ReadAllText(path).Trim(), @"-?\d[\d.E-]*", number =>
                $"{Math.Round(double.Parse(number.Value), 6) + 0.0}"
            );
    }

    [Fact]
    public async Task A_pattern_that_changes_ten_times_a_second_is_written_once_a_minute()
    {
        var time = new FakeTimeProvider();
        var path = folder.PathOf("pattern.json");
        var seen = new HashSet<string>();
        var store = new BenchState(
            new(folder.Root, new("", "", [], false), false),
            true,
            Serilog.Core.Logger.None,
            time
        );
        for (var tick = 0; tick < 6000; tick++, time.Advance(TimeSpan.FromMilliseconds(100)))
        {
            store.Patterns.Remember(new(8, [(byte)tick, (byte)(tick >> 8)], false));
            await store.Patterns.SaveIfDue();
            seen.Add(File.ReadAllText(path));
        }

        Assert.InRange(seen.Count, 10, 11);
        store.Flush();
        Assert.Equal([5999 % 256, 5999 / 256], SavedPattern.ReadAll(path)[0].States);
        Assert.Equal([folder.PathOf("bench.json"), path], Directory.GetFiles(folder.Root).Order());
    }

    [Fact]
    public void A_flapping_device_is_retried_within_two_seconds_and_cannot_flood_the_log()
    {
        var time = new FakeTimeProvider();
        var lines = new StringWriter();
        var outage = new Outage(
            "Surface",
            new Serilog.LoggerConfiguration().WriteTo.Sink(new LineSink(lines)).CreateLogger(),
            time
        );
        Assert.All(Enumerable.Range(0, 50), _ => Assert.InRange(Fail().TotalSeconds, 0, 2));
        Assert.Equal(1, lines.ToString().Count('\n'));
        for (var second = 0; second < 3600; second++, time.Advance(TimeSpan.FromSeconds(1)))
        {
            outage.Recover();
            Fail();
        }

        Assert.InRange(lines.ToString().Count('\n'), 60, 150);

        TimeSpan Fail()
        {
            outage.Fail("unplugged");
            return outage.UntilRetry;
        }
    }

    [Fact]
    public void Recording_is_off_by_default_bounded_by_rotation_and_mends_a_torn_line()
    {
        Run(1);
        Assert.Equal(
            ["bench-simulated.json", "pattern-simulated.json"],
            Directory.GetFileSystemEntries(folder.PathOf("state")).Select(Path.GetFileName).Order()
        );

        Run(3, "Recording:Enabled=true");
        var first = folder.PathOf("state/recordings/recording-000001.jsonl");
        File.AppendAllText(first, "{\"version\":1,\"type\":\"cyc\0\0\0");
        Run(1, "Recording:Enabled=true");
        var entries = File.ReadLines(first).Select(line => JsonNode.Parse(line)).ToArray();
        Assert.Equal(["setup", "cycle", "cycle", "cycle"], entries.Select(entry => (string)entry["type"]));
        Assert.Equal(
            ("simulated board", "Iterative", 1),
            (
                (string)entries[0]["boards"][0]["identity"],
                (string)entries[0]["settings"]["solver"]["algorithm"],
                (int)entries[1]["version"]
            )
        );

        Run(500, "Recording:Enabled=true", "Recording:MaxFileMb=0.02", "Recording:MaxTotalMb=0.1");
        var files = new DirectoryInfo(folder.PathOf("state/recordings"))
            .GetFiles()
            .OrderBy(file => file.Name)
            .ToArray();
        Assert.InRange(files.Sum(file => file.Length), 60_000, 100_000);
        Assert.Equal(500, (int)JsonNode.Parse(File.ReadLines(files[^1].FullName).Last())["cycle"]);

        void Run(int cycles, params string[] settings)
        {
            using var daemon = new RunningDaemon(
                folder,
                ["Sounder:IntervalMs=0", .. settings],
                DaemonTests.Cycles(cycles)
            );
            Assert.Equal(0, daemon.ExitCode());
        }
    }

    [SkippableFact]
    public void A_disk_that_takes_no_more_stops_the_recording_and_not_the_loop()
    {
        // A limit on the size of files refuses writes as a full disk does, and needs no root.
        using var daemon = new RunningDaemon(
            folder,
            ["Sounder:IntervalMs=1", "Recording:Directory=log"],
            OutputTests.ThroughShell("trap '' XFSZ; ulimit -f 64; DOTNET_EnableWriteXorExecute=0 exec \"$0\" \"$@\"")
        );
        var stopped = daemon.StatusOnce(status => status["recording"]["error"] is not null);
        daemon.StatusOnce(status => (int)status["cycles"] > (int)stopped["cycles"] + 20 && (bool)status["healthy"]);
        Assert.Equal(1, daemon.CountInLog("The recording has stopped"));
        Assert.All(File.ReadLines(folder.PathOf("log/recording-000001.jsonl")), line =>
            Assert.Equal(1, (int)JsonNode.Parse(line)["version"])
        );
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_state_table_of_version_1_opens_and_a_newer_one_is_refused()
    {
        var table = CalibrationTable.Load(Fixture("states-v1.csv"), null, "key");
        Complex[] planted = [1, Complex.ImaginaryOne, new(0, -0.5), -1];
        Assert.All(planted.Index(), state => Assert.Equal(0, (table[state.Index] - state.Item).Magnitude, 1e-3));
        var newer = folder.Write(
            "newer.csv",
            File.ReadAllText(Fixture("states-v1.csv")).Replace("version 1", "version 2")
        );
        Assert.Contains(
            "version 2",
            Assert.Throws<InputException>(() => CalibrationTable.Load(newer, null, "key")).Message
        );
    }

    /// <summary>A pattern that an earlier release saved is recognised by this hash, and so needs no new training.</summary>
    [Fact]
    public void Keys_that_are_left_out_do_not_change_the_hash_of_a_set_up() =>
        Assert.Equal("b0a03916e112dec6", TrainedLevel.SetupOf(new() { Link = new() { Transmitter = "20" } }));

    private static string Fixture(string name) => Rig.InRepository($"tests/Fixtures/{name}");

    private sealed class LineSink(TextWriter lines) : Serilog.Core.ILogEventSink
    {
        public void Emit(Serilog.Events.LogEvent logEvent) => lines.WriteLine(logEvent.Level);
    }
}
