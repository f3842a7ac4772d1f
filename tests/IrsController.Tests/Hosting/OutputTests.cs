using System.Diagnostics;
using System.Text.RegularExpressions;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>Standard output, the log, the trace and the disk, when they are stuck, full or read-only.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableTheory]
    [InlineData(">&3", "droppedLines")]
    [InlineData(">&3 2>&3", "droppedLogLines")]
    public void A_pipe_that_nobody_reads_costs_counted_lines_and_neither_the_loop_nor_OnExit(
        string redirect,
        string counter
    )
    {
        // Long lines fill the queue sooner.
        const int Elements = 8192;
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(Elements, 1));
        var url = $"http://127.0.0.1:{Rig.FreePort()}";
        var trace = $"Log:Trace={counter == "droppedLogLines"}";
        string[] settings =
        [
            "Surface:OnExit=Zero",
            "Sounder:IntervalMs=0",
            "Sounder:RxAntennas=1",
            "Sounder:TxAntennas=1",
        ];
        var script =
            $"mkfifo '{folder.PathOf("pipe")}'; exec 3<>'{folder.PathOf("pipe")}'; exec \"$0\" \"$@\" {redirect}";
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, .. settings, trace, $"Http:Url={url}"],
            ThroughShell(script)
        )
        {
            Url = url,
        };
        Wait.Until(() => Record.Exception(() => daemon.Status) is null);
        daemon.StatusOnce(status => (long)status["output"][counter] > 0);

        var pattern = new Random(1).RandomPattern(Elements, 1);
        Wait.Until(() => daemon.SetPattern(pattern).Code == System.Net.HttpStatusCode.OK);
        board.Reboot();
        Wait.Until(() => board.Held.SequenceEqual(pattern));
        Assert.Equal(0, daemon.Stop());
        Assert.Equal(new byte[Elements], board.Held);
        Assert.Equal(counter == "droppedLines", daemon.Log.Contains("lines were dropped, because it was not read"));
    }

    [SkippableFact]
    public void A_run_of_so_many_cycles_waits_for_a_slow_reader()
    {
        var start = Irsctl.StartInfo(
            "run",
            "--json",
            "--cycles",
            "300",
            "--set",
            "Http:Url=",
            "--set",
            "Sounder:IntervalMs=0",
            "--set",
            $"State:Directory={folder.Root}"
        );
        var saved = folder.PathOf("pattern-simulated.json");
        ThroughShell($"\"$0\" \"$@\" | (until [ -e '{saved}' ]; do sleep 0.1; done; sleep 3; wc -l)")(start);
        Assert.Equal("300", Command.Run(start).Succeeded().Trim());
    }

    [SkippableTheory]
    [InlineData("schema")]
    [InlineData("solve", "../cases/scalar-m256.npz", "--bits", "1")]
    [InlineData("run", "--json", "--cycles", "2", "--set", "Http:Url=")]
    public void A_full_disk_under_standard_output_is_a_clear_error(params string[] arguments)
    {
        Rig.RequireLinux();
        var start = Irsctl.StartInfo(arguments);
        start.Environment["IRS_State__Directory"] = folder.Root;
        ThroughShell("exec \"$0\" \"$@\" >/dev/full")(start);
        var result = Command.Run(start);
        Assert.Equal(2, result.ExitCode);
        Assert.Matches("irsctl: Standard output.*No space left on device.*Free some space", result.Errors);
    }

    [Fact]
    public void A_state_folder_that_cannot_be_written_shows_in_the_status_until_it_is_mended()
    {
        // Root may write to any folder, but not to one that is a file.
        folder.Write("state", "");
        using var daemon = new RunningDaemon(folder, ["Sounder:Driver=Http"]);
        var status = daemon.StatusOnce(now => (bool)now["surface"]["confirmed"]);
        Assert.False((bool)status["healthy"]);
        Assert.Matches("Saving .*cannot be written.*State:Directory", daemon.Ask("status").Succeeded());

        File.Delete(folder.PathOf("state"));
        daemon.Healthy();
        Assert.True(File.Exists(folder.PathOf("state/pattern-simulated.json")));
    }

    [SkippableFact]
    public void The_trace_shows_both_directions_with_times_hides_the_token_and_stops_at_its_limit()
    {
        // The board's greeting holds this word, as if it had echoed the token.
        const string Token = "emulat";
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Sounder:IntervalMs=0", "Log:TraceMaxMb=0.01"],
            start =>
            {
                start.ArgumentList.Add("--trace");
                start.Environment["IRS_Http__Token"] = Token;
            }
        );
        daemon.LogLine("The byte log has reached Log:TraceMaxMb");
        daemon.Cycle(daemon.OutputLines.Count + 20);
        var lines = daemon.Log.Split('\n').Where(line => line.Contains(" TRACE ")).ToArray();
        Assert.InRange(lines.Sum(line => line.Length + 1), 9_000, 10_000);
        Assert.All(new[] { "<-", "->" }, arrow =>
            Assert.Contains(lines, line =>
                Regex.IsMatch(line, $@"^\d\d:\d\d:\d\d\.\d{{6}} TRACE \S+tty {arrow} ([0-9A-F]{{2}} ?)+$")
            )
        );
        Assert.Contains(lines, line => line.Contains("[token]"));
        Assert.DoesNotContain(lines, line => line.Contains(Token) || line.Contains("65 6D 75 6C 61 74"));
    }

    [SkippableFact]
    public void The_trace_is_turned_on_by_a_save()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        using var daemon = new RunningDaemon(folder, board.Settings);
        daemon.Cycle(2);
        Assert.DoesNotContain("TRACE", daemon.Log);
        daemon.Save("""{"Log": {"Trace": true}}""");
        daemon.LogLine("TRACE");
    }

    public void Dispose() => folder.Dispose();

    /// <param name="script">In it, "$0" "$@" is the program.</param>
    internal static Action<ProcessStartInfo> ThroughShell(string script) =>
        start =>
        {
            Rig.RequireLinux();
            Array.ForEach([start.FileName, script, "-c"], argument => start.ArgumentList.Insert(0, argument));
            start.FileName = Rig.Program("sh");
        };
}
