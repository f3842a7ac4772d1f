using System.Net;
using System.Text.Json.Nodes;
using IrsController.Formats.Text;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>
/// The closed loop: the daemon sets an emulated board, and an emulated analyser measures what that board holds.
/// </summary>
public sealed class TrainingTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly EmulatedBoard board;
    private readonly HiddenLink link;

    public TrainingTests()
    {
        board = new(folder.PathOf("tty"), new ProtocolFirmware(60, 1));
        link = new(board);
    }

    [SkippableFact]
    public void Reboots_and_drop_outs_in_mid_training_never_file_a_reading_under_the_wrong_pattern()
    {
        link.BeforeSweep = sweep =>
        {
            if (sweep % 17 == 0)
            {
                board.Reboot();
            }

            return sweep % 29 > 2;
        };
        using var daemon = new RunningDaemon(
            folder,
            [.. link.Settings, "Training:ToleranceDb=0", "Training:Readings=128", "Recording:Directory=log"],
            DaemonTests.Cycles(1)
        );
        Assert.Equal(0, daemon.ExitCode());
        Assert.Equal(link.Best, board.Held);

        var cycle = daemon.Cycle(1);
        var readings = Recorded("reading");
        Assert.All(readings, reading => Assert.Equal(link.GainDb(reading.States()), (double)reading["gainDb"], 1e-9));
        Assert.Equal((int)cycle["readings"], readings.Count(reading => (string)reading["purpose"] == "Training"));
        Assert.Equal((double)cycle["gainDb"], (double)cycle["training"]["predictedDb"], 1e-2);
        Assert.Equal(link.Best, Irsctl.Json("fit", folder.PathOf("log/recording-000001.jsonl")).States());
    }

    [SkippableFact]
    public void Powers_alone_find_the_pattern_within_the_readings_allowed()
    {
        using var daemon = new RunningDaemon(
            folder,
            [.. link.Settings, "Sounder:Measures=Power", "Training:Readings=400"],
            DaemonTests.Cycles(1)
        );
        Assert.Equal(0, daemon.ExitCode());
        Assert.Equal(link.Best, board.Held);
        Assert.Equal(link.GainDb(link.Best), (double)daemon.Cycle(1)["powerDbm"], 1e-9);
        Assert.InRange(link.Sweeps, 1, 400);
    }

    [SkippableFact]
    public void It_holds_the_pattern_and_trains_again_on_a_sustained_drop_on_request_and_on_schedule()
    {
        using var daemon = new RunningDaemon(folder, [.. link.Settings, "Training:WatchIntervalMs=10"]);
        daemon.Cycle(1);
        var latches = board.Firmware.Latches;
        var sweeps = link.Sweeps;
        daemon.Until(() => link.Sweeps > sweeps + 20);
        Assert.Equal((latches, "Watching"), (board.Firmware.Latches, (string)daemon.Status["mode"]));

        link.Move(2);
        Assert.Equal(link.Best, daemon.Cycle(2).States());
        daemon.LogLine("dB below what training measured");
        var report = daemon.Ask("train").Succeeded();
        Assert.StartsWith($"Trained in {daemon.Cycle(3)["training"]["readings"]} readings", report);
        var status = daemon.Ask("status").Succeeded();
        Assert.Contains(report.Split('\n')[0], status);
        Assert.Matches("Solver +from readings, 3 cycles", status);
        daemon.Save("""{"Training": {"RetrainEverySeconds": 0.2}}""");
        daemon.Cycle(5);
    }

    [SkippableFact]
    public void Following_probes_leaves_its_aim_at_a_hold_and_trains_again_when_the_beam_is_lost()
    {
        using var daemon = new RunningDaemon(
            folder,
            [.. link.Settings, "Training:Follow=true", "Recording:Directory=log"]
        );
        var trained = daemon.Cycle(1);
        var sweeps = link.Sweeps;
        daemon.Until(() => link.Sweeps > sweeps + 40);
        var status = daemon.Status;
        Assert.Equal(("Following", 1), ((string)status["mode"], (int)status["training"]["ended"]));
        Assert.InRange((double)status["lastReading"]["gainDb"] - (double)trained["gainDb"], -3, 0.01);
        Assert.Equal(link.Best, daemon.Send("POST", "/api/v1/hold").Json.States());

        Assert.Equal("Following", (string)daemon.Send("POST", "/api/v1/resume").Json["mode"]);
        link.Move(2);
        daemon.LogLine("the beam is lost");
        daemon.Until(() => daemon.Cycles[^1].States().SequenceEqual(link.Best));
        Assert.Equal(0, daemon.Stop());
        Assert.Equal(link.Best, board.Held);
        Assert.Contains(Recorded("reading"), reading => (string)reading["purpose"] == "Follow");
    }

    [SkippableFact]
    public void A_wandering_phase_names_Power_and_leaves_the_pattern_as_it_was()
    {
        link.PhaseWanders = true;
        using var daemon = new RunningDaemon(folder, link.Settings, DaemonTests.Cycles(1));
        Assert.Equal(2, daemon.ExitCode());
        Assert.Contains("Set Sounder:Measures to Power", daemon.Log);
        Assert.Equal(new byte[60], board.Held);
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void A_slow_training_shows_progress_gives_way_to_a_manual_pattern_and_is_undone_by_a_stop(string signal)
    {
        var pattern = new Random(5).RandomPattern(60, 1);
        using var daemon = new RunningDaemon(
            folder,
            [.. link.Settings, "Training:SettleMs=400"],
            DaemonTests.DefaultSignals
        );
        var progress = daemon.StatusOnce(status => (int?)status["training"]["progress"]?["readings"] >= 2)["training"][
            "progress"
        ];
        Assert.True(
            (double)progress["secondsLeft"] >= 0.4 * ((int)progress["plannedReadings"] - (int)progress["readings"])
        );

        Assert.Equal(HttpStatusCode.OK, daemon.SetPattern(pattern).Code);
        Assert.Equal(
            link.GainDb(pattern),
            (double)daemon.StatusOnce(status => status["link"] is not null)["link"]["gainDb"],
            1e-9
        );
        daemon.Ask("resume").Succeeded();
        daemon.Until(() => !board.Held.SequenceEqual(pattern));
        Assert.Equal(0, daemon.Stop(signal));
        Assert.Equal(pattern, board.Held);
    }

    [SkippableFact]
    public void While_the_sounder_is_gone_the_link_has_its_earlier_pattern()
    {
        link.BeforeSweep = sweep => sweep < 10;
        using var daemon = new RunningDaemon(folder, link.Settings);
        daemon.Until(() => link.Sweeps > 13);
        Assert.Equal(new byte[60], board.Held);
        Assert.Equal("Failed", (string)daemon.Status["sounder"]["state"]);
        link.BeforeSweep = _ => true;
        Assert.Equal(link.Best, daemon.Cycle(1).States());
    }

    [SkippableFact]
    public void A_sweep_files_each_reading_under_its_pattern_holds_the_best_and_feeds_fit()
    {
        using var daemon = new RunningDaemon(folder, link.Settings);
        daemon.Cycle(1);
        link.Move(3);
        daemon.Ask("pattern", "sweep", "--random", "100", "--out", folder.PathOf("sweep.csv")).Succeeded();
        var rows = File.ReadLines(folder.PathOf("sweep.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .Select(cells => (States: PatternText.Parse(cells[1], "", 1, 60), Db: double.Parse(cells[2])))
            .ToArray();
        Assert.Equal(100, rows.Length);
        Assert.All(rows, row => Assert.Equal(link.GainDb(row.States), row.Db, 1e-9));
        Assert.Equal(rows.MaxBy(row => row.Db).States, board.Held);
        Assert.Contains(
            "never overwrites",
            daemon.Ask("pattern", "sweep", "--random", "1", "--out", folder.PathOf("sweep.csv")).Errors
        );

        var fitted = Irsctl.Json("fit", folder.PathOf("sweep.csv"));
        Assert.Equal(link.Best, fitted.States());
        daemon
            .Ask(
                "pattern",
                "sweep",
                "--codebook",
                folder.Write("book.txt", $"My codebook\n0x000000000000000\n{fitted["hex"]}\n0xFFFFFFFFFFFFFFF\n")
            )
            .Succeeded();
        Assert.Equal(link.Best, board.Held);
    }

    public void Dispose()
    {
        link.Dispose();
        board.Dispose();
        folder.Dispose();
    }

    private JsonNode[] Recorded(string type) =>
        [
            .. File.ReadLines(folder.PathOf("log/recording-000001.jsonl"))
                .Select(line => JsonNode.Parse(line))
                .Where(entry => (string)entry["type"] == type),
        ];
}
