using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Fitting;
using IrsController.Rigs;

namespace IrsController.Benchmarks.Learning;

/// <summary>Fits to logs that are short and noisy, and to long ones.</summary>
internal static class FewReadings
{
    /// <param name="stride">One in so many of the measured logs is fitted. The tuning saw the even places, and every fifth sweep.</param>
    [Benchmark("few-readings", Slow = true)]
    public static void All(int stride = 4)
    {
        var gainsDb = Array.ConvertAll(Losses(Enumerable.Range(1, 16).Select(ScoredLog.MostlyFloor)), db => -db);
        Report.Target(
            gainsDb.Average() >= 0.8 && gainsDb.Min() >= -1,
            $"16 sweeps of 91 beams: {gainsDb.Average():F1} dB over the best beam, at worst {gainsDb.Min():F1}"
        );
        var folder = Rig.InRepository("../shared/data");
        if (!Directory.Exists(folder))
        {
            Report.Line($"{folder} is absent, so no measured log is fitted.");
            return;
        }

        foreach (
            var (set, readings, due) in new[]
            {
                ("los", 36, 0.97),
                ("los", 16, 0.85),
                ("multi", 36, 0),
                ("multi", 16, 0),
            }
        )
        {
            var lossesDb = Losses(
                Some(ScoredLog.RandomBeams($"{folder}/ucla-random-beams/readings.npz", set, readings))
            );
            var share = (double)lossesDb.Count(db => db <= 3) / lossesDb.Length;
            Report.Target(
                share >= due,
                $"{set}, {readings} readings: {share:P0} of {lossesDb.Length} places within 3 dB"
            );
        }

        var sweepsDb = Losses(Some(ScoredLog.BeamSweeps($"{folder}/nec-beam-sweeps/sweeps.npz")));
        Report.Target(
            sweepsDb.Max() <= 3,
            $"{sweepsDb.Length} measured sweeps of 165 beams: {sweepsDb.Median():F1} dB short, at worst {sweepsDb.Max():F1}"
        );

        IEnumerable<ScoredLog> Some(ScoredLog[] logs) => logs.Where((_, place) => place % stride == 1 % stride);

        static double[] Losses(IEnumerable<ScoredLog> logs) => [.. logs.Select(log => log.LossDb(log.Fit()))];
    }

    [Benchmark("long-logs", Slow = true)]
    public static void LongLogs()
    {
        var seconds = Array.ConvertAll([2_000, 10_000, 100_000], rows =>
        {
            var log = new PlantedLog(16, 16, 1, rows, InRoom: true, 0.5).Measure(2).Log;
            return Report.Seconds(() =>
                _ = new LogFit(log, null, new(Objective.Maximise, 100, PowerAllocation.Equal, -200), 1)
            );
        });
        Report.Target(
            seconds[1] <= 1.5 * seconds[0],
            $"2,000 rows take {seconds[0]:F1} s, and 10,000 take {seconds[1]:F1}"
        );
        Report.Target(seconds[2] <= 10 * seconds[1], $"100,000 rows take {seconds[2]:F1} s");
    }
}
