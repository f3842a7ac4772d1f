using System.Text.Json.Nodes;
using IrsController.Rigs.Boards;
using IrsController.Rigs.Scripts;

namespace IrsController.Tests.Hosting;

/// <summary>A pattern is not lost, and goes to no other board. Every daemon here ends by kill -9.</summary>
public sealed class SavedPatternTests : IDisposable
{
    private static readonly byte[] Mine = [1, 0, 1, 1, 0, 0, 0, 1],
        Yours = [0, 1, 1, 0, 1, 0, 0, 1];

    private readonly ScratchFolder one = new(),
        other = new(),
        state = new();

    [SkippableFact]
    public void The_last_of_a_fast_series_is_on_disk_when_it_is_answered_or_the_answer_is_an_error()
    {
        using var board = Board("tty");
        using (var daemon = Start(one, board.Settings))
        {
            for (var n = 0; n < 40; n++)
            {
                daemon.Send("PUT", "/api/v1/pattern", new { hex = $"0x{n:X2}" });
            }

            Assert.Null(daemon.SetPattern(Mine).Detail);
        }

        board.Reboot();
        using var again = Start(one, board.Settings);
        Assert.Equal(Mine, board.Held);

        // Nobody can replace a folder by a file.
        File.Delete(state.PathOf("pattern.json"));
        Directory.CreateDirectory(state.PathOf("pattern.json"));
        Assert.All([again.Ask("pattern", "set", "0x0F"), again.Ask("resume")], result =>
            Assert.Equal((2, true), (result.ExitCode, result.Errors.Contains("is not saved")))
        );
    }

    [SkippableFact]
    public void Benches_that_share_a_state_folder_keep_their_own_patterns_also_when_their_ports_are_swapped()
    {
        using var first = Board("tty0");
        using var second = Board("tty1");
        Hold(On(one, first), Mine);
        using (Start(On(other, second)))
        {
            Assert.Equal(new byte[8], second.Held);
        }

        Hold(other, Yours);
        Start(On(one, second)).Dispose();
        Start(On(other, first)).Dispose();
        Assert.Equal([Mine, Yours], [second.Held, first.Held]);
    }

    [SkippableFact]
    public void Where_flags_name_the_port_a_pattern_follows_only_a_port_that_is_gone_and_only_to_the_same_board()
    {
        using var first = Board("tty0");
        using var second = Board("tty1");
        Hold(one, Mine, first.Settings);
        Start(one, second.Settings).Dispose();
        Assert.Equal(new byte[8], second.Held);

        first.Unplug();
        using (var stranger = Board("tty0", "another board"))
        {
            Start(one, stranger.Settings).Dispose();
            Assert.Equal(new byte[8], stranger.Held);
        }

        using var renumbered = Board("tty2");
        Start(one, renumbered.Settings).Dispose();
        Assert.Equal(Mine, renumbered.Held);
    }

    [SkippableTheory]
    [InlineData("pattern-v1.json")]
    [InlineData("bench-v1/pattern.json")]
    public void A_released_pattern_goes_to_the_first_bench_that_it_fits(string fixture)
    {
        File.Copy(Rig.InRepository($"tests/Fixtures/{fixture}"), state.PathOf("pattern.json"));
        using var board = new EmulatedBoard(state.PathOf("tty0"), new ProtocolFirmware(4, 2));
        if (fixture.StartsWith("bench"))
        {
            // Its settings file is gone, as when a folder has been renamed.
            var owner = File.ReadAllText(Rig.InRepository("tests/Fixtures/bench-v1/bench.json"));
            state.Write("bench.json", owner.Replace("/dev/ttyUSB0", board.Port));
        }
        else
        {
            using var unlike = Board("tty1");
            Hold(other, Yours, unlike.Settings);
        }

        using var daemon = Start(one, board.Settings);
        Assert.Equal([0, 1, 2, 3], board.Held);
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
    }

    [SkippableFact]
    public void A_script_board_gets_nothing_until_it_is_set_and_keeps_its_hold_through_a_wrong_size()
    {
        var script = TestScript.Write(one, "print(*request['states'], sep='', file=open('sent', 'a'))\nsay(ok=True)");
        var board = ScriptBoard(script);
        using (var daemon = Start(one, board))
        {
            Assert.Equal("Idle", (string)daemon.Status["mode"]);
            Assert.Contains("Nobody has set this board", daemon.Ask("pattern", "get").Errors);
            daemon.Ask("pattern", "set", "0xB1").Succeeded();
            daemon.Save("""{"Surface": {"PhaseBits": 2}}""");
            daemon.LogLine("is in force");
            Assert.Equal(["10110001"], File.ReadLines(one.PathOf("sent")));
            Assert.Null(daemon.SetPattern([3, 3, 3, 3, 0, 0, 0, 0]).Detail);
        }

        one.Write("appsettings.json", "{}");
        using var again = Start(one, board);
        Assert.Equal(["10110001", "33330000", "10110001"], File.ReadLines(one.PathOf("sent")));
        Assert.Equal("Manual", (string)again.Status["mode"]);
    }

    [SkippableFact]
    public void A_script_that_ends_before_its_first_pattern_is_a_fault()
    {
        var script = TestScript.Write(one, "say(ok=True)", atStart: "sys.exit(1)");
        using var daemon = new RunningDaemon(one, ["Sounder:Driver=None", .. ScriptBoard(script)]);
        Assert.False((bool)daemon.StatusOnce(status => status["surface"]["fault"] is not null)["healthy"]);
    }

    public void Dispose() => Array.ForEach([one, other, state], folder => folder.Dispose());

    private static ScratchFolder On(ScratchFolder bench, EmulatedBoard board)
    {
        var surface = new JsonObject { ["Driver"] = "Serial", ["Port"] = board.Port };
        bench.Write("appsettings.json", $"{new JsonObject { ["Surface"] = surface }}");
        return bench;
    }

    private static string[] ScriptBoard(string script) =>
        [
            "Surface:Driver=Script",
            $"Surface:Command={TestScript.Python}",
            $"Surface:Arguments:0={script}",
            "Surface:Elements=8",
        ];

    private EmulatedBoard Board(string port, string identity = "a board") =>
        new(state.PathOf(port), new ProtocolFirmware(8, 1, identity: identity));

    private RunningDaemon Start(ScratchFolder bench, params string[] settings)
    {
        var daemon = new RunningDaemon(bench, ["Sounder:Driver=None", $"State:Directory={state.Root}", .. settings]);
        daemon.Healthy();
        return daemon;
    }

    private void Hold(ScratchFolder bench, byte[] pattern, params string[] settings)
    {
        using var daemon = Start(bench, settings);
        Assert.Null(daemon.SetPattern(pattern).Detail);
    }
}
