using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Fitting;
using IrsController.Formats.Tables;
using IrsController.Learning.Fitting;
using MathNet.Numerics.Statistics;

namespace IrsController.Tests.Fitting;

/// <summary>What a fit says of itself, against planted and measured truth.</summary>
public sealed class FitHonestyTests : IDisposable
{
    private const int Elements = 12;

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData(40, false)]
    [InlineData(20, true)]
    public void The_interval_holds_the_truth_as_often_as_it_claims(int rows, bool responses)
    {
        var log = new PlantedLog(4, 2, 1, rows, InRoom: false, NoiseDb: 0.5) { Responses = responses };
        var trials = Enumerable
            .Range(500, 60)
            .Select(log.Fit)
            .Where(trial => trial.Fit.Predictions is not null)
            .ToArray();
        var covered = trials.Count(trial =>
            trial.Fit.Predictions[0].LowDb <= trial.TrueDb && trial.TrueDb <= trial.Fit.Predictions[0].HighDb
        );

        // Chance takes 60 trials at 90% below 80% once in 170 times.
        Assert.InRange(trials.Length, 50, 60);
        Assert.InRange((double)covered / trials.Length, 0.8, 0.99);
    }

    [Fact]
    public void Repeats_teach_no_more_than_one_reading_and_claim_no_more()
    {
        var link = new Link(1);
        var patterns = Patterns(18);
        var once = Fit(patterns.Select(states => link.Row(states)));
        var repeated = Fit(Enumerable.Repeat(patterns, 5).SelectMany(run => run).Select(states => link.Row(states)));
        Assert.Equal((90, 18), (repeated.Rows, repeated.Patterns));
        Assert.InRange(repeated.HeldOutErrorDb, 0.5 * once.HeldOutErrorDb, double.MaxValue);
        Assert.InRange(repeated.HeldOutErrorDb, 0.8, double.MaxValue);
    }

    [Theory]
    [InlineData(25, 1)]
    [InlineData(-20, 1)]
    [InlineData(25, 3)]
    public void A_spike_is_named_and_discounted(double spikeDb, int repeats)
    {
        var link = new Link(2);
        var patterns = Enumerable.Repeat(Patterns(100), repeats).SelectMany(run => run);
        var fit = Fit(patterns.Select((states, row) => link.Row(states, row == 40 ? spikeDb : 0)));
        Assert.Equal(41, Assert.Single(fit.Outliers).Row);
        Assert.Contains("line 42", Assert.Single(fit.Warnings));
        Assert.Equal(link.Best, fit.States);
        Assert.InRange(fit.BestMeasuredDbm.Value, -200, link.Dbm(fit.States) + 0.4);
    }

    [Fact]
    public void Hex_of_two_bit_elements_that_is_read_as_one_bit_draws_a_warning()
    {
        var paths = new Link(10).Paths;
        var rows = Patterns(150)
            .Select(bits =>
            {
                var terms = bits.Chunk(2)
                    .Zip(paths, (pair, path) => path * Complex.Pow(Complex.ImaginaryOne, 2 * pair[0] + pair[1]));
                var dbm = 20 * Math.Log10(terms.Aggregate(Complex.One, Complex.Add).Magnitude) - 60;
                return $"0x{Convert.ToInt32(string.Concat(bits), 2):X3},{dbm}";
            });
        Assert.Contains(Fit(rows).Warnings, warning => warning.Contains("give --bits"));
    }

    [Fact]
    public void Drift_is_named_with_its_size()
    {
        var link = new Link(3);
        var fit = Fit(Patterns(120).Select((states, row) => link.Row(states, -2.0 * row / 120)));
        Assert.Matches(@"drift .* -(1\.[7-9]|2\.[0-3]) dB", Assert.Single(fit.Warnings));
    }

    [Theory]
    [InlineData("the same patterns")]
    [InlineData("other patterns")]
    [InlineData("a few rows")]
    [InlineData("an offset")]
    public void A_column_that_explains_the_error_is_named_and_one_that_does_not_is_not(string atSecondPlace)
    {
        Link[] links = [new(4), new(atSecondPlace == "an offset" ? 4 : 5)];
        var patterns = Patterns(160);
        var rows = Enumerable
            .Range(0, 160)
            .Select(row =>
            {
                var place = atSecondPlace == "a few rows" ? (row % 8 == 0 ? 1 : 0) : row % 2;
                var states = patterns[atSecondPlace == "the same patterns" ? row / 2 : row];
                var offsetDb = atSecondPlace == "an offset" ? 2 * place : 0;
                return $"{links[place].Row(states, offsetDb)},{"ab"[place]},{row % 3}";
            });
        var path = Write(rows, ",spot,operator");
        Assert.Contains("--where spot=", Assert.Single(Fit(path).Warnings, warning => warning.Contains("--where")));
        var alone = Fit(path, "spot=a");
        Assert.Equal(links[0].Best, alone.States);
        Assert.Empty(alone.Warnings);
    }

    [Fact]
    public void A_dead_element_is_named_only_where_the_readings_resolve_it()
    {
        var link = new Link(6);
        link.Paths[7] = 0;
        Assert.Equal([7], Fit(Patterns(200).Select(states => link.Row(states))).SuspectElements);
        Assert.Null(Fit(Patterns(16).Select(states => link.Row(states))).SuspectElements);
    }

    [Fact]
    public void Responses_with_a_phase_of_no_meaning_are_fitted_by_their_levels()
    {
        var link = new Link(7);
        var random = new Random(1);
        var rows = Patterns(100)
            .Select(states =>
                (
                    States: states,
                    Value: link.Response(states) * Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble())
                )
            )
            .Select(row => $"{string.Concat(row.States)},{row.Value.Real},{row.Value.Imaginary}");
        var fit = Fit(folder.Write("log.csv", string.Join('\n', rows.Prepend("pattern,re,im"))));
        Assert.Equal(link.Best, fit.States);
        Assert.Contains("share no clock", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void Each_objective_is_served_and_the_exported_channel_solves_to_the_same()
    {
        Link[] links = [new(8), new(9)];
        var rows = Patterns(150).Select(states => $"{links[0].Row(states)},{links[1].Dbm(states)}");
        var path = folder.Write("two.csv", string.Join('\n', rows.Prepend("pattern,power_dbm:bob,power_dbm:eve")));
        var all = Link.All.Select(states => (Bob: links[0].Dbm(states), Eve: links[1].Dbm(states))).ToArray();
        var channel = folder.PathOf("channel.npz");

        var fair = Irsctl.Json("fit", path, "--objective", "MaxMin");
        Assert.Equal(all.Max(level => Math.Min(level.Bob, level.Eve)), links.Min(link => link.Dbm(fair.States())), 0.3);
        Assert.Equal(["bob", "eve"], fair["receivers"].AsArray().Select(receiver => (string)receiver["name"]));
        Assert.Equal(links[1].Dbm(fair.States()), (double)fair["receivers"][1]["powerDbm"], 0.3);

        var secret = Irsctl.Json("fit", path, "--weights", "1,-1").States();
        Assert.InRange(links[0].Dbm(secret) - links[1].Dbm(secret), 25, double.MaxValue);

        var quiet = Irsctl.Json(
            "fit",
            path,
            "--power-column",
            "2",
            "--objective",
            "minimise",
            "--channel-out",
            channel
        );
        Assert.InRange(links[0].Dbm(quiet.States()), double.MinValue, all.Select(level => level.Bob).Median() - 25);
        Assert.Contains("common phase", (string)quiet["undetermined"][0]);
        var solved = Irsctl.Json("solve", channel, "--bits", "1", "--algorithm", "Refined");
        Assert.Equal(links[0].Best, solved.States());
        Assert.Equal(links[0].Dbm(solved.States()), (double)solved["gainDb"], 0.2);
        Assert.Contains("would be lost", Irsctl.Run("fit", channel, "--channel-out", channel).Errors);
    }

    [SkippableFact]
    public void A_measured_walk_predicts_the_opposite_one_and_states_at_least_half_the_true_error()
    {
        var path = Rig.Shared("data/poznan-elementwise/rx1_pos2_both.csv");
        foreach (var (seen, unseen) in new[] { ("min", "max"), ("max", "min") })
        {
            var others = Read(path, $"run={unseen}").Rows;
            var fit = Fit(path, $"run={seen}", [.. others.Select(row => row.States)]);
            var trueDb = others
                .Zip(fit.PredictionsDbm, (row, predicted) => Math.Abs(row.Readings[0].LevelDb - predicted.Value))
                .Median();
            Assert.InRange(trueDb, 0, seen == "min" ? 0.7 : 3);
            Assert.InRange(fit.HeldOutErrorDb, trueDb / 2, 3);
        }
    }

    [SkippableTheory]
    [InlineData(24, 20, 18)]
    [InlineData(200, 2, 2)]
    public void A_few_measured_rows_pick_a_near_best_pattern_of_the_rest(int rows, int draws, int hits)
    {
        var all = Read(Rig.Shared("data/poznan-columns/grid_pos10_excerpt.csv"));
        var picked = Enumerable
            .Range(0, draws)
            .Select(seed =>
            {
                var codebook = all.Rows.Where(row => int.Parse(row.Labels["N"]) < 1000).ToArray();
                new Random(seed).Shuffle(codebook);
                var others = all.Rows.Except(codebook[..rows]).ToArray();
                var fit = Fit(all with { Rows = codebook[..rows] }, [.. others.Select(row => row.States)]);
                return others.Zip(fit.PredictionsDbm).MaxBy(pair => pair.Second).First.Readings[0].LevelDb;
            });
        var bestDb = all.Rows.Max(row => row.Readings[0].LevelDb);
        Assert.InRange(picked.Count(levelDb => levelDb >= bestDb - 0.5), hits, draws);
    }

    public void Dispose() => folder.Dispose();

    private static byte[][] Patterns(int count) =>
        [.. new Random(count).GetItems(Link.All, 2 * count).Distinct().Take(count)];

    private static Measurements Read(string path, string where = null) =>
        new LogReader(new(null, null), ReadingHints.None, new(where is null ? [] : [where])).Read([path]);

    private static FitReport Fit(string path, string where = null, byte[][] toPredict = null) =>
        Fit(Read(path, where), toPredict);

    private static FitReport Fit(Measurements log, byte[][] toPredict) =>
        new(new LogFit(log, null, new Goal(Objective.Maximise, 100, PowerAllocation.Equal, -120), 1), toPredict);

    private FitReport Fit(IEnumerable<string> rows) => Fit(Write(rows));

    private string Write(IEnumerable<string> rows, string moreColumns = "") =>
        folder.Write("log.csv", string.Join('\n', rows.Prepend("pattern,power_dbm" + moreColumns)));

    /// <summary>A channel of one-bit elements with paths of like size, read with about 0.1 dB of noise.</summary>
    private sealed class Link
    {
        private readonly Random random;

        public Link(int seed)
        {
            random = new Random(seed);
            Paths =
            [
                .. Enumerable
                    .Range(0, Elements)
                    .Select(_ =>
                        Complex.FromPolarCoordinates(0.5 + random.NextDouble(), Math.Tau * random.NextDouble())
                    ),
            ];
        }

        public static byte[][] All { get; } =
        [
            .. Enumerable
                .Range(0, 1 << Elements)
                .Select(word => $"{word:B12}".Select(bit => (byte)(bit - '0')).ToArray()),
        ];

        public Complex[] Paths { get; }

        public Complex Response(byte[] states) =>
            1e-3 * Paths.Select((path, m) => path * (1 - 2 * states[m])).Aggregate(new Complex(3, 0), Complex.Add);

        public double Dbm(byte[] states) => 20 * Math.Log10(Response(states).Magnitude);

        public byte[] Best => All.MaxBy(Dbm);

        public string Row(byte[] states, double offsetDb = 0) =>
            $"{string.Concat(states)},{Dbm(states) + offsetDb + 0.35 * (random.NextDouble() - 0.5)}";
    }
}
