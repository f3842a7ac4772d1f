using System.Net;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

public sealed class FaultTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly byte[] pattern = new Random(1).RandomPattern(256, 1);

    public static TheoryData<string> Drivers => ["OpenSourceRis", "Serial"];

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void On_a_bad_line_no_pattern_is_reported_that_the_board_did_not_hold(string driver)
    {
        var result = FaultCampaign.Run(Firmware(driver), updates: 400);
        Assert.Equal(0, result.Untrue);
        Assert.True(result is { Faults: > 30, Confirmed: > 200 }, $"{result}");
    }

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void The_pattern_comes_back_after_a_reboot_or_replugging_without_a_new_estimate(string driver)
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), Firmware(driver), pluggedIn: false);
        File.Copy(Rig.Case("scalar-m256.npz"), folder.PathOf("c.npz"));
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=File", "Sounder:Path=c.npz"]);
        var expected = Expected.IterativeStates("scalar-m256.npz", 1);
        daemon.StatusOnce(status => (int)status["surface"]["faults"] >= 4);
        Assert.Equal((1, 0), (daemon.CountInLog("no such device"), daemon.Cycles.Count));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, daemon.Send("GET", "/healthz").Code);

        board.Plug();
        daemon.Cycle(1);
        board.Reboot();
        daemon.Until(() => board.Held.SequenceEqual(expected));

        board.Unplug();
        var away = daemon.StatusOnce(status => !(bool)status["surface"]["confirmed"]);
        Assert.Null(away["link"]);
        Assert.Equal(
            [HttpStatusCode.ServiceUnavailable, HttpStatusCode.ServiceUnavailable],
            new[] { daemon.Send("GET", "/api/v1/pattern").Code, daemon.SetPattern(pattern).Code }
        );
        board.Plug();
        Assert.Equal("Tracking", (string)daemon.Healthy()["mode"]);
        Assert.Equal(expected, board.Held);
        Assert.Single(daemon.Cycles);
    }

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void A_held_port_is_retried_and_a_dead_one_does_not_hang_the_shutdown(string driver)
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), Firmware(driver));
        var holder = IO.Links.SerialLink.Open(board.Port, 115_200);
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Surface:OnExit=Zero"]);
        daemon.LogLine("another program holds the port");
        holder.Dispose();
        daemon.Cycle(1);
        board.Deaf = true;
        Assert.Equal(3, daemon.Stop());
        Assert.Contains("what it holds now is unknown", daemon.Log);
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void A_pattern_set_by_hand_is_restored_and_held_after_a_restart(string signal)
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), Firmware("Serial"));
        using (var first = new RunningDaemon(folder, [.. board.Settings, "Surface:OnExit=Zero"]))
        {
            first.Cycle(1);
            first.SetPattern(pattern);
            first.Stop(signal);
            Assert.Equal(signal == "TERM" ? new byte[256] : pattern, board.Held);
        }

        board.Unplug();
        board.Plug();
        using var second = new RunningDaemon(folder, board.Settings);
        Assert.Equal("Manual", (string)second.Healthy()["mode"]);
        Assert.Equal(pattern, board.Held);
        second.Ask("resume").Succeeded();
        Assert.NotEqual(pattern, second.Cycle(1).States());
    }

    [SkippableFact]
    public void Without_a_usable_saved_pattern_the_board_keeps_its_own_and_the_file_is_kept()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), Firmware("OpenSourceRis"));
        board.Firmware.Latch(pattern);
        Directory.CreateDirectory(folder.PathOf("state"));
        folder.Write("state/pattern.json", "{\"version\": 99}");
        using var daemon = new RunningDaemon(folder, [.. board.Settings, "Sounder:Driver=Http"]);
        daemon.Healthy();
        Assert.Equal(pattern, daemon.Send("GET", "/api/v1/pattern").Json.States());
        Assert.Equal("{\"version\": 99}", File.ReadAllText(folder.PathOf("state/pattern.json.unreadable")));
    }

    public void Dispose() => folder.Dispose();

    private static Firmware Firmware(string driver) =>
        driver == "Serial" ? new ProtocolFirmware(256, 1, chunkBytes: 12) : new OpenSourceRisFirmware();
}
