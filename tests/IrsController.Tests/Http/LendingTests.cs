using System.Net;
using System.Text.Json.Nodes;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Http;

/// <summary>A bare "measure" and "pattern walk" leave the daemon as it was, however they end.</summary>
public sealed class LendingTests : IDisposable
{
    private static readonly byte[] Own = [1, 1, 0, 0, 1, 0, 1, 0];
    private static readonly byte[] FirstOn = [1, 0, 0, 0, 0, 0, 0, 0];
    private static readonly byte[] SecondOn = [0, 1, 0, 0, 0, 0, 0, 0];
    private static readonly string[] Simulated = ["Surface:Elements=8", "Surface:PhaseBits=1"];

    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void A_killed_walk_gives_the_surface_back_and_nothing_of_it_is_saved()
    {
        Rig.RequireLinux();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(8, 1));
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=Http"]);
        daemon.Healthy();
        daemon.SetPattern(Own);
        daemon.Send("POST", "/api/v1/resume");
        using var walk = new RunningCommand("pattern", "walk", "--dwell-ms", "3600000", "--url", daemon.Url);
        daemon.StatusOnce(status => (string)status["mode"] == "Lent");
        Assert.Equal(FirstOn, board.Held);

        // Only a renewal can bring the walk's pattern back after a reboot.
        board.Reboot();
        daemon.Until(() => board.Held.SequenceEqual(FirstOn));
        walk.Signal("KILL");
        daemon.StatusOnce(status => (string)status["mode"] == "Tracking");
        Assert.Equal(Own, board.Held);
        var saved = JsonNode.Parse(File.ReadAllText(folder.PathOf("state/pattern.json")));
        Assert.Equal(Own, saved.States());
        Assert.False((bool)saved["held"]);
    }

    [Fact]
    public void A_loan_survives_refused_requests_and_ends_on_the_hold_that_there_was()
    {
        using var daemon = new RunningDaemon(folder, [.. Simulated, "Sounder:Measures=Power"]);
        daemon.Cycle(1);
        daemon.SetPattern(Own);
        Assert.Equal(FirstOn, daemon.Send("PUT", "/api/v1/loan", new { hex = "0x80" }).Json.States());
        Assert.Equal(SecondOn, daemon.Send("PUT", "/api/v1/loan", new { hex = "0x40" }).Json.States());
        Assert.Equal(HttpStatusCode.BadRequest, daemon.Send("PUT", "/api/v1/loan", new { hex = "0x123" }).Code);
        Assert.Contains("is lent", daemon.Send("POST", "/api/v1/read").Detail);
        Assert.Equal(SecondOn, daemon.Send("GET", "/api/v1/pattern").Json.States());

        Assert.Equal(Own, daemon.Send("DELETE", "/api/v1/loan").Json.States());
        Assert.Equal(Own, daemon.Send("POST", "/api/v1/read").Json.States());
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
    }

    [Fact]
    public void A_bare_measure_holds_nothing_and_neither_it_nor_a_walk_ends_a_play()
    {
        using var daemon = new RunningDaemon(folder, [.. Simulated, "Sounder:Measures=Power"]);
        var trained = daemon.Cycle(1).States();
        Assert.Equal(trained, daemon.Send("POST", "/api/v1/read").Json.States());
        Assert.Equal("Watching", (string)daemon.Status["mode"]);

        daemon.Send("POST", "/api/v1/play", """{"patterns": ["0x0F", "0xF0"], "periodMs": 50, "loops": 0}""");
        foreach (var refused in new[] { daemon.Ask("measure"), daemon.Ask("pattern", "walk") })
        {
            Assert.Equal(2, refused.ExitCode);
            Assert.Contains("is being played", refused.Errors);
        }

        Assert.Equal(HttpStatusCode.OK, daemon.Send("DELETE", "/api/v1/loan").Code);
        Assert.Equal("Playing", (string)daemon.Send("GET", "/api/v1/play").Json["state"]);
    }

    [Fact]
    public void A_posted_estimate_does_not_end_a_loan_but_a_pattern_set_by_hand_does()
    {
        using var daemon = new RunningDaemon(folder, [.. Simulated, "Sounder:Driver=Http"]);
        daemon.Healthy();
        daemon.Send("PUT", "/api/v1/loan", new { hex = "0x80" });
        var answer = daemon.Send("POST", "/api/v1/channel", """{"direct": 1, "cascaded": [1, 2, 3, 4, 5, 6, 7, 8]}""");
        Assert.Contains("is lent", answer.Detail);

        daemon.SetPattern(Own);
        Assert.Equal(Own, daemon.Send("DELETE", "/api/v1/loan").Json.States());
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
    }

    public void Dispose() => folder.Dispose();
}
