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

    /// <summary>
    /// How far each row of a sweep is from its own pattern's level, read as the daemon reads it for a client. Every
    /// fifth pattern is the best one, so that the steps are as large as they come.
    /// </summary>
    public static double[] SweepErrorsDb(this SimulatedBench bench, int rows)
    {
        var check = new RequestDelayCheck(bench.Delay, seed: 1);
        check.Run(bench);
        var best = bench.Optimum();
        var random = new Random(1);
        var errorsDb = new List<double>();
        while (errorsDb.Count < rows)
        {
            var states = errorsDb.Count % 5 == 4 ? best : bench.Surface.Table.RandomPattern(best.Length, random);
            errorsDb.Add(bench.Measure(states).LevelDb - bench.TrueDb(states));
            if (check.LookAgain(bench))
            {
                errorsDb.Clear();
            }
        }

        return [.. errorsDb];
    }
}
