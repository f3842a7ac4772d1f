using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Rigs.Scripts;

namespace IrsController.Tests.Hosting;

/// <summary>The real daemon on a bench that somebody changes while it runs.</summary>
public sealed class ChangingBenchTests : IDisposable
{
    private const string Weak = "0x0F3C";

    private readonly ScratchFolder folder = new();

    private string Table => folder.PathOf("sweep.csv");

    [SkippableFact]
    public void A_lag_outlasts_a_restart_and_no_way_of_reading_is_stale()
    {
        using (var first = Start(new { behind = 1 }))
        {
            first.Cycle(1);
            Assert.Equal(0, first.Stop());
        }

        using var daemon = Start(new { behind = 1 });
        Assert.Equal(1, (int)daemon.Healthy()["sounder"]["delay"]["staleReadings"]);
        daemon.Send("PUT", "/api/v1/pattern", new { hex = Weak });
        Assert.Equal(TrueDb(Weak), (double)daemon.Send("POST", "/api/v1/read").Json["powerDbm"], 0.01);
        Assert.Equal(0, daemon.Stop());

        Assert.Equal(
            JsonNode.Parse(File.ReadAllText(Rig.InRepository("tests/Fixtures/delay-v1.json"))).ToJsonString(),
            JsonNode.Parse(File.ReadAllText(folder.PathOf("state/delay.json"))).ToJsonString()
        );
        using var mended = Start(new { });
        mended.StatusOnce(status => (bool)status["surface"]["confirmed"]);
        Assert.Equal(
            "Fresh",
            (string)mended.Send("POST", "/api/v1/measure", new { hex = "0x1234" }).Json["delay"]["state"]
        );
    }

    [SkippableTheory]
    [InlineData("read")]
    [InlineData("measure")]
    [InlineData("repeats")]
    public void A_reading_of_a_pattern_set_by_hand_notices_a_lag_that_began_after_the_training(string way)
    {
        using var daemon = Start(new { });
        daemon.Cycle(1);
        Turn(new { behind = 2 });
        daemon.Send("PUT", "/api/v1/pattern", new { hex = Weak });
        var levelDb = way switch
        {
            "read" => daemon.Send("POST", "/api/v1/read").Json["powerDbm"],
            "measure" => JsonNode.Parse(daemon.Ask("measure", "--json").Succeeded())["powerDbm"],
            _ => JsonNode.Parse(daemon.Ask("measure", "--repeats", "3", "--json").Succeeded())["meanDb"],
        };
        Assert.Equal(TrueDb(Weak), (double)levelDb, 0.01);
    }

    [SkippableTheory]
    [InlineData(0, 0)]
    [InlineData(280, 129)]
    public void Averaging_that_is_turned_on_spoils_no_row_and_the_proven_rows_stay(int fromReading, int keptRows)
    {
        using var daemon = Start(new { });
        daemon.Cycle(1);
        Turn(new { averaged = 2, after = Readings(daemon) + fromReading });
        var sweep = daemon.Ask("pattern", "sweep", "--random", "300", "--out", Table, "--json");
        var result = JsonNode.Parse(sweep.Succeeded());
        Assert.Equal((300, 0), ((int)result["savedRows"], (int)result["resumedRows"]));
        AssertRight(300, 0.3);
        var doubtful = folder.PathOf("sweep.doubtful1.csv");
        var kept = File.Exists(doubtful) ? File.ReadLines(doubtful).Intersect(File.ReadLines(Table)).Count() - 1 : 0;
        Assert.Equal(keptRows, kept);
    }

    [SkippableFact]
    public void A_level_that_moves_in_mid_sweep_is_no_lag()
    {
        using var daemon = Start(new { });
        daemon.Cycle(1);
        Turn(new { lossDb = 12, after = Readings(daemon) + 50 });
        var result = JsonNode.Parse(
            daemon.Ask("pattern", "sweep", "--random", "150", "--out", Table, "--json").Succeeded()
        );
        Assert.Equal("Fresh", (string)result["delay"]["state"]);
        Assert.Empty(Directory.GetFiles(folder.Root, "*doubtful*"));
    }

    [SkippableFact]
    public void The_unproven_rows_of_a_killed_sweep_are_measured_again_once_a_lag_shows()
    {
        using var daemon = Start(new { });
        daemon.Cycle(1);
        daemon.Ask("pattern", "sweep", "--random", "5", "--out", Table).Succeeded();

        // As a kill leaves it: with a wrong row, and without the run's end.
        var record = JsonNode.Parse(File.ReadAllText($"{Table}.json"));
        Array.ForEach(["endedAt", "complete", "rows", "provenRows"], key => record["runs"][0].AsObject().Remove(key));
        File.WriteAllText($"{Table}.json", record.ToJsonString());
        var lines = File.ReadAllLines(Table);
        lines[^1] = lines[^1].Replace(lines[^1].Split(',')[2], "-10");
        File.WriteAllLines(Table, lines);

        Turn(new { behind = 1 });
        daemon.Ask("pattern", "sweep", "--random", "8", "--out", Table, "--resume").Succeeded();
        AssertRight(8, 0.01);
    }

    [SkippableFact]
    public void A_training_without_a_transmitter_keeps_the_pattern_and_the_daemon_recovers_with_it()
    {
        using var daemon = Start(new { }, watchIntervalMs: 10);
        daemon.Cycle(1);
        var trained = (string)daemon.Send("GET", "/api/v1/pattern").Json["hex"];
        Turn(new { off = true });
        Assert.True((bool)daemon.Cycle(2)["training"]["keptEarlier"]);
        Assert.Equal(trained, (string)daemon.Send("GET", "/api/v1/pattern").Json["hex"]);
        Assert.False((bool)daemon.Status["healthy"]);

        Turn(new { });
        Assert.Equal(TrueDb(trained), (double)daemon.Cycle(3)["training"]["measuredDb"], 0.5);
        daemon.Healthy();
    }

    public void Dispose() => folder.Dispose();

    private static int Readings(RunningDaemon daemon) => (int)daemon.Status["sounder"]["readings"];

    private static double TrueDb(string hex)
    {
        var bits = Convert.ToInt32(hex, 16);
        var field = Enumerable
            .Range(0, 16)
            .Aggregate((Complex)2, (sum, m) =>
                sum + Complex.FromPolarCoordinates(1 - 2 * ((bits >> (15 - m)) & 1), 0.9 * m)
            );
        return 20 * Math.Log10(field.Magnitude) - 60;
    }

    private void AssertRight(int rows, double toleranceDb)
    {
        var cells = File.ReadLines(Table).Skip(1).Select(line => line.Split(',')).ToArray();
        Assert.Equal(rows, cells.Length);
        Assert.All(cells, row => Assert.Equal(TrueDb(row[1]), double.Parse(row[2]), toleranceDb));
    }

    private void Turn(object knobs) =>
        File.Move(
            folder.Write("knobs.new", JsonSerializer.Serialize(knobs)),
            folder.PathOf("knobs.json"),
            overwrite: true
        );

    private RunningDaemon Start(object knobs, int watchIntervalMs = 600_000)
    {
        Turn(knobs);
        var script = Rig.InRepository("tests/IrsController.Rigs/Scripts/changing.py");
        string[] settings =
        [
            .. new[] { ("Surface", "board"), ("Sounder", "meter") }.SelectMany(each =>
                new[]
                {
                    "Driver=Script",
                    $"Command={TestScript.Python}",
                    $"Arguments:0={script}",
                    $"Arguments:1={each.Item2}",
                }.Select(key => $"{each.Item1}:{key}")
            ),
            "Surface:Elements=16",
            $"Training:WatchIntervalMs={watchIntervalMs}",
        ];
        return new(folder, settings, start => start.Environment["PYTHONPATH"] = Rig.InRepository("python"));
    }
}
