using IrsController.Benches;
using IrsController.Simulation;

namespace IrsController.Benchmarks.Learning;

/// <summary>Trainings, sweeps and calibrations on benches whose flaws the daemon is not told.</summary>
internal static class BenchFlaws
{
    /// <summary>The checks were tuned on the channels before this number.</summary>
    private const int FirstChannel = 5000;

    private const int SweepRows = 100;

    /// <summary>Five deviations of whole-dB powers with 0.5 dB of noise.</summary>
    private const double NoiseReachDb = 2.9;

    /// <summary>Of a sound bench's readings, whose own mean varies by a tenth from one set of seeds to the next.</summary>
    private const double MostReadingsShare = 1.3;

    private static readonly SimulationSettings OneLate = new() { StaleReadings = 1 };

    [Benchmark("bench-flaws", Slow = true)]
    public static void All(int channels = 16)
    {
        Delays(channels);
        Proofs(channels);
        Wiring(channels);
        WrongStatesTraining.Table();
        MeasuredRooms.Run();
    }

    [Benchmark("delays", Slow = true)]
    public static void Delays(int channels = 16)
    {
        var factory = TrainingQuality.Factory();
        var sound = Train(Benches(new()));
        Report.Line($"A sound bench: {sound}");
        foreach (var (name, lag) in FlawedBenches.Lags)
        {
            var trained = Train(Benches(lag));
            Report.Target(
                trained.LossDb <= 0.5 && trained.Used <= MostReadingsShare * sound.Used,
                $"{name}: {trained}"
            );
            var worstDb = Benches(lag).Max(bench => bench.SweepErrorsDb(SweepRows).Max(Math.Abs));
            Report.Target(
                worstDb <= NoiseReachDb,
                $"  {channels} sweeps of {SweepRows} rows: the worst is {worstDb:F1} dB off"
            );
        }

        foreach (var bits in new[] { 2, 3 })
        {
            var both = Train(
                Numbers(channels)
                    .Select(n =>
                        HiddenChannels.InRoom(n, table: WrongStates.Gray(bits)).Bench(true, n).Lagging(OneLate)
                    )
            );
            Report.Target(both.LossDb <= 0.6, $"1 reading late, and {bits} bits in Gray code: {both}");
        }

        if (MeasuredRooms.MeasuredPlaces() is [_, ..] places)
        {
            var late = Train(places.SelectMany(_ => Numbers(4), (place, n) => place.Bench(true, n).Lagging(OneLate)));
            Report.Target(late.LossDb <= 0.6, $"1 reading late, at the measured places: {late}");
        }

        IEnumerable<SimulatedBench> Benches(SimulationSettings lag) =>
            Numbers(channels).Select(n => HiddenChannels.Mixed(n, factory).Bench(powers: true, n).Lagging(lag));
    }

    [Benchmark("proofs", Slow = true)]
    public static void Proofs(int channels = 16)
    {
        const int Rows = 1000;
        foreach (var directDb in new double?[] { null, 25 })
        {
            var added = Numbers(channels).Select(n => Added(Trained(n, directDb), n)).ToArray();
            var line =
                $"{(directDb is null ? "In rooms" : "Beside 25 dB")}, proofs add {added.Average():P1} to {Rows} rows, at most {added.Max():P1}";
            Report.Target(directDb is not null || added.Average() <= 0.03, line);
        }

        foreach (var (name, lag) in FlawedBenches.Lags)
        {
            var onsetDb = Numbers(channels).Select(n => AfterOnset(Trained(n, null), n, lag)).ToArray();
            var quickDb = Numbers(channels)
                .Select(n => (Bench: Bench(n, 25).Lagging(lag), Beam: n % 25))
                .Select(each => each.Bench.SweepErrorsDb(each.Bench.OneBeamAmong(25, each.Beam)).Max(Math.Abs))
                .ToArray();
            Report.Target(onsetDb.Max() <= NoiseReachDb, $"{name}, from some row of 400: {Worst(onsetDb)}");
            Report.Target(quickDb.Max() <= NoiseReachDb, $"  one beam in 25 rows, beside 25 dB: {Worst(quickDb)}");
        }

        static string Worst(double[] errorsDb) =>
            $"the worst row is {errorsDb.Max():F1} dB off; {errorsDb.Count(db => db > NoiseReachDb)} sweeps past the noise";

        static SimulatedBench Bench(int n, double? directDb) =>
            (directDb is { } db ? HiddenChannels.InRoom(n).WithDirect(db) : HiddenChannels.InRoom(n)).Bench(true, n);

        static SimulatedBench Trained(int n, double? directDb)
        {
            var bench = Bench(n, directDb);
            bench.Train();
            return bench;
        }

        static double Added(SimulatedBench bench, int n)
        {
            var before = bench.Readings;
            bench.SweepErrorsDb(bench.OneBeamAmong(Rows, n % Rows));
            return (double)(bench.Readings - before - Rows) / Rows;
        }

        static double AfterOnset(SimulatedBench bench, int n, SimulationSettings lag)
        {
            var onset = new Random(n).Next(400);
            return bench
                .SweepErrorsDb(bench.OneBeamAmong(400, n % 400), row => _ = row == onset ? bench.Lagging(lag) : bench)
                .Max(Math.Abs);
        }
    }

    [Benchmark("wiring", Slow = true)]
    public static void Wiring(int rooms = 16)
    {
        foreach (var order in new[] { "Rows", "SerpentineRows", "ReversedBytes", "Blocks8x8" })
        {
            var (right, wrong) = Count(order, [order]);
            Report.Target(
                right >= 0.75 * rooms && wrong == 0,
                $"{order}: named rightly in {right} of {rooms} rooms, wrongly in {wrong}"
            );
        }

        // On a square board these are the mirror images of two above, about the diagonal.
        foreach (var (order, image) in new[] { ("Columns", "Rows"), ("SerpentineColumns", "SerpentineRows") })
        {
            var (asImage, wrong) = Count(order, [image, order]);
            Report.Target(
                wrong == 0,
                $"{order}: named as its mirror image {image} in {asImage} of {rooms} rooms, as another in {wrong}"
            );
        }

        (int Right, int Wrong) Count(string order, string[] right)
        {
            var named = Numbers(rooms)
                .Select(n => HiddenChannels.InRoom(n).WiredAs(order).Bench(powers: true, n).Calibrate().Wiring?.Orders)
                .Select(orders => orders is [var only] ? only : null)
                .OfType<string>()
                .ToArray();
            return (named.Count(right.Contains), named.Count(name => !right.Contains(name)));
        }
    }

    private static IEnumerable<int> Numbers(int count) => Enumerable.Range(FirstChannel, count);

    private static Trained Train(IEnumerable<SimulatedBench> benches)
    {
        var runs = benches.Select(bench => (Bench: bench, Result: bench.Train())).ToArray();
        var lossesDb = Array.ConvertAll(runs, run => run.Bench.LossDb(run.Result.States));
        return new(
            lossesDb.Average(),
            lossesDb.Max(),
            runs.Average(run => run.Result.Readings),
            runs.Average(run => run.Bench.Readings - run.Result.Readings),
            runs.Average(run => run.Bench.Waited.TotalSeconds)
        );
    }

    private sealed record Trained(double LossDb, double WorstDb, double Used, double Wasted, double WaitedSeconds)
    {
        public override string ToString() =>
            $"{LossDb:F2} dB short (worst {WorstDb:F2}) in {Used:F0} readings; {Wasted:F0} wasted, {WaitedSeconds:F1} s of waiting";
    }
}
