using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Training.Delay;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>Benches with the flaws of a first day, for the tests and the benchmark alike.</summary>
public static class FlawedBenches
{
    public static readonly IReadOnlyDictionary<string, SimulationSettings> Lags = new Dictionary<
        string,
        SimulationSettings
    >
    {
        ["1 reading late"] = new() { StaleReadings = 1 },
        ["2 readings late"] = new() { StaleReadings = 2 },
        ["3 readings late"] = new() { StaleReadings = 3 },
        ["10 ms late"] = new() { DelayMs = 10 },
        ["250 ms late"] = new() { DelayMs = 250 },
        ["1 s late"] = new() { DelayMs = 1000 },
        ["Averaged by halves"] = new() { AveragedReadings = 2 },
        ["Averaged by eighths"] = new() { AveragedReadings = 8 },
    };

    /// <summary>The channel as a daemon sees it that takes the board to be wired in rows.</summary>
    public static Hidden WiredAs(this Hidden hidden, string order)
    {
        var paths = hidden.Channel.ToCascade().ToArray();
        Complex[] wired =
        [
            .. ElementOrder
                .Named(order)
                .PlaceOfCell(paths.Length, hidden.Surface.Columns)
                .Select(place => paths[place]),
        ];
        return hidden with
        {
            Channel = Channel.FromCascade(wired.Length, LinkShape.Scalar, [.. hidden.Channel.Direct], wired),
        };
    }

    /// <summary>Random patterns, and at this place the best one.</summary>
    public static byte[][] OneBeamAmong(this SimulatedBench bench, int rows, int place)
    {
        var random = new Random(place);
        return
        [
            .. Enumerable
                .Range(0, rows)
                .Select(row => row == place ? bench.Optimum() : bench.Surface.RandomPattern(random)),
        ];
    }

    /// <summary>The errors of a sweep in which every fifth pattern is the best one, so that the steps are as large as they come.</summary>
    public static double[] SweepErrorsDb(this SimulatedBench bench, int rows)
    {
        var best = bench.Optimum();
        var random = new Random(1);
        return bench.SweepErrorsDb([
            .. Enumerable.Range(0, rows).Select(row => row % 5 == 4 ? best : bench.Surface.RandomPattern(random)),
        ]);
    }

    /// <summary>How far each row of a sweep is from its own pattern's level, read and taken back as a sweep does.</summary>
    /// <param name="before">Is told each row's number before its first reading.</param>
    public static double[] SweepErrorsDb(this SimulatedBench bench, byte[][] patterns, Action<int> before = null)
    {
        var errorsDb = new List<double>();
        for (var reached = 0; errorsDb.Count < patterns.Length; )
        {
            var row = errorsDb.Count;
            if (row == reached)
            {
                before?.Invoke(reached);
                reached++;
            }

            var (settling, unproven) = (bench.Delay.Found, Math.Min(row, bench.Delay.Unproven.Count));
            var proves = row == patterns.Length - 1 || (row == 0 && !bench.Delay.IsOpen);
            var levelDb = bench.Request(patterns[row], proves ? Proof.Now : Proof.Later).LevelDb;
            if (unproven > 0 && settling.Covering(bench.Delay.Found) != settling)
            {
                errorsDb.RemoveRange(row - unproven, unproven);
                continue;
            }

            errorsDb.Add(levelDb - bench.TrueDb(patterns[row]));
        }

        return [.. errorsDb];
    }
}
