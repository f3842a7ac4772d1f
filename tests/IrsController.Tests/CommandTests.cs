using System.Diagnostics;
using System.Text.Json.Nodes;
using IrsController.Doctor;
using IrsController.Rigs.Boards;
using IrsController.Surfaces;

namespace IrsController.Tests;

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

    [SkippableFact]
    public void The_doctor_greets_and_times_a_board_without_changing_its_pattern_and_names_what_is_missing()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new OpenSourceRisFirmware());
        var pattern = new Random(1).RandomPattern(256, 1);
        board.Firmware.Latch(pattern);
        string[] arguments =
        [
            "doctor",
            .. board.Settings.Append("Http:Url=").SelectMany(setting => new[] { "--set", setting }),
        ];
        Assert.Matches(
            "(?s)OK +Board surface +OpenSourceRIS, serial number 12.*OK +Update +256 elements.*OK +Sounder",
            Irsctl.Run(arguments).Succeeded()
        );
        Assert.Equal(pattern, board.Held);

        board.Unplug();
        var (absent, misspelt) = (Irsctl.Run(arguments), Irsctl.Run([.. arguments, "--set", "Surface:Prot=x"]));
        Assert.Equal((3, 2), (absent.ExitCode, misspelt.ExitCode));
        Assert.Matches("FAULT +Board surface .*no such device. Plug it in", absent.Output);
        Assert.Contains("Did you mean Surface:Port?", misspelt.Output);
    }

    [Fact]
    public void The_doctor_names_the_remedy_for_groups_and_the_FTDI_timer()
    {
        Array.ForEach(["etc", "proc/self", "sys/bus/usb-serial/devices/ttyUSB7"], name =>
            Directory.CreateDirectory(folder.PathOf(name))
        );
        folder.Write("etc/group", "dialout:x:20:other\ngpio:x:997:pi\nspi:x:999:pi\n");
        folder.Write("proc/self/status", "Groups:\t4 999\n");
        folder.Write("sys/bus/usb-serial/devices/ttyUSB7/latency_timer", "16\n");
        var tiles = new Dictionary<string, TileSettings>
        {
            ["a"] = new() { Driver = SurfaceDriver.OpenSourceRis, Port = "/dev/ttyUSB7" },
            ["b"] = new()
            {
                Driver = SurfaceDriver.ShiftRegister,
                Gpio = new() { SpiBus = 0 },
            },
        };
        Assert.Collection(
            new MachineChecks(folder.Root, "pi")
                .Check(new() { Surface = new() { Tiles = tiles } })
                .Select(finding => finding.Remedy),
            remedy => Assert.Contains("sudo usermod -aG dialout pi", remedy),
            remedy => Assert.Equal("Log in again.", remedy),
            remedy => Assert.Contains("echo 1 | sudo tee /sys/bus/usb-serial/devices/ttyUSB7/latency_timer", remedy)
        );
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
