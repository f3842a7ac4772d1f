using IrsController.Rigs;
using IrsController.Rigs.Scripts;
using IrsController.Sounders;
using IrsController.Sounders.Script;
using IrsController.Surfaces;
using IrsController.Surfaces.Script;

namespace IrsController.Benchmarks;

/// <summary>What a script costs: whole round trips to Python functions that do nothing, through the helpers.</summary>
internal static class ScriptTimes
{
    private const int WarmUpTrips = 1000;
    private const int TimedTrips = 5000;

    [Benchmark("scripts")]
    public static void RoundTrips()
    {
        var folder = Rig.InRepository("python");
        foreach (var elements in (int[])[256, 1024, 4096])
        {
            var settings = new BoardSettings
            {
                Driver = SurfaceDriver.Script,
                Command = TestScript.Python,
                Arguments = ["-c", "import irsctl; irsctl.serve_board(lambda states: None)"],
                Elements = elements,
                PhaseBits = 2,
            };
            var states = new Random(1).GetItems<byte>([0, 1, 2, 3], elements);
            using var board = ScriptBoard.Plan(settings, "Surface", folder).Connect(default);
            Time($"A script board of {elements} elements, applied and verified", () =>
            {
                board.Apply(states, default);
                board.Verify(states, default);
            });
        }

        using var sounder = new ScriptSounder(
            new SounderSettings
            {
                Command = TestScript.Python,
                Arguments = ["-c", "import irsctl; irsctl.serve_sounder(lambda: -61.5)"],
            },
            folder
        );
        Time("A script sounder", () => sounder.Read(default));
    }

    private static void Time(string what, Action trip)
    {
        var milliseconds = Enumerable
            .Range(0, WarmUpTrips + TimedTrips)
            .Select(_ => 1000 * Report.Seconds(trip))
            .ToArray()[WarmUpTrips..];
        Report.Target(
            milliseconds.Median() < 1,
            $"{what}: median {milliseconds.Median():F3} ms, 99th percentile {milliseconds.Quantile(0.99):F3} ms "
                + "(target: a median under 1 ms)"
        );
    }
}
