using System.Net;
using System.Net.Sockets;
using System.Text;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>The real program, from settings and estimates to what the board holds.</summary>
public sealed class DaemonTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableFact]
    [Trait("Also", "arm64")]
    public void A_ray_traced_channel_ends_up_on_an_OpenSourceRIS()
    {
        var firmware = new OpenSourceRisFirmware();
        using var board = new EmulatedBoard(folder.PathOf("tty"), firmware);
        using var daemon = new RunningDaemon(
            folder,
            [
                .. board.Settings,
                "Surface:TimeoutMs=2000",
                "Sounder:Driver=File",
                $"Sounder:Path={Rig.Case("factory-2x4-m256.npz")}",
                "Link:TransmitPowerDbm=35",
                "Link:NoisePowerDbm=-100",
            ],
            Cycles(1)
        );
        Assert.Equal(0, daemon.ExitCode());
        var cycle = Assert.Single(daemon.Cycles);
        var expected = Expected.Of("factory-2x4-m256.npz", 1)["iterative"];
        Assert.Equal(expected.States(), board.Held);
        Assert.Equal(expected.States(), cycle.States());
        Assert.Equal((double)expected["spectralEfficiency"], (double)cycle["spectralEfficiency"], 1e-6);
        Assert.Equal((1, 0), ((int)cycle["cycle"], firmware.Refusals));
        Assert.True((double)cycle["latencyMicroseconds"] >= (double)cycle["solveMicroseconds"]);
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public void Without_settings_it_shows_the_simulated_link_and_a_signal_ends_it_cleanly(string signal)
    {
        using var daemon = new RunningDaemon(folder, prepare: start => DefaultSignals(start), json: false);
        daemon.Until(() => daemon.OutputLines.Count > 0);
        Assert.Matches(
            @"^cycle 1 \(simulated\): M=64 B=2, without surface 13\d\.\d\d bit/s/Hz .* with surface 14\d\.\d\d bit/s/Hz .* solved in",
            daemon.OutputLines[0]
        );
        Assert.Equal(0, daemon.Stop(signal));
    }

    [Fact]
    public void A_seed_gives_the_same_cycles_and_every_algorithm_runs_without_http()
    {
        var gains = new[] { "Iterative", "Iterative", "Refined", "Direct", "Sdr", "Admm", "Ao", "Random" }
            .Select(algorithm =>
            {
                using var daemon = new RunningDaemon(
                    folder,
                    ["Http:Url=", "Sounder:IntervalMs=0", $"Solver:Algorithm={algorithm}"],
                    Cycles(2)
                );
                Assert.Equal(
                    (0, 2, algorithm),
                    (daemon.ExitCode(), daemon.Cycles.Count, (string)daemon.Cycle(2)["algorithm"])
                );
                return (double)daemon.Cycle(2)["gainDb"];
            })
            .ToArray();
        Assert.Equal(gains[0], gains[1]);
        Assert.All(gains[..^1], gain => Assert.True(gain > gains[^1] + 1));
    }

    [SkippableFact]
    public void Saving_the_settings_changes_the_size_and_the_driver_and_a_bad_save_changes_nothing()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(20, 1));
        using var daemon = new RunningDaemon(folder);
        daemon.Healthy();
        daemon.Save("""{"Surface": {"Elements": 100, "PhaseBits": 3}, "Solver": {"Algorithm": "Direct"}}""");
        daemon.Until(() =>
            daemon.Cycles is [.., var last]
            && ((int)last["elements"], (int)last["phaseBits"], (string)last["algorithm"]) == (100, 3, "Direct")
        );

        daemon.Save("{\"Surface\": {\n\"Elements\": 0}}");
        Assert.Contains("line 2: Surface:Elements is '0'", daemon.LogLine("refused"));
        daemon.Save($$$"""{"Surface": {"Driver": "Serial", "Port": "{{{board.Port}}}", "PhaseBits": 2}}""");
        daemon.LogLine("Surface:PhaseBits is 2, but the hardware has 1");
        var status = daemon.StatusOnce(now =>
            (bool)now["healthy"] && ((string)now["settingsError"])?.Contains("hardware") == true
        );
        Assert.Equal(100, (int)status["settings"]["surface"]["elements"]);

        daemon.Save($$$"""{"Surface": {"Driver": "Serial", "Port": "{{{board.Port}}}"}}""");
        daemon.Until(() => daemon.Cycles[^1].States().SequenceEqual(board.Held));
        Assert.Null(daemon.Status["settingsError"]);
        daemon.Save("{}");
        daemon.Until(() => (int)daemon.Cycles[^1]["elements"] == 64);
        using var released = IO.Links.SerialLink.Open(board.Port, 115_200);
    }

    [SkippableFact]
    public void A_bad_estimate_is_rejected_and_counted_and_the_board_keeps_its_pattern()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(3, 1));
        folder.Write("c.json", """{"direct": {"re": 9}, "cascaded": {"re": [1, -1, -1]}}""");
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Sounder:Driver=File", "Sounder:Path=c.json", "Sounder:RxAntennas=1"]
        );
        daemon.Cycle(1);
        foreach (
            var (index, (values, cause)) in new[]
            {
                ("[1, \"NaN\", 1]", "NaN"),
                ("[1, 1]", "M = 2 elements, but the surface has 3"),
                ("[[1, 1], [1, 1], [1, 1]]", "the settings say 1 x 1"),
            }.Index()
        )
        {
            folder.Write("c.json", $$$"""{"cascaded": {"re": {{{values}}}}}""");
            var status = daemon.StatusOnce(now => (int)now["sounder"]["rejectedEstimates"] == index + 1);
            Assert.Contains(cause, (string)status["sounder"]["lastError"]);
            Assert.Equal([0, 1, 1], board.Held);
        }

        folder.Write("c.json", """{"direct": {"re": 9}, "cascaded": {"re": [-1, 1, 1]}}""");
        Assert.Equal([1, 0, 0], daemon.Cycle(2).States());
        Assert.Equal(3, (int)daemon.Healthy()["sounder"]["rejectedEstimates"]);
    }

    [SkippableFact]
    public void The_loop_feeds_the_watchdog_while_the_board_is_away_and_the_journal_gets_priorities()
    {
        Rig.RequireLinux();
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified)
        {
            ReceiveTimeout = (int)Wait.HangLimit.TotalMilliseconds,
        };
        systemd.Bind(new UnixDomainSocketEndPoint(folder.PathOf("notify")));
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Driver=OpenSourceRis", $"Surface:Port={folder.PathOf("none")}"],
            start =>
            {
                start.Environment["NOTIFY_SOCKET"] = folder.PathOf("notify");
                start.Environment["WATCHDOG_USEC"] = "30000000";
                start.Environment["JOURNAL_STREAM"] = "1:1";
            }
        );
        var heard = new List<string>();
        var buffer = new byte[4096];
        Wait.Until(() =>
            Hear().Count(line => line == "WATCHDOG=1") >= 8
            && heard.Contains("READY=1")
            && heard.Exists(line =>
                line.StartsWith("STATUS=", StringComparison.Ordinal) && line.Contains("no such device")
            )
        );
        Assert.StartsWith("<4>", daemon.LogLine("no such device"));
        daemon.Signal("TERM");
        Wait.Until(() => Hear().Contains("STOPPING=1"));
        Assert.Equal(0, daemon.ExitCode());

        List<string> Hear() => heard = [.. heard, Encoding.UTF8.GetString(buffer, 0, systemd.Receive(buffer))];
    }

    [SkippableFact]
    public void A_port_in_use_is_a_clear_error_and_the_board_is_not_touched()
    {
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Surface:OnExit=Zero", $"Http:Url=http://{squatter.LocalEndpoint}"]
        );
        Assert.Equal(2, daemon.ExitCode());
        Assert.Contains("that port is already in use", daemon.Log);
        Assert.DoesNotMatch("Exception|Surface:", daemon.Log);
        Assert.Equal(0, board.WireBytes);
    }

    [SkippableFact]
    public void A_closed_pipe_ends_the_run()
    {
        var start = Irsctl.StartInfo("run", "--json", "--set", "Http:Url=", "--set", $"State:Directory={folder.Root}");
        var result = Command.Run(
            Rig.Program("sh"),
            ["-c", "cd \"$0\" && \"$@\" | head -1", start.WorkingDirectory, start.FileName, .. start.ArgumentList]
        );
        Assert.StartsWith("{\"cycle\":1,", result.Succeeded());
    }

    public void Dispose() => folder.Dispose();

    internal static Action<System.Diagnostics.ProcessStartInfo> Cycles(int count) =>
        start => Array.ForEach(["--cycles", $"{count}"], start.ArgumentList.Add);

    /// <summary>A shell's background job ignores Ctrl-C and passes that on to all it starts.</summary>
    internal static void DefaultSignals(System.Diagnostics.ProcessStartInfo start)
    {
        Rig.RequireLinux();
        start.ArgumentList.Insert(0, start.FileName);
        start.ArgumentList.Insert(0, "--default-signal=INT,HUP");
        start.FileName = Rig.Program("env");
    }
}
