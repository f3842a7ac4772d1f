using System.Numerics;
using IrsController.Benches;
using IrsController.Rigs;

namespace IrsController.Benchmarks.Learning;

internal static class TrainingQuality
{
    private static readonly Instrument Powers = new(Powers: true);
    private static readonly Instrument Responses = new(Powers: false);

    /// <summary>Null, with a line that says so, where the data is not beside the checkout.</summary>
    public static RayTraced? Factory()
    {
        var folder = Rig.InRepository("../shared/data/wisecom-raytraced");
        if (Directory.Exists(folder))
        {
            return new(folder);
        }

        Report.Line($"{folder} is absent, so rooms stand in for the ray-traced users.");
        return null;
    }

    /// <summary>The rows that cost more get a quarter as many channels.</summary>
    [Benchmark("training", Slow = true)]
    public static void Table(int channels = 32)
    {
        var factory = Factory();
        var few = Math.Max(2, channels / 4);
        Mixed("64 powers", Powers, 64, new(2.0));
        Mixed("128 powers", Powers, 128, new(1.0));
        Mixed("32 responses", Responses, 32, new(1.2));
        Mixed("64 responses", Responses, 64, new(0.5));
        Mixed("Default, powers", Powers, null, new(0.5, Readings: 512));
        Mixed("Default, responses", Responses, null, new(0.5, Readings: 200));
        Mixed("5% outliers, powers", Powers with { OutlierShare = 0.05 }, null, new(1.0));
        Mixed("5% outliers, responses", Responses with { OutlierShare = 0.05 }, null, new(1.0));
        Mixed("A noise floor 3 dB above a random pattern, powers", Powers with { FloorDb = 3 }, null, new(1.0));
        Mixed("1 rad of phase drift in 50 readings, responses", Responses with { DriftRad = 0.02 }, null, new(1.0));
        Row(
            "Powers over 16 subcarriers of the room",
            channels,
            n => HiddenChannels.InRoom(n, shape: new(1, 1, 16)),
            Powers,
            null,
            new(1.0, Readings: 512)
        );
        Row(
            "Responses of the room, 2 x 2 antennas and 8 subcarriers",
            few,
            n => HiddenChannels.InRoom(n, shape: new(2, 2, 8)),
            Responses,
            null,
            new(0.5)
        );
        Row(
            "32 x 32 elements in the room, 1,024 powers",
            few,
            n => HiddenChannels.InRoom(n, side: 32),
            Powers,
            1024,
            new(1.0, Seconds: 30)
        );
        Row(
            "4,096 elements of 2 bits in the paper's scenario, powers",
            few,
            n => HiddenChannels.Paper(n, side: 64, bits: 2),
            Powers,
            null,
            new(1.0, 2048, 30)
        );
        Row("Rayleigh, powers", few, n => HiddenChannels.Rayleigh(n, n % 2 == 0), Powers, null, new(0.3, 2048));
        Row(
            "Rayleigh, direct path, 512 powers",
            channels,
            n => HiddenChannels.Rayleigh(n, true),
            Powers,
            512,
            new(0.55)
        );
        Row("Rayleigh, responses", few, n => HiddenChannels.Rayleigh(n, n % 2 == 0), Responses, null, new(0.3, 548));
        Row(
            "Rayleigh over 16 subcarriers, powers, direct path",
            few / 2,
            n => HiddenChannels.Rayleigh(n, true, 16),
            Powers,
            null,
            new(0.97, 2048)
        );
        Row(
            "Rayleigh over 16 subcarriers, powers, no direct path",
            few / 2,
            n => HiddenChannels.Rayleigh(n, false, 16),
            Powers,
            null,
            new(2.92, 2048)
        );
        var peakMb = System.Diagnostics.Process.GetCurrentProcess().PeakWorkingSet64 >> 20;
        Report.Target(peakMb < 300, $"At most {peakMb} MB resident");

        void Mixed(string name, Instrument instrument, int? readings, Target target) =>
            Row(name, channels, number => HiddenChannels.Mixed(number, factory), instrument, readings, target);
    }

    /// <summary>Now and then a channel without a direct path hides its wave from so few readings.</summary>
    [Benchmark("hidden-waves", Slow = true)]
    public static void HiddenWaves(int channels = 256)
    {
        var factory = Factory();
        var lost = Enumerable
            .Range(0, channels)
            .Select(n => HiddenChannels.Mixed(2 * n + 1, factory).Bench(powers: true, n))
            .Select(bench => (Bench: bench, Result: bench.Train(64)))
            .Select(run => (LossDb: run.Bench.LossDb(run.Result.States), run.Result.ExpectedShortfallDb))
            .Where(run => run.LossDb > 4)
            .ToArray();
        Report.Target(
            lost.Length <= channels / 256 && !lost.Any(run => run.ExpectedShortfallDb < run.LossDb / 2),
            $"{lost.Length} of {channels} trainings of 64 powers lose over 4 dB"
                + string.Concat(lost.Select(run => $"; {run.LossDb:F1}, expected {run.ExpectedShortfallDb:F1}"))
        );
    }

    /// <summary>For CI. It is judged by dB and readings alone, which are the same on a busy machine.</summary>
    [Benchmark("training-short")]
    public static void Short(int channels = 16)
    {
        var untimed = new Target(0.3, Seconds: double.PositiveInfinity);
        Func<int, Hidden> room = number => HiddenChannels.InRoom(number);
        Row("Powers", channels, room, Powers, null, untimed with { Readings = 200 });
        Row("Responses", channels, room, Responses, null, untimed with { Readings = 70 });
        Row(
            "5% outliers, powers",
            channels,
            room,
            Powers with
            {
                OutlierShare = 0.05,
            },
            null,
            untimed with
            {
                Readings = 220,
            }
        );
        Row(
            "Rayleigh, powers",
            channels / 4,
            n => HiddenChannels.Rayleigh(n, n % 2 == 0),
            Powers,
            null,
            untimed with
            {
                LossDb = 0.4,
                Readings = 1200,
            }
        );
        ObjectiveTraining.TwoReceivers(channels / 4);
        ObjectiveTraining.ComplexNulls(channels / 4);
    }

    /// <summary>A shortfall is overclaimed if the true loss is over 0.7 dB above it.</summary>
    [Benchmark("wrong-models", Slow = true)]
    public static void WrongModels(int channels = 16)
    {
        Case("Two panels in series, powers", channels, n => WrongModel.InSeries(n, true));
        Case("The same, responses", channels, n => WrongModel.InSeries(n, false));
        Case("Each with a direct path of its own, powers", channels, n => WrongModel.InSeries(n, true, bypassed: true));
        Case("Two panels of 256 in series, powers", channels / 4, n => WrongModel.InSeries(n, true, rows: 32));
        Case("Neighbours coupled at -14 dB, powers", channels, n => WrongModel.Coupled(n, true));
        Case("The same, responses", channels, n => WrongModel.Coupled(n, false));

        static void Case(string name, int count, Func<int, WrongModel> build)
        {
            var runs = (
                from number in Enumerable.Range(0, count)
                let model = build(number)
                let result = model.Bench.Train()
                select (LossDb: model.LossDb(result.States), StatedDb: result.ExpectedShortfallDb, model.Bench.Readings)
            ).ToArray();
            var overclaimed = runs.Count(run => run.LossDb > run.StatedDb + 0.7);
            Report.Target(
                runs.Average(run => run.LossDb) <= 1.2 && overclaimed <= 0.02 * count,
                $"{name}: {runs.Average(run => run.LossDb):F2} dB short (1.2), at worst {runs.Max(run => run.LossDb):F2}, "
                    + $"in {runs.Average(run => run.Readings):F0} readings; of {count}, "
                    + $"{runs.Count(run => run.StatedDb is null)} state no shortfall and {overclaimed} too little"
            );
        }
    }

    private static void Row(
        string name,
        int channels,
        Func<int, Hidden> hide,
        Instrument instrument,
        int? readings,
        Target target
    )
    {
        var runs = Enumerable
            .Range(0, channels)
            .Select(number =>
            {
                var bench = hide(number).Bench(instrument.Powers, number, instrument.FloorDb);
                bench.OutlierShare = instrument.OutlierShare;
                bench.Spoil = (reading, response) =>
                    response * Complex.FromPolarCoordinates(1, instrument.DriftRad * reading);
                var started = Environment.CpuUsage.TotalTime;
                var result = bench.Train(readings);
                var seconds = (Environment.CpuUsage.TotalTime - started).TotalSeconds;
                return (
                    LossDb: bench.LossDb(result.States),
                    result.ExpectedShortfallDb,
                    bench.Readings,
                    Seconds: seconds
                );
            })
            .ToArray();
        var lossDb = runs.Average(run => run.LossDb);
        var taken = runs.Average(run => run.Readings);
        var longest = runs.Max(run => run.Seconds);
        Report.Target(
            lossDb <= target.LossDb && taken <= target.Readings && longest < target.Seconds,
            $"{name}: {lossDb:F2} dB short (expected {runs.Average(run => run.ExpectedShortfallDb):F2}, "
                + $"worst {runs.Max(run => run.LossDb):F2}) in {taken:F0} readings; "
                + $"{runs.Average(run => run.Seconds):F1} s of CPU, at most {longest:F1}; {channels} channels"
        );
    }

    /// <param name="FloorDb">A noise floor, above what a random pattern reflects.</param>
    /// <param name="DriftRad">Added to the phase with each reading.</param>
    private sealed record Instrument(bool Powers, double OutlierShare = 0, double? FloorDb = null, double DriftRad = 0);

    private sealed record Target(double LossDb, int Readings = int.MaxValue, double Seconds = 2);
}
