using System.Net;
using IrsController.Campaigns.Plays;
using IrsController.Control.Playing;
using IrsController.Rigs.Boards;

namespace IrsController.Campaigns.Tests;

/// <summary>What a play logs, against what an emulated board held. The benchmark "play" has its timing.</summary>
public sealed class PlayTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Log => folder.PathOf("log.csv");

    [SkippableFact]
    public void Steps_that_a_board_did_not_hold_are_marked_and_the_surface_returns_to_its_pattern()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=Http"]);
        var held = Hold(daemon, board);
        var book = folder.Write("book.csv", "name,pattern\none,0x0001\ntwo,0x0002\nthree,0x0003\n");
        using var play = new RunningCommand(Play(daemon, book, "--period-ms=20", "--loops=0"));
        ConfirmMore();
        Assert.Equal("Playing", (string)daemon.Status["mode"]);
        board.Unplug();
        var goneFrom = Count("logged");
        var missed = Count("missed");
        play.Until(() => Count("failed") > 0 && Count("missed") > missed + 10);
        var goneUntil = Count("logged");
        board.Plug();
        ConfirmMore();
        play.Signal("TERM");

        Assert.Equal(3, play.ExitCode());
        Assert.Equal(held, board.Held);
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
        var rows = CsvRows.Read(Log);
        Assert.Equal(Enumerable.Range(0, Count("logged")).Select(step => $"{step}"), rows.Select(row => row["step"]));
        Assert.All(rows[goneFrom..goneUntil], row => Assert.Equal(("", ""), (row["time"], row["confirmed_ms"])));
        Assert.All(rows, row => Assert.Equal($"0x000{row.Number("step") % 3 + 1}", row["pattern"]));
        Assert.Equal("one two three one", string.Join(' ', rows[..4].Select(row => row["name"])));
        Assert.All(rows.Where(row => row["outcome"] == "confirmed"), row =>
            Assert.InRange(row.Number("confirmed_ms"), row.Number("sent_ms"), 20 * (row.Number("step") + 1))
        );
        Assert.Contains($"{rows.Count(row => row["outcome"] == "missed")} missed", play.Errors);

        int Count(string name) => (int?)daemon.Send("GET", "/api/v1/play?from=999999").Json[name] ?? 0;

        void ConfirmMore()
        {
            var confirmed = Count("confirmed");
            play.Until(() => Count("confirmed") > confirmed + 3);
        }
    }

    [SkippableFact]
    public void A_reboot_within_a_step_fails_that_step_and_a_period_that_the_wire_cannot_keep_is_refused()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new OpenSourceRisFirmware());
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=Http"]);
        var held = Hold(daemon, board);
        var ones = $"0x{new string('F', 64)}";
        var tooFast = daemon.Send("POST", "/api/v1/play", new { patterns = new[] { ones }, periodMs = 5 });
        Assert.Equal(HttpStatusCode.BadRequest, tooFast.Code);
        Assert.Contains("needs at least 12.94 ms", tooFast.Detail);

        // Slower than the settings say, which only a trial can show.
        board.BaudRate = 19_200;
        Assert.Contains(
            "took at best",
            daemon.Send("POST", "/api/v1/play", new { patterns = new[] { ones }, periodMs = 20 }).Detail
        );
        board.BaudRate = null;
        Assert.Equal(held, board.Held);

        daemon.Send("POST", "/api/v1/play", new { patterns = new[] { ones }, periodMs = 600_000 });

        // A reboot before the confirmation would only make the driver send the pattern again.
        daemon.Until(() => (string)daemon.Send("GET", "/api/v1/pattern").Json["hex"] == ones);
        board.Reboot();
        Assert.Equal("Stopped", (string)daemon.Send("DELETE", "/api/v1/play").Json["state"]);
        var step = daemon.Send("GET", "/api/v1/play").Json["log"].AsArray().Single();
        Assert.Equal(("Failed", null), ((string)step["outcome"], (double?)step["confirmedMs"]));
        daemon.Until(() => board.Held.SequenceEqual(held));
    }

    [SkippableFact]
    public void A_play_ends_by_itself_or_by_another_command_and_bad_requests_change_nothing()
    {
        Rig.RequireLinux();
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=4", "Surface:PhaseBits=2"]);
        daemon.Cycle(1);
        Assert.Equal(HttpStatusCode.Conflict, daemon.Send("GET", "/api/v1/play").Code);
        Dictionary<string, string> causes = new()
        {
            ["""{"patterns": ["0x1B"], "period": 5}"""] = "unknown key 'period'",
            ["""{"patterns": [], "periodMs": 5}"""] = "number of patterns is 0",
            ["""{"patterns": ["0x1B"], "periodMs": 0}"""] = "needs a 'periodMs'",
            ["""{"patterns": ["0x1B"], "periodMs": 5, "loops": 1.5}"""] = "whole number",
            ["""{"patterns": ["0x1B", [0, 1, 2]], "periodMs": 5}"""] = "pattern 1",
            ["""{"patterns": [0, 1, 2, 3], "periodMs": 5}"""] = "pattern 0",
        };
        Assert.All(causes, bad => Assert.Contains(bad.Value, daemon.Send("POST", "/api/v1/play", bad.Key).Detail));

        var book = folder.Write("book.txt", "0x1B\n0xE4\n");
        Irsctl.Run(Play(daemon, book, "--period-ms=0.2", "--loops=2500")).Succeeded();
        Assert.Equal(
            Enumerable.Range(0, 5000).Select(step => step / 5.0),
            CsvRows.Read(Log).Select(row => row.Number("scheduled_ms"))
        );
        daemon.StatusOnce(status => (string)status["mode"] == "Tracking");
        Assert.Contains("already exists", Irsctl.Run(Play(daemon, book, "--period-ms=5")).Errors);

        File.Delete(Log);
        using var play = new RunningCommand(Play(daemon, book, "--period-ms=600000"));
        daemon.StatusOnce(status => (string)status["mode"] == "Playing");
        daemon.SetPattern([3, 3, 3, 3]);
        Assert.Equal(4, play.ExitCode());
        Assert.Contains("by another request", play.Errors);
    }

    [SkippableFact]
    public void A_daemon_that_stops_hands_over_the_last_steps_and_a_log_that_was_saved_over_is_whole_elsewhere()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=Http"]);
        Hold(daemon, board);
        var book = folder.Write("book.txt", string.Join('\n', Enumerable.Range(1, 9000).Select(n => $"0x{n:X4}")));
        using var play = new RunningCommand(Play(daemon, book, "--period-ms=20"));
        play.Until(() => LineFile.HasContent(Log) && File.ReadLines(Log).Count() > 1);
        File.WriteAllText(Log, "mine\n");
        var seen = board.Held;
        play.Until(() => !board.Held.SequenceEqual(seen));
        var shown = board.Held;

        Assert.Equal((0, 4), (daemon.Stop(), play.ExitCode()));
        Assert.Equal("mine\n", File.ReadAllText(Log));
        Assert.Contains($"The log is in {folder.PathOf("log.rescued1.csv")}.", play.Errors);
        var rows = CsvRows.Read(folder.PathOf("log.rescued1.csv"));
        Assert.Equal(Enumerable.Range(0, rows.Length).Select(step => $"{step}"), rows.Select(row => row["step"]));
        Assert.Contains(rows, row => row.Bits().SequenceEqual(shown) && row["sent_ms"] != "");
    }

    [Fact]
    public void The_daemon_keeps_the_latest_steps_and_a_file_that_fell_behind_marks_the_rest()
    {
        var log = new PlayLog(new(DateTimeOffset.UnixEpoch, 2, 1, null, 0, false));
        for (var step = 0; step < PlayLog.KeptSteps + 2; step++)
        {
            log.Add(StepOutcome.Confirmed, 2 * step - 0.5, 2 * step, null);
        }

        using (var file = new PlayFile(Log, [new("0x1", null, [])], [], new(4, 1, 2, [], default), _ => { }))
        {
            file.Add(log.Report(0));
        }

        Assert.Equal(
            [
                "step,loop,index,pattern,outcome,time,scheduled_ms,sent_ms,confirmed_ms,simulated,elements,phase_bits,"
                    + "format_version",
                "0,0,0,0x1,unknown,,0,,,0,4,1,1",
                "1,1,0,0x1,unknown,,2,,,0,4,1,1",
                "2,2,0,0x1,confirmed,1970-01-01T00:00:00.0040000+00:00,4,3.5,4,0,4,1,1",
            ],
            File.ReadLines(Log).Take(4)
        );
    }

    public void Dispose() => folder.Dispose();

    private static byte[] Hold(RunningDaemon daemon, EmulatedBoard board)
    {
        daemon.Healthy();
        var held = new Random(1).RandomPattern(board.Firmware.Elements, 1);
        daemon.SetPattern(held);
        return held;
    }

    private string[] Play(RunningDaemon daemon, string codebook, params string[] flags) =>
        ["pattern", "play", "--url", daemon.Url, "--codebook", codebook, "--out", Log, .. flags];
}
