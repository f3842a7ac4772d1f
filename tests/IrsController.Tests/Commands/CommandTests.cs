using System.Diagnostics;
using System.Text.Json.Nodes;
using IrsController.Rigs.Boards;
using IrsController.Tests.Hosting;

namespace IrsController.Tests.Commands;

/// <summary>The commands that talk to the daemon, the doctor, and the shipped examples.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void Patterns_are_set_as_hex_csv_or_json_and_a_walk_puts_everything_back()
    {
        using var board = new EmulatedBoard(
            folder.PathOf("tty"),
            new ProtocolFirmware(8, 1, columns: 4, identity: "[red]lab[/]\u001b[2J")
        );
        using var daemon = new RunningDaemon(folder, board.Settings);
        daemon.Healthy();
        foreach (
            var (typed, hex) in new[]
            {
                ("0xC1", "0xC1"),
                (folder.Write("p.csv", "0;1;0;0\r\n0;0;1;0\r\n"), "0x42"),
                (folder.Write("p.json", "{\"states\": [0,0,0,0,1,1,1,1]}"), "0x0F"),
            }
        )
        {
            Assert.Equal(hex, daemon.Ask("pattern", "set", typed).Succeeded().Trim());
            Assert.Equal(Convert.ToByte(hex, 16), Convert.ToByte(string.Concat(board.Held), 2));
        }

        Assert.Contains("element 5: row 1, column 1", daemon.Ask("pattern", "walk", "--dwell-ms", "0").Succeeded());
        Assert.All(Enumerable.Range(0, 8), on =>
            Assert.True(board.Firmware.HeldLately([.. Enumerable.Range(0, 8).Select(m => (byte)(m == on ? 1 : 0))]))
        );
        Assert.Equal("0x0F", daemon.Ask("pattern", "get").Succeeded().Trim());
        Assert.Matches(
            @"(?s)Mode +Manual.*Board surface +\[red\]lab\[/\]\?\[2J: connected",
            daemon.Ask("status").Succeeded()
        );

        Assert.Equal(2, daemon.Ask("pattern", "set", "0x123").ExitCode);
        board.Unplug();
        Assert.Equal(3, daemon.Ask("pattern", "set", "0x00").ExitCode);
        daemon.Stop();
        Assert.Equal(3, daemon.Ask("status").ExitCode);
    }

    [Fact]
    public void A_sweep_over_angles_finds_the_simulated_receiver()
    {
        File.Copy(Rig.InRepository("config/examples/simulated-power.json"), folder.PathOf("appsettings.json"));
        using var daemon = new RunningDaemon(folder);
        daemon.StatusOnce(status => (bool)status["surface"]["confirmed"]);
        var sweep = daemon.Ask("pattern", "sweep", "--azimuth", "-60:60:5");
        Assert.Equal(1 + 25, sweep.Succeeded().Trim().Split('\n').Length);
        Assert.Contains("at azimuth 30, elevation 0", sweep.Errors);
        Assert.Equal(
            daemon.Ask("pattern", "get").Succeeded(),
            daemon.Ask("pattern", "steer", "--from", "-10", "--to", "30").Succeeded()
        );
    }

    [SkippableTheory]
    [InlineData("board-opensourceris.json", "Surface:Port")]
    [InlineData("board-tiles.json", "Surface:Tiles:left:Port", "Surface:Tiles:right:Port")]
    public void The_serial_examples_drive_their_boards(string example, params string[] portKeys)
    {
        var boards = portKeys
            .Select((_, i) => new EmulatedBoard(folder.PathOf($"tty{i}"), new OpenSourceRisFirmware()))
            .ToList();
        File.Copy(Rig.InRepository($"config/examples/{example}"), folder.PathOf("appsettings.json"));
        using var daemon = new RunningDaemon(
            folder,
            portKeys.Zip(boards, (key, board) => $"{key}={board.Port}"),
            DaemonTests.Cycles(1)
        );
        Assert.Equal(0, daemon.ExitCode());
        boards.ForEach(board => board.Dispose());
        var rows = daemon.Cycle(1).States().Chunk(16 * boards.Count).ToArray();
        Assert.Equal(rows.SelectMany(row => row[..16]), boards[0].Held);
        Assert.Equal(rows.SelectMany(row => row[16..]).Reverse(), boards.Skip(1).SelectMany(board => board.Held));
    }

    [Theory]
    [InlineData("stauts", "Did you mean 'irsctl status'?")]
    [InlineData("pattern stear --to 30", "Did you mean 'irsctl pattern steer'?")]
    [InlineData("sweep --random 5", "Did you mean 'irsctl pattern sweep'?")]
    [InlineData("xyzzy", "has no command 'xyzzy'. Its commands are init, run")]
    [InlineData("pattern", "needs a command after it: one of get, set")]
    public void A_mistyped_command_is_answered_with_the_one_that_was_meant(string typed, string advice)
    {
        var result = Irsctl.Run(typed.Split(' '));
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(advice, result.Errors);
    }

    [Theory]
    [InlineData("help", "doctor")]
    [InlineData("help pattern sweep", "--random")]
    [InlineData("pattern help", "steer")]
    public void Help_is_a_command_too(string typed, string shown) =>
        Assert.Contains(shown, Irsctl.Run(typed.Split(' ')).Succeeded());

    [Fact]
    public void Training_without_a_board_gives_up_with_the_boards_fault()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Driver=Serial", $"Surface:Port={folder.PathOf("none")}", "Sounder:Measures=Power"]
        );
        var result = daemon.Ask("train");
        Assert.Equal(3, result.ExitCode);
        Assert.Matches("irsctl: .*no such device", result.Errors);
    }

    [SkippableTheory]
    [InlineData("client.sh", @"""powerDbm"":-\d+")]
    [InlineData("client.py", @"^0x0{32}\n-\d+\.\d+\n$")]
    [InlineData("client.m", @"8 elements on: -\d+\.\d\d")]
    public void The_client_examples_measure_and_hand_control_back(string example, string output)
    {
        _ = Rig.Program("curl");
        using var daemon = new RunningDaemon(folder);
        daemon.Healthy();
        var path = Rig.InRepository($"examples/{example}");
        var start = Path.GetExtension(example) switch
        {
            ".m" => new ProcessStartInfo(
                Rig.Program("octave-cli"),
                ["--norc", "--eval", $"url = '{daemon.Url}'; source('{path}')"]
            ),
            var kind => new ProcessStartInfo(kind == ".py" ? Rig.Python() : Rig.Program("sh"), [path, daemon.Url]),
        };
        start.Environment["no_proxy"] = "127.0.0.1";
        Assert.Matches(output, Command.Run(start).Succeeded());
        Assert.Equal("Tracking", (string)daemon.Status["mode"]);
    }

    [SkippableFact]
    public void The_numpy_sender_example_gives_its_stripes()
    {
        var address = $"tcp://127.0.0.1:{Rig.FreePort()}";
        using var sender = Process.Start(
            Rig.Python("numpy", "zmq"),
            [Rig.InRepository("examples/zeromq_sender.py"), address]
        );
        try
        {
            using var daemon = new RunningDaemon(
                folder,
                [
                    "Sounder:Driver=ZeroMq",
                    "Sounder:Measures=Channel",
                    $"Sounder:Address={address}",
                    "Sounder:RxAntennas=2",
                    "Sounder:TxAntennas=2",
                ],
                DaemonTests.Cycles(2)
            );
            Assert.Equal(Enumerable.Range(0, 64).Select(m => (byte)(m % 2 * 2)), daemon.Cycle(2).States());
            Assert.Equal(0, daemon.ExitCode());
        }
        finally
        {
            sender.Kill();
        }
    }

    [SkippableFact]
    public void A_recording_loads_in_pandas_even_with_a_torn_line()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Sounder:Measures=Response", "Recording:Directory=log", "Recording:MaxFileMb=0.02"],
            DaemonTests.Cycles(1)
        );
        Assert.Equal(0, daemon.ExitCode());
        var files = Directory.GetFiles(folder.PathOf("log")).Order().ToArray();
        File.AppendAllText(files[^1], "{\"version\":1,\"ty");
        var counts = JsonNode.Parse(
            Command
                .Run(Rig.Python("pandas"), Rig.InRepository("examples/load_recording.py"), folder.PathOf("log"))
                .Succeeded()
        );
        Assert.Equal(
            ((int)daemon.Cycle(1)["readings"], 1, files.Length),
            ((int)counts["reading"], (int)counts["cycle"], (int)counts["setup"])
        );
    }

    public void Dispose() => folder.Dispose();
}
