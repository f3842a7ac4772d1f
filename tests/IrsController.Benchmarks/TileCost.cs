using System.Text.Json;
using IrsController.Rigs;
using IrsController.Rigs.Boards;

namespace IrsController.Benchmarks;

/// <summary>The daemon's processor time per cycle, for 1,024 elements as one tile and as sixteen.</summary>
internal static class TileCost
{
    private const int Elements = 1024;
    private const int WarmUpCycles = 3000;
    private const int Cycles = 6000;

    [Benchmark("tiles")]
    public static void Run()
    {
        foreach (var driver in new[] { "Simulated", "Serial" })
        {
            var one = MillisecondsPerCycle(driver, 1);
            var sixteen = MillisecondsPerCycle(driver, 16);
            Report.Target(
                sixteen < 1,
                $"{driver}: {one:F2} ms as one tile, {sixteen:F2} ms as 16 (under 1), x {sixteen / one:F1}"
            );
        }
    }

    private static double MillisecondsPerCycle(string driver, int count)
    {
        using var folder = new ScratchFolder();
        var size = Elements / count;
        var boards = Enumerable
            .Range(0, driver == "Serial" ? count : 0)
            .Select(index => new EmulatedBoard(
                folder.PathOf($"tty{index}"),
                new ProtocolFirmware(size, 1, columns: 32)
            ))
            .ToList();
        var tiles = Enumerable
            .Range(0, count)
            .ToDictionary(
                index => $"t{index}",
                index => new
                {
                    Driver = driver,
                    Port = boards.ElementAtOrDefault(index)?.Port,
                    Elements = size,
                    PhaseBits = 1,
                    Columns = 32,
                    Row = index * size / 32,
                }
            );
        folder.Write("appsettings.json", JsonSerializer.Serialize(new { Surface = new { Tiles = tiles } }));
        try
        {
            using var daemon = new RunningDaemon(
                folder,
                ["Sounder:RxAntennas=1", "Sounder:TxAntennas=1", "Sounder:IntervalMs=0"],
                json: false
            );
            var first = Sample(daemon, WarmUpCycles);
            var last = Sample(daemon, first.Cycles + Cycles);
            return (last.ProcessorMs - first.ProcessorMs) / (last.Cycles - first.Cycles);
        }
        finally
        {
            boards.ForEach(board => board.Dispose());
        }
    }

    private static (long Cycles, double ProcessorMs) Sample(RunningDaemon daemon, long atLeast)
    {
        while (true)
        {
            // Seldom, since answering costs the daemon time too.
            Thread.Sleep(2000);
            var cycles = (long)daemon.Status["cycles"];
            daemon.Process.Refresh();
            if (cycles >= atLeast)
            {
                return (cycles, daemon.Process.TotalProcessorTime.TotalMilliseconds);
            }
        }
    }
}
