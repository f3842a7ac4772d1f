using IrsController.Benches;
using IrsController.IO;
using IrsController.Plotting;
using IrsController.Rigs;

namespace IrsController.Benchmarks.Learning;

/// <summary>Draws docs/figures/training.svg: the loss against the number of readings.</summary>
internal static class LearningCurve
{
    private const int Side = 16;

    // The last curves are ours. They must lie below the rivals', and with a reading per element be near the optimum.
    private const int OwnCurves = 2;
    private const int AmpleReadings = 256;
    private const double AmpleLossDb = 0.25;

    private static readonly int[] Readings = [16, 32, 64, 128, 256, 512];

    private static readonly Curve[] Curves =
    [
        new("Single flips (powers)", 3, true, (bench, readings) => Flip(bench, Flipping.Singles(Side), readings)),
        new("Line flips (powers)", 2, true, (bench, readings) => Flip(bench, Flipping.RowsAndColumns(Side), readings)),
        new("irsctl (powers)", 0, true, Train),
        new("irsctl (responses)", 1, false, Train),
    ];

    [Benchmark("training-plot", Slow = true)]
    public static void Draw(int channels = 32)
    {
        var factory = TrainingQuality.Factory();
        var hidden = Enumerable.Range(0, channels).Select(number => HiddenChannels.Mixed(number, factory)).ToArray();
        var lossesDb = Array.ConvertAll(Readings, readings =>
            Array.ConvertAll(Curves, curve => MeanLossDb(curve, readings))
        );
        string[] lines =
        [
            $"readings,{string.Join(',', Curves.Select(curve => curve.Name))}",
            .. Readings.Zip(lossesDb, (readings, row) =>
                $"{readings},{string.Join(',', row.Select(loss => $"{loss:F2}"))}"
            ),
        ];
        Array.ForEach(lines, Report.Line);
        foreach (var (readings, row) in Readings.Zip(lossesDb))
        {
            var rivalsDb = row[..^OwnCurves].Min();
            var oursDb = row[^OwnCurves..].Max();
            var mostDb = readings >= AmpleReadings ? AmpleLossDb : rivalsDb;
            Report.Target(
                oursDb < Math.Min(rivalsDb, mostDb),
                $"{readings} readings: {oursDb:F2} dB short (under {mostDb:F2})"
            );
        }

        var path = Rig.InRepository("docs/figures/training");
        OutputFile.WriteAtomically($"{path}.csv", $"{string.Join('\n', lines)}\n");
        Plot(lossesDb, channels).Save($"{path}.svg");

        double MeanLossDb(Curve curve, int readings) =>
            hidden
                .Select((each, number) => each.Bench(curve.Powers, number))
                .Average(bench => bench.LossDb(curve.Search(bench, readings)));
    }

    private static byte[] Train(SimulatedBench bench, int readings) => bench.Train(readings, toleranceDb: 0).States;

    private static byte[] Flip(SimulatedBench bench, int[][] flips, int readings) =>
        Flipping.Run(bench, Side * Side, flips, readings);

    private static Chart Plot(double[][] lossesDb, int channels)
    {
        var curves = Curves.Select(
            (curve, index) =>
                new ChartCurve(
                    curve.Name,
                    curve.Style,
                    Readings.Zip(lossesDb, (count, row) => (Math.Log2(count), row[index]))
                )
        );
        return new(
            $"Training 256 elements of 1 bit, mean of {channels} channels",
            new("Readings", Step: 1) { Label = doublings => $"{double.Exp2(doublings):F0}" },
            new(new("Below the exact optimum (dB)", Step: 2, Minimum: 0), curves)
        );
    }

    private sealed record Curve(string Name, int Style, bool Powers, Func<SimulatedBench, int, byte[]> Search);
}
