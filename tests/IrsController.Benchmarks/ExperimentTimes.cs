using IrsController.Rigs;

namespace IrsController.Benchmarks;

/// <summary>The real program, from its start to its end, on the largest jobs of an experiment.</summary>
internal static class ExperimentTimes
{
    private const double MostSeconds = 10;

    [Benchmark("codebook")]
    public static void Codebooks()
    {
        using var folder = new ScratchFolder();
        foreach (
            var (bits, format) in (ValueTuple<int, string>[])
                [(1, "csv"), (1, "mat"), (1, "json"), (2, "npz"), (3, "csv")]
        )
        {
            string[] surface = ["--set=Surface:Elements=256", $"--set=Surface:PhaseBits={bits}"];
            string[] angles = ["--azimuth=-79.8:79.8:0.4", "--elevation=-49.8:49.8:0.4"];
            var seconds = Report.Seconds(() =>
                Irsctl.Run(["codebook", .. surface, .. angles, "--out", folder.PathOf($"{bits}.{format}")]).Succeeded()
            );
            Report.Target(
                seconds < MostSeconds,
                $"100,000 beams of 256 elements of {bits} bit(s), as .{format}: {seconds:F1} s (target: {MostSeconds})"
            );
        }
    }

    [Benchmark("plot")]
    public static void Plots()
    {
        const int Side = 1000;
        const int MostKb = 1000;
        using var folder = new ScratchFolder();
        var random = new Random(1);
        File.WriteAllLines(
            folder.PathOf("t.csv"),
            Enumerable
                .Range(0, Side * Side)
                .Select(row =>
                    $"{DateTimeOffset.UnixEpoch.AddMilliseconds(row):O},0x{row % Side:X64},{-60 + 10 * random.NextDouble()},1,256,1,1,16,{row % Side},{row / Side}"
                )
                .Prepend(
                    "time,pattern,power_dbm,simulated,elements,phase_bits,format_version,columns,beam,position_deg"
                )
        );
        foreach (
            var (name, flags) in (ValueTuple<string, string[]>[])[("a map", []), ("a line against time", ["--x=time"])]
        )
        {
            var seconds = Report.Seconds(() =>
                Irsctl.Run(["plot", folder.PathOf("t.csv"), .. flags, "--out", folder.PathOf("f.svg")]).Succeeded()
            );
            var kb = new FileInfo(folder.PathOf("f.svg")).Length / 1000;
            Report.Target(
                seconds < MostSeconds && kb < MostKb,
                $"A million rows as {name}: {seconds:F1} s, {kb} kB (target: {MostSeconds} s, {MostKb} kB)"
            );
        }
    }

    /// <summary>The simulated board and sounder answer at once, so all of the time is the harness's and the daemon's.</summary>
    [Benchmark("compare")]
    public static void Comparisons()
    {
        using var folder = new ScratchFolder();
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=256", "Surface:PhaseBits=1", "Sounder:Measures=Power", "Simulation:Model=Room"]
        );
        daemon.Cycle(1);
        var program = $"""
            import sys, time
            sys.path.insert(0, {System.Text.Json.JsonSerializer.Serialize(Rig.InRepository("python"))})
            import irsctl
            client = irsctl.Client("{daemon.Url}")
            for name in "warm-up", "timed":
                started = time.perf_counter()
                client.compare(dict(random=irsctl.RandomSearch), 5000, 1, sys.argv[1] + name + ".csv")
            print((time.perf_counter() - started) / 5000 * 1000)
            """;
        var ms = double.Parse(Command.Run(Rig.Python("numpy"), "-c", program, folder.PathOf("c-")).Succeeded());
        Report.Target(
            ms < 2,
            $"A comparison's reading at M = 256, with its HTTP request and its row: {ms:F2} ms (target: 2)"
        );
    }
}
