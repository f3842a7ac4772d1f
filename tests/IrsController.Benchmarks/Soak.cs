using System.Net;
using System.Net.Sockets;
using IrsController.Rigs;
using IrsController.Rigs.Boards;

namespace IrsController.Benchmarks;

/// <summary>Long runs of the real daemon under abuse.</summary>
internal static class Soak
{
    private const int IdleSeconds = 20;

    private static readonly string[] Saves =
    [
        "{}",
        """{"Surface": {"Group": "2x1"}}""",
        """{"Solver": {"WarmStart": true}, "Simulation": {"Seed": 2}}""",
        """{"Surface": {"PhaseBits": 4}}""",
        "{\"Surface\": ",
    ];

    [Benchmark("faults", Slow = true)]
    public static void Faults(int updates = 10_000)
    {
        foreach (
            var (name, firmware) in new (string, Firmware)[]
            {
                ("Serial", new ProtocolFirmware(256, 1)),
                ("Serial in 3 chunks", new ProtocolFirmware(256, 1, chunkBytes: 12)),
                ("OpenSourceRis", new OpenSourceRisFirmware()),
            }
        )
        {
            var result = FaultCampaign.Run(firmware, updates);
            Report.Target(result.Untrue == 0, $"{name}: {result}");
        }

        Report.Line(
            "OpenSourceRis without ReadBack: "
                + $"{FaultCampaign.Run(new OpenSourceRisFirmware(), updates, "Surface:ReadBack=false")}"
        );
    }

    [Benchmark("soak", Slow = true)]
    public static void Run(int cycles = 1_000_000)
    {
        using var folder = new ScratchFolder();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(256, 1))
        {
            FaultChance = 0.0005,
        };
        string[] settings =
        [
            .. board.Settings,
            "Surface:TimeoutMs=15",
            "Sounder:RxAntennas=4",
            "Sounder:TxAntennas=4",
            "Sounder:IntervalMs=0",
            "Recording:Enabled=true",
            "Recording:MaxTotalMb=20",
        ];
        using var daemon = new RunningDaemon(
            folder,
            settings,
            start => start.Environment["JOURNAL_STREAM"] = "1:1",
            json: false
        );
        var samples = Abuse(daemon, board, cycles);
        Report.Line(
            $"{daemon.Status["cycles"]} cycles in about {samples.Count} s, with {board.Faults} line faults and "
                + $"{board.Boots} reboots"
        );
        Flat("MB resident", sample => sample.ResidentMb, 8);
        Flat("descriptors", sample => sample.Descriptors, 8);
        Flat("threads", sample => sample.Threads, 4);
        Report.Target(
            samples.Max(sample => sample.ResidentMb) < 160,
            $"at most {samples.Max(sample => sample.ResidentMb):F0} MB resident (under 160)"
        );

        // Each save rightly logs up to three lines; faults get a burst of ten pairs, then a pair a minute.
        var lines = daemon.Log.Split('\n').Length + daemon.OutputLines.Count;
        var allowed = 30 + samples.Count;
        Report.Target(
            lines <= allowed && daemon.Stop() == 0,
            $"{lines} log lines (at most {allowed}), and a clean stop"
        );

        void Flat(string name, Func<Sample, double> value, double slack)
        {
            var early = samples[(samples.Count / 2)..(3 * samples.Count / 4)].Select(value).Median();
            var late = samples[(3 * samples.Count / 4)..].Select(value).Median();
            Report.Target(
                late <= early + slack,
                $"{name}: {samples[(samples.Count / 4)..(samples.Count / 2)].Select(value).Median():F0}, {early:F0} "
                    + $"and {late:F0} in the last three quarters"
            );
        }
    }

    [Benchmark("holding")]
    public static void Holding()
    {
        using var folder = new ScratchFolder();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(256, 1));
        Measure("no estimate arrives", "Sounder:Driver=Http");
        Measure("it watches the link", "Sounder:Measures=Response");
        Measure("4 x 4 estimates arrive ten times a second", "Sounder:RxAntennas=4", "Sounder:TxAntennas=4");

        void Measure(string name, params string[] more)
        {
            using var daemon = new RunningDaemon(folder, [.. board.Settings, .. more], json: false);
            daemon.Healthy();
            daemon.Send("POST", "/api/v1/hold");

            // The runtime recompiles hot code for the first seconds.
            Thread.Sleep(TimeSpan.FromSeconds(IdleSeconds));
            var before = ProcessorSeconds(daemon);
            var seconds = Report.Seconds(() => Thread.Sleep(TimeSpan.FromSeconds(IdleSeconds)));
            var share = 100 * (ProcessorSeconds(daemon) - before) / seconds;
            Report.Target(share < 2, $"holding a pattern while {name}: {share:F2}% of a core (under 2)");
        }
    }

    private static List<Sample> Abuse(RunningDaemon daemon, EmulatedBoard board, int cycles)
    {
        const int FewestSamples = 40;
        var samples = new List<Sample>();
        while ((long)daemon.Status["cycles"] < cycles || samples.Count < FewestSamples)
        {
            // A dashboard that loads, listens without reading, and vanishes.
            using var viewer = new TcpClient { LingerState = new LingerOption(true, 0) };
            viewer.Connect(IPAddress.Loopback, new Uri(daemon.Url).Port);
            viewer.GetStream().Write("GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n"u8);
            Array.ForEach(["/", "/app.js", "/metrics", "/healthz"], path => daemon.Send("GET", path));
            if (samples.Count % 4 == 0)
            {
                daemon.Save(Saves[samples.Count / 4 % Saves.Length]);
            }

            if (samples.Count % 15 == 7)
            {
                board.Unplug();
                Thread.Sleep(200);
                board.Plug();
            }

            Thread.Sleep(1000);
            daemon.Process.Refresh();
            samples.Add(
                new(daemon.Process.WorkingSet64 / 1e6, daemon.Process.HandleCount, daemon.Process.Threads.Count)
            );
        }

        return samples;
    }

    private static double ProcessorSeconds(RunningDaemon daemon)
    {
        daemon.Process.Refresh();
        return daemon.Process.TotalProcessorTime.TotalSeconds;
    }

    private sealed record Sample(double ResidentMb, int Descriptors, int Threads);
}
