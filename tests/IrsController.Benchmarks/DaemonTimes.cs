using IrsController.Rigs;
using IrsController.Rigs.Boards;

namespace IrsController.Benchmarks;

/// <summary>The real daemon against an emulated board.</summary>
internal static class DaemonTimes
{
    private const int BaudRate = 115_200,
        WarmUpCycles = 300,
        Cycles = 1500,
        Trials = 8;

    [Benchmark("latency")]
    public static void Latency()
    {
        // The bytes of one update, both ways.
        Measure("Serial", new ProtocolFirmware(256, 1), 54);
        Measure("OpenSourceRis", new OpenSourceRisFirmware(), 149);
        Measure("OpenSourceRis without ReadBack", new OpenSourceRisFirmware(), 72, "Surface:ReadBack=false");

        static void Measure(string name, Firmware firmware, int bytes, params string[] more)
        {
            using var folder = new ScratchFolder();
            using var board = new EmulatedBoard(folder.PathOf("tty"), firmware) { BaudRate = BaudRate };
            using var daemon = new RunningDaemon(
                folder,
                [.. board.Settings, "Sounder:RxAntennas=4", "Sounder:TxAntennas=4", "Sounder:IntervalMs=0", .. more]
            );
            daemon.Cycle(WarmUpCycles + Cycles);
            var wireMs = bytes * 10_000.0 / BaudRate;
            var ratios = daemon
                .Cycles.Skip(WarmUpCycles)
                .Select(cycle => (double)cycle["latencyMicroseconds"] / 1000 / wireMs)
                .ToArray();
            var median = ratios.Median();
            var tail = ratios.Quantile(0.99);
            Report.Target(
                median <= 1.25 && tail <= 1.3,
                $"{name}: wire {wireMs:F2} ms, median x {median:F2} (at most 1.25), 99th percentile x "
                    + $"{tail:F2} (at most 1.3)"
            );
        }
    }

    [Benchmark("reaction")]
    public static void Reaction()
    {
        foreach (var firmware in new Firmware[] { new ProtocolFirmware(256, 1), new OpenSourceRisFirmware() })
        {
            using var folder = new ScratchFolder();
            using var board = new EmulatedBoard(folder.PathOf("tty"), firmware) { BaudRate = BaudRate };
            using var daemon = new RunningDaemon(folder, ["Sounder:Driver=Http"]);
            var pattern = new Random(1).RandomPattern(256, 1);
            var hardware = $$$"""{"Surface": {"Driver": "{{{firmware.Driver}}}", "Port": "{{{board.Port}}}"}}""";
            daemon.Healthy();
            Worst($"{firmware.Driver}: a save switches between it and the simulation", 2, trial => Report.Seconds(() =>
                {
                    daemon.Save(trial % 2 == 0 ? "{}" : hardware);
                    daemon.StatusOnce(status =>
                        (bool)status["healthy"] && (bool)status["simulated"] == (trial % 2 == 0)
                    );
                }));
            daemon.SetPattern(pattern);
            Worst($"{firmware.Driver}: the pattern is back after a reboot", 5, _ => Restored(board.Reboot));
            Worst($"{firmware.Driver}: the pattern is back after replugging", 5, trial =>
            {
                board.Unplug();
                Thread.Sleep(2000 + 130 * trial);
                return Restored(board.Plug);
            });

            board.Deaf = true;
            daemon.StatusOnce(status => !(bool)status["healthy"]);
            var seconds = Report.Seconds(() => daemon.Stop());
            Report.Target(
                seconds <= 2,
                $"{firmware.Driver}: SIGTERM with a mute board ends the daemon in {seconds:F2} s (at most 2)"
            );

            double Restored(Action comeBack) =>
                Report.Seconds(() =>
                {
                    comeBack();
                    daemon.Until(() => board.Held.SequenceEqual(pattern));
                });
        }

        static void Worst(string name, double allowedSeconds, Func<int, double> trial)
        {
            var worst = Enumerable.Range(0, Trials).Max(trial);
            Report.Target(worst <= allowedSeconds, $"{name} in {worst:F2} s at worst (at most {allowedSeconds})");
        }
    }
}
