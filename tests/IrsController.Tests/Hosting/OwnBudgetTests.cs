using System.Net;
using System.Text.Json.Nodes;
using IrsController.Formats.Tables;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>Trainings and readings on a client's own terms, held against what the board and the analyser saw.</summary>
public sealed class OwnBudgetTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<byte[]> read = [];
    private readonly EmulatedBoard board;
    private readonly HiddenLink link;
    private readonly RunningDaemon daemon;

    public OwnBudgetTests()
    {
        board = new(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        link = new(board);
        daemon = new(folder, [.. link.Settings, "Training:WatchIntervalMs=600000"]);
        daemon.Cycle(1);
        link.BeforeSweep = _ =>
        {
            read.Add(board.Held);
            return true;
        };
    }

    [SkippableFact]
    public void A_fresh_training_takes_its_own_budget_once_and_saves_each_reading()
    {
        var earlier = board.Held;
        var table = folder.PathOf("t.csv");
        var report = JsonNode.Parse(
            daemon.Ask("train", "--readings=40", "--tolerance-db=0", "--fresh", "--out", table, "--json").Succeeded()
        );
        var rows = new LogReader(new(null, null), ReadingHints.None, new([])).Read([table]).Rows;
        Assert.Equal((40, true), ((int)report["readings"], (bool)report["fresh"]));
        Assert.NotEqual(earlier, read[0]);
        Assert.InRange(rows.Count, 30, 40);
        Assert.All(rows, row => Assert.Equal(link.GainDb(row.States), row.Readings[0].LevelDb, 1e-6));
        Assert.Equal(2, daemon.Ask("train", "--out", table).ExitCode);

        read.Clear();
        earlier = board.Held;
        Assert.False((bool)JsonNode.Parse(daemon.Ask("train", "--json").Succeeded())["fresh"]);
        Assert.Equal(earlier, read[0]);
        Assert.All(["""{"readings": 3}""", """{"reading": 30}""", """{"fresh": "x"}""", "[1]"], body =>
            Assert.Equal(HttpStatusCode.BadRequest, daemon.Send("POST", "/api/v1/train", body).Code)
        );
    }

    [SkippableFact]
    public void A_trial_and_readings_on_a_loan_take_only_what_they_report_and_a_proof_and_leave_the_daemon_as_it_was()
    {
        var trained = board.Held;
        var reading = daemon.Send("POST", "/api/v1/loan/measure", new { hex = "0x00FF" }).Json;
        Assert.Equal(link.GainDb(reading.States()), (double)reading["merit"], 1e-6);
        Assert.Equal("Lent", (string)daemon.Status["mode"]);
        Assert.Equal(reading.States(), board.Held);
        Assert.Equal(trained, daemon.Send("DELETE", "/api/v1/loan").Json.States());

        // That first request has had the delay checked, for all clients.
        read.Clear();
        var trial = daemon.Send("POST", "/api/v1/trial", new { readings = 32, toleranceDb = 0 }).Json;
        var reported = trial["readings"].AsArray().Select(reading => reading.States()).ToList();
        Assert.Equal(32, reported.Count);

        // The proof that follows switches three times, between two patterns.
        var shown = WithoutRepeats(read);
        Assert.Equal(WithoutRepeats(reported), shown.Take(WithoutRepeats(reported).Count));
        Assert.InRange(shown.Count - WithoutRepeats(reported).Count, 2, 3);
        Assert.Equal(link.GainDb(link.Best), link.GainDb(trial.States()), 0.1);
        Assert.Equal(trained, board.Held);

        daemon.Ask("measure").Succeeded();
        read.Clear();
        var levels = JsonNode.Parse(daemon.Ask("measure", "--repeats=5", "--json").Succeeded());
        Assert.Equal([trained], WithoutRepeats(read));
        Assert.InRange(read.Count, 5, 3 * 5);
        Assert.Equal(link.GainDb(trained), (double)levels["meanDb"], 1e-6);
        Assert.Equal(("Watching", 1), ((string)daemon.Status["mode"], (int)daemon.Status["training"]["ended"]));
    }

    public void Dispose()
    {
        daemon.Dispose();
        link.Dispose();
        board.Dispose();
        folder.Dispose();
    }

    /// <summary>This analyser has no noise, so the driver doubts a repeated reading and scans again.</summary>
    private static List<byte[]> WithoutRepeats(List<byte[]> patterns) =>
        [.. patterns.Where((pattern, index) => index == 0 || !pattern.SequenceEqual(patterns[index - 1]))];
}
