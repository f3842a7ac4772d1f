using System.Diagnostics;
using System.Text.Json.Nodes;
using IrsController.Formats.Arrays;
using IrsController.Rigs.Boards;

namespace IrsController.Campaigns.Tests;

/// <summary>Sweeps of an emulated board through an emulated analyser, while things go wrong.</summary>
public sealed class SweepFaultTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly EmulatedBoard board;
    private readonly HiddenLink link;
    private readonly string[] settings;
    private RunningDaemon daemon;

    public SweepFaultTests()
    {
        board = new(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        link = new(board);
        settings = [.. link.Settings, "Training:WatchIntervalMs=600000", $"Http:Url=http://127.0.0.1:{Rig.FreePort()}"];
        daemon = new RunningDaemon(folder, settings);
    }

    private string Table => folder.PathOf("sweep.csv");

    private string Traces => folder.PathOf("traces.npz");

    [SkippableFact]
    public void It_rides_out_the_board_the_sounder_and_the_daemon_and_keeps_its_incident_direction()
    {
        EndTraining();
        daemon.Send("POST", "/api/v1/steer", """{"from": {"azimuthDeg": -20}, "to": {"azimuthDeg": 0}}""");
        using var gate = StopAfter(rows: 3, out var isStopped);
        using var sweep = new RunningCommand(Sweep("--azimuth=-50:50:10"));
        sweep.Until(isStopped);
        board.Unplug();
        gate.Set();
        sweep.Until(() => sweep.Errors.Contains("The sweep waits"));
        link.BeforeSweep = _ => false;
        var sweeps = link.Sweeps;
        board.Plug();
        sweep.Until(() => link.Sweeps > sweeps + 3);
        daemon.Dispose();
        link.BeforeSweep = _ => true;
        daemon = new RunningDaemon(folder, settings);

        Assert.Equal(0, sweep.ExitCode());
        var rows = RowsInStep();
        Assert.Equal(
            Enumerable.Range(-5, 11).Select(step => 10.0 * step),
            rows.Select(row => row.Number("azimuth_deg"))
        );
        Assert.Equal(rows.MaxBy(row => row.Number("gain_db")).Bits(), board.Held);
        var steered = daemon.Send(
            "POST",
            "/api/v1/steer",
            """{"from": {"azimuthDeg": -20}, "to": {"azimuthDeg": 50}}"""
        );
        Assert.Equal((string)steered.Json["hex"], rows[^1]["pattern"]);

        var run = JsonNode.Parse(File.ReadAllText($"{Table}.json"))["runs"][0];
        Assert.Equal((-20, 4), ((int)run["incident"]["azimuthDeg"], (int)run["surface"]["columns"]));
        Assert.Contains("LibreVNA", (string)run["sounder"]["identity"]);
        Assert.Equal(
            (string)daemon.Status["surface"]["boards"][0]["identity"],
            (string)run["surface"]["boards"][0]["identity"]
        );
        Assert.Equal(board.Port, (string)run["settings"]["surface"]["port"]);
    }

    [SkippableFact]
    public void A_kill_an_interrupt_and_a_long_outage_each_leave_whole_rows_that_resume_completes()
    {
        EndTraining();
        var command = Sweep("--random=30", "--seed=4", "--tag=position=15", "--resume");
        using (var gate = StopAfter(rows: 5, out var isStopped))
        {
            using var killed = new RunningCommand(command);
            killed.Until(isStopped);
            var alias = File.CreateSymbolicLink(folder.PathOf("alias.npz"), "traces.npz").FullName;
            var book = folder.Write("book.txt", "0x0001");
            using var twin = new RunningCommand(command);
            using var sharer = new RunningCommand(
                "pattern",
                "sweep",
                "--url",
                daemon.Url,
                "--random=1",
                "--out",
                folder.PathOf("own.csv"),
                "--traces",
                alias
            );
            using var play = new RunningCommand(
                "pattern",
                "play",
                "--url",
                daemon.Url,
                "--codebook",
                book,
                "--period-ms=50",
                "--out",
                Traces
            );
            Assert.All([twin, sharer, play], second =>
            {
                Assert.Equal(2, second.ExitCode());
                Assert.Contains("another sweep or play is writing", second.Errors);
            });
            killed.Signal("KILL");
            killed.ExitCode();
            gate.Set();
        }

        // As a power cut would: the last row loses the end of its tag.
        Assert.Equal(5, CsvRows.Read(Table).Length);
        File.WriteAllText(Table, File.ReadAllText(Table)[..^2]);
        using (var gate = StopAfter(rows: 5, out var isStopped))
        {
            using var interrupted = new RunningCommand(command);
            interrupted.Until(isStopped);
            interrupted.Signal("TERM");
            link.BeforeSweep = _ => false;
            gate.Set();
            Assert.Equal(4, interrupted.ExitCode());
            Assert.Contains("may be cut short", interrupted.Errors);
            Assert.Contains($"Saved {RowsInStep().Length - 4} rows", interrupted.Errors);
        }

        var last = link.Sweeps + 3;
        link.BeforeSweep = sweep => sweep <= last;
        var abandoned = Irsctl.Run([.. command, "--patience-s=0"]);
        Assert.Equal(3, abandoned.ExitCode);
        Assert.Contains($"partial, with {RowsInStep().Length} of 30 rows", abandoned.Errors);

        link.BeforeSweep = _ => true;
        Irsctl.Run(command).Succeeded();
        var rows = RowsInStep();
        var unbroken = daemon.Ask("pattern", "sweep", "--random=30", "--seed=4");
        Assert.Equal(
            unbroken.Output.Split('\n')[1..^1].Select(line => line.Split(',')[1]),
            rows.Select(row => row["pattern"])
        );
        Assert.Contains("unless it is given another --seed", unbroken.Errors);
        Assert.Contains("\"seed\":4", unbroken.Errors);
        Assert.All(rows, row => Assert.Equal("15", row["position"]));
        Assert.Equal(
            ["sweep.csv", "sweep.csv.json"],
            Directory.GetFiles(folder.Root, "sweep*").Select(Path.GetFileName).Order()
        );
    }

    [SkippableFact]
    public void A_full_disk_leaves_whole_rows_and_says_how_many()
    {
        EndTraining();
        var command = Sweep("--random=60", "--resume", $"--tag=note={new string('x', 500)}");
        var program = Irsctl.StartInfo(command);

        // The runtime's double mapping of its code would itself pass a limit on the size of files.
        var limited = new ProcessStartInfo(
            "sh",
            ["-c", "ulimit -f 32; exec \"$@\"", "sh", program.FileName, .. program.ArgumentList]
        )
        {
            WorkingDirectory = program.WorkingDirectory,
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        };
        var result = Command.Run(limited);
        Assert.Equal(2, result.ExitCode);
        Assert.InRange(RowsInStep().Length, 10, 59);
        Assert.Contains($"Saved {RowsInStep().Length} rows", result.Errors);

        Irsctl.Run(command).Succeeded();
        Assert.Equal(60, RowsInStep().DistinctBy(row => row["pattern"]).Count());
    }

    [SkippableFact]
    public void Settings_that_alter_the_rows_stop_the_sweep_before_its_next_row_and_it_resumes_once_they_are_back()
    {
        EndTraining();
        var command = Sweep("--random=12", "--resume");
        using (var gate = StopAfter(rows: 5, out var isStopped))
        {
            using var sweep = new RunningCommand(command);
            sweep.Until(isStopped);
            daemon.Save("""{"Surface": {"Rotation": 180}}""");
            daemon.LogLine("is in force");
            gate.Set();
            Assert.Equal(2, sweep.ExitCode());
            Assert.Contains("Surface:Rotation was 0 and is 180", sweep.Errors);
            Assert.InRange(RowsInStep().Length, 1, 5);
        }

        daemon.Save("{}");
        daemon.Until(() => daemon.CountInLog("is in force") == 2);
        Irsctl.Run(command).Succeeded();
        Assert.Equal(12, RowsInStep().Length);
    }

    public void Dispose()
    {
        daemon.Dispose();
        link.Dispose();
        board.Dispose();
        folder.Dispose();
    }

    /// <summary>From here on, every reading is the sweep's.</summary>
    private void EndTraining()
    {
        daemon.StatusOnce(status => (bool)status["surface"]["confirmed"]);
        daemon.Send("POST", "/api/v1/measure");
    }

    private string[] Sweep(params string[] flags) =>
        ["pattern", "sweep", "--url", daemon.Url, "--out", Table, "--traces", Traces, .. flags];

    /// <summary>The analyser hangs once the table has gained so many rows, until the gate is set.</summary>
    private ManualResetEventSlim StopAfter(int rows, out Func<bool> isStopped)
    {
        var gate = new ManualResetEventSlim();
        var wanted = Rows() + rows;
        var hasHung = false;
        var stopped = false;
        link.BeforeSweep = _ =>
        {
            stopped = !hasHung && Rows() == wanted;
            hasHung |= stopped;
            return !stopped || gate.Wait(Wait.HangLimit);
        };
        isStopped = () => Volatile.Read(ref stopped);
        return gate;

        int Rows() => File.Exists(Table) ? Math.Max(0, File.ReadAllText(Table).Count(letter => letter == '\n') - 1) : 0;
    }

    /// <summary>The rows, once each is known to have its pattern's true gain, and its own trace.</summary>
    private Dictionary<string, string>[] RowsInStep()
    {
        var rows = CsvRows.Read(Table);
        Assert.All(rows, row => Assert.Equal(link.GainDb(row.Bits()), row.Number("gain_db"), 1e-9));
        return ArrayFile.Read(Traces, variables =>
        {
            var named = variables.ToDictionary(variable => variable.Name);
            Assert.Equal(rows.SelectMany(row => row.Bits()).Select(state => (double)state), named["patterns"].Reals());
            Assert.Equal(
                rows.Select(row => row.Number("im")),
                named["responses"].Numbers().Select(value => value.Imaginary)
            );
            Assert.Equal([5e9], named["frequencyHz"].Reals());
            return rows;
        });
    }
}
