using System.Diagnostics;
using IrsController.Control.Playing;
using IrsController.Rigs;
using IrsController.Rigs.Boards;

namespace IrsController.Benchmarks;

/// <summary>How well a period is kept by "pattern play", and by a client that sets one pattern after another.</summary>
internal static class PlayTimes
{
    private const int PeriodMs = 5;
    private const int Patterns = 100;
    private const int Steps = 4000;

    [Benchmark("play")]
    public static void Play()
    {
        OnTheSimulatedBoard();
        Compare(elements: 64, baudRate: 115_200);
        Compare(elements: 256, baudRate: null);
    }

    /// <summary>The daemon's own timing, without the wake-ups of a pty and an emulator.</summary>
    private static void OnTheSimulatedBoard()
    {
        using var folder = new ScratchFolder();
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=256", "Surface:PhaseBits=1", "Sounder:Driver=Http"]
        );
        daemon.Healthy();
        TryPlay(
            "M=256 simulated",
            daemon,
            folder,
            [.. Enumerable.Range(0, Patterns).Select(seed => new Random(seed).RandomPattern(256, 1))]
        );
    }

    private static bool TryPlay(string name, RunningDaemon daemon, ScratchFolder folder, byte[][] patterns)
    {
        var book = folder.Write("book.txt", string.Join('\n', patterns.Select(states => string.Join(' ', states))));
        var log = daemon.Ask(
            "pattern",
            "play",
            "--codebook",
            book,
            $"--period-ms={PeriodMs}",
            $"--loops={Steps / Patterns}"
        );
        if (log.ExitCode != 0)
        {
            Report.Target(false, log.Errors.Trim());
            return false;
        }

        // A step that was not confirmed counts as a whole period off.
        var rows = Array.ConvertAll(log.Output.Split('\n')[1..^1], row => row.Split(','));
        var errorsMs = Array.ConvertAll(rows, cells =>
            cells[8] == "" ? PeriodMs : double.Parse(cells[8]) - double.Parse(cells[6])
        );
        var tailMs = errorsMs.Select(Math.Abs).Quantile(0.99);
        Report.Target(
            tailMs <= 1,
            $"{name}, {Steps} steps of {PeriodMs} ms: "
                + $"confirmed {errorsMs.Median():F2} ms from its schedule at the median, "
                + $"{tailMs:F2} ms at the 99th percentile (at most 1); {rows.Count(cells => cells[8] == "")} missed"
        );
        return true;
    }

    /// <param name="baudRate">Null for a line that takes no time, as native USB nearly is.</param>
    private static void Compare(int elements, int? baudRate)
    {
        using var folder = new ScratchFolder();
        var firmware = new TimedFirmware(new ProtocolFirmware(elements, 1));
        using var board = new EmulatedBoard(folder.PathOf("tty"), firmware) { BaudRate = baudRate };
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, $"Surface:BaudRate={baudRate ?? 2_000_000}", "Sounder:Driver=Http"]
        );
        daemon.Healthy();
        var random = new Random(1);
        byte[][] patterns = [.. Enumerable.Range(0, Patterns).Select(_ => random.RandomPattern(elements, 1))];

        firmware.Watch(patterns);
        var name = $"M={elements} {(baudRate is null ? "without a wire's delay" : $"at {baudRate} baud")}";
        if (!TryPlay(name, daemon, folder, patterns))
        {
            return;
        }

        var latchedMs = firmware.LatchedMs();

        // By the board's own clock: where in the period its latches fall, early and late in the play.
        var phasesMs = Array.ConvertAll(latchedMs, ms => Math.IEEERemainder(ms - latchedMs[Patterns], PeriodMs));
        var driftMs = phasesMs.TakeLast(Steps / 10).Median() - phasesMs.Take(Steps / 10).Median();
        Report.Target(Math.Abs(driftMs) <= 0.1, $"{name}: drift at the board {driftMs:F3} ms (at most 0.1)");
        Report.Line($"played: {Intervals(latchedMs)}");

        firmware.Watch(patterns);
        var started = Stopwatch.GetTimestamp();
        for (var step = 0; step < Steps; step++)
        {
            Thread.Sleep(
                Math.Max(0, (int)Math.Round(step * PeriodMs - Stopwatch.GetElapsedTime(started).TotalMilliseconds))
            );
            daemon.SetPattern(patterns[step % Patterns]);
        }

        Report.Line($"a client's loop that sleeps until each step is due: {Intervals(firmware.LatchedMs())}");
    }

    private static string Intervals(double[] timesMs)
    {
        double[] intervalsMs = [.. timesMs.Zip(timesMs.Skip(1), (earlier, later) => later - earlier)];
        return $"intervals at the board of {intervalsMs.Quantile(0.01):F2} to {intervalsMs.Quantile(0.99):F2} ms "
            + $"(1st to 99th percentile), {intervalsMs.Max():F1} at worst";
    }

    /// <summary>Notes when the board latches one of the patterns that are watched for.</summary>
    private sealed class TimedFirmware(Firmware inner) : Firmware(inner.Elements, inner.PhaseBits)
    {
        private readonly List<(long Timestamp, byte[] States)> latches = new(2 * Steps);
        private byte[][] watched = [];
        private RealTimePriority? priority;

        public override string Driver => inner.Driver;

        public void Watch(byte[][] patterns)
        {
            lock (latches)
            {
                watched = patterns;
                latches.Clear();
            }
        }

        public double[] LatchedMs()
        {
            lock (latches)
            {
                return
                [
                    .. latches
                        .Where(latch => watched.Any(latch.States.SequenceEqual))
                        .Select(latch => Stopwatch.GetElapsedTime(0, latch.Timestamp).TotalMilliseconds),
                ];
            }
        }

        public override byte[] Boot() => inner.Boot();

        public override byte[] Receive(byte[] bytes)
        {
            // A real board has a processor of its own, so the emulator must not queue for one.
            priority ??= RealTimePriority.TryTake();
            var before = inner.Latches;
            var reply = inner.Receive(bytes);
            lock (latches)
            {
                if (inner.Latches > before)
                {
                    latches.Add((Stopwatch.GetTimestamp(), inner.Held));
                }
            }

            return reply;
        }
    }
}
