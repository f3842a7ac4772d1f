using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Benches;
using IrsController.Learning.Training;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

public class TrainingTests
{
    private static readonly SurfaceModel Full = Panel(16, 16);
    private static readonly SurfaceModel Small = Panel(8, 8);

    [Theory]
    [InlineData(true, 64, 2.0)]
    [InlineData(false, 32, 1.2)]
    public void Waves_are_learnt_in_far_fewer_readings_than_elements(bool powers, int readings, double allowedDb)
    {
        var lossesDb = Enumerable
            .Range(1, 8)
            .Select(seed =>
            {
                var bench = Bench(Waves(seed, Full), Full, powers);
                var result = bench.Train(readings);
                Assert.InRange(bench.Readings, 1, readings);
                Assert.Equal(bench.Readings, result.Readings);
                Assert.Null(result.SuspectElements);
                return bench.LossDb(result.States);
            });
        Assert.InRange(lossesDb.Average(), 0, allowedDb);
    }

    [Theory]
    [InlineData(true, true, 256)]
    [InlineData(false, true, 80)]
    [InlineData(true, false, 512)]
    [InlineData(false, false, 128)]
    public void It_stops_by_itself_about_as_far_short_as_it_expects(bool powers, bool waves, int mostReadings)
    {
        var runs = Enumerable
            .Range(1, 24)
            .Select(seed => waves ? Bench(Waves(seed, Full), Full, powers) : Bench(Rayleigh(seed, 64), Small, powers))
            .Select(bench => (Bench: bench, Result: bench.Train()))
            .ToArray();
        var lossDb = runs.Average(run => run.Bench.LossDb(run.Result.States));
        Assert.InRange(lossDb, 0, 0.35);
        Assert.InRange(runs.Average(run => run.Result.ExpectedShortfallDb).Value / lossDb, 2 / 3.0, 1.5);
        Assert.InRange(runs.Average(run => run.Bench.Readings), 1, mostReadings);
        var method =
            waves ? "Waves"
            : powers ? "PhaseRetrieval"
            : "LeastSquares";
        Assert.Equal(method, runs.CountBy(run => run.Result.Method).MaxBy(pair => pair.Value).Key);
    }

    [Fact]
    public void Powers_of_a_small_surface_without_waves_seldom_end_in_a_false_optimum()
    {
        var lossesDb = Enumerable
            .Range(1, 60)
            .Select(seed => Bench(Rayleigh(seed, 24), Panel(6, 4), powers: true))
            .Select(bench => bench.LossDb(bench.Train().States));
        Assert.InRange(lossesDb.Count(lossDb => lossDb > 0.5), 0, 3);
    }

    [Fact]
    public void Too_few_readings_are_reported_with_the_shortfall_that_they_leave()
    {
        var bench = Bench(Rayleigh(1, 256), Full, powers: false);
        var result = bench.Train(100);
        Assert.Equal(bench.LossDb(result.States), result.ExpectedShortfallDb.Value, 2.0);
        Assert.Equal(
            [new TrainingNote.OutOfReadings(result.ExpectedShortfallDb.Value, MoreCanBeFitted: true)],
            result.Notes
        );
    }

    [Theory]
    [InlineData(true, 16)]
    [InlineData(false, 16)]
    [InlineData(true, 150)]
    public void No_tolerance_uses_every_reading(bool powers, int readings) =>
        Assert.Equal(readings, Bench(Waves(2, Small), Small, powers).Train(readings, 0).Readings);

    [Fact]
    public void What_cannot_be_fitted_is_refused_before_the_first_reading()
    {
        var bench = Bench(Rayleigh(1, 1024), Panel(32, 32), powers: true);
        Assert.Contains(
            "Lower Training:Readings",
            Assert.Throws<InputException>(() => bench.Train(100_000, 0)).Message
        );
        Assert.Equal(0, bench.Readings);
    }

    [Theory]
    [InlineData(true, 1, 1, 1)]
    [InlineData(false, 1, 1, 3)]
    [InlineData(true, 2, 1, 2)]
    [InlineData(true, 13, 1, 1)]
    [InlineData(false, 1, 40, 2)]
    [InlineData(true, 12, 7, 8)]
    public void Any_grid_and_number_of_bits_is_served(bool powers, int columns, int rows, int bits)
    {
        var surface = Panel(columns, rows, StateTable.Ideal(bits));
        var bench = Bench(Waves(2, surface), surface, powers, noise: 0.2);
        Assert.InRange(bench.LossDb(bench.Train().States), -1e-9, 0.7);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Groups_and_dead_elements_are_kept_to_and_the_channel_gives_the_pattern_back(bool powers)
    {
        var stuck = new Dictionary<int, byte> { [0] = 1, [37] = 0 };
        var surface = Full with { Map = new(256, m => m / 32 * 16 + m % 16 / 2, stuck) };
        var bench = Bench(Waves(4, surface), surface, powers);
        var result = bench.Train();
        Assert.Equal(surface.Map.Expand(surface.Map.Collapse(result.States)), result.States);
        Assert.InRange(bench.LossDb(result.States), -1e-9, 0.7);

        var again = new byte[256];
        ScalarOptimum.Solve(result.Channel, StateTable.Ideal(1), again);
        Assert.Equal(result.States, surface.Map.WithStuckStates(again));
        var learntDb = LinkFigures.GainDb(result.Channel.Response(again, StateTable.Ideal(1)), LinkShape.Scalar);
        Assert.Equal(result.MeasuredDb, learntDb, 1.0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Outliers_are_discounted_and_counted(bool powers)
    {
        var bench = Bench(Waves(4, Full), Full, powers);
        bench.Spoil = (number, response) =>
            response
            * (
                number % 40 == 1 ? 18
                : number % 40 == 21 ? 0.1
                : 1
            );
        var result = bench.Train();
        Assert.InRange(bench.LossDb(result.States), 0, 1);
        Assert.Contains(result.Notes, note => note is TrainingNote.Outliers);
        Assert.Equal(bench.TrueDb(new byte[256]), result.EarlierDb, 3.0);
    }

    [Fact]
    public void A_drifting_phase_is_followed_and_reported()
    {
        var bench = Bench(Waves(2, Full), Full, powers: false);
        bench.Spoil = (number, response) => response * Complex.FromPolarCoordinates(1, number / 100.0);
        var result = bench.Train(100, 0);
        Assert.InRange(bench.LossDb(result.States), 0, 0.5);
        Assert.InRange(Assert.IsType<TrainingNote.PhaseDrift>(Assert.Single(result.Notes)).Rad, 0.85, 1.05);
    }

    [Fact]
    public void Clean_powers_get_no_note() => Assert.Empty(Bench(Waves(2, Full), Full, powers: true).Train().Notes);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_surface_without_effect_is_said_to_be_so(bool powers)
    {
        var bench = Bench(Channel.FromCascade(64, LinkShape.Scalar, [10], new Complex[64]), Small, powers);
        Assert.Contains(bench.Train(128).Notes, note => note is TrainingNote.NoEffect);
    }

    [Theory]
    [InlineData(true, 2000)]
    [InlineData(false, 1000)]
    public void Dead_elements_are_named_where_single_elements_are_resolved(bool powers, int readings)
    {
        Assert.Equal([5, 40], Bench(Waves(2, Small, 5, 40), Small, powers).Train(readings, 0).SuspectElements);
        Assert.Empty(Bench(Rayleigh(2, 64), Small, powers).Train(readings, 0).SuspectElements);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Elements_where_two_waves_partly_cancel_are_not_called_dead(bool powers)
    {
        var paths = Enumerable
            .Range(0, 64)
            .Select(m => (Row: m / 8, Column: m % 8))
            .Select(at =>
                Complex.FromPolarCoordinates(1, 0.9 * at.Column + 0.5 * at.Row)
                + Complex.FromPolarCoordinates(0.5, -1.4 * at.Column + 1.1 * at.Row + 2)
            );
        var channel = Channel.FromCascade(64, LinkShape.Scalar, [6], [.. paths]);
        Assert.All(Enumerable.Range(1, 4), seed =>
            Assert.Empty(
                new SimulatedBench(Small, seed, BenchReceiver.Usual(() => channel, powers))
                    .Train(600, 0)
                    .SuspectElements
            )
        );
    }

    [Fact]
    public void A_sound_surface_of_scatter_seldom_has_an_element_named()
    {
        var named = Enumerable
            .Range(1, 40)
            .Count(seed => Bench(Rayleigh(seed, 64), Small, powers: false).Train(250, 0).SuspectElements is not []);
        Assert.InRange(named, 0, 2);
    }

    [Fact]
    public void Clean_responses_of_a_wideband_mimo_link_give_the_pattern_of_the_known_channel()
    {
        var planted = new Planted(1, 48, new(2, 3, 4));
        var bench = Bench(planted.Hops, Panel(16, 3), powers: false, noise: 0);
        var solver = new SolverSettings { Algorithm = Algorithm.Refined };
        var result = Trainer.Run(bench.Job(toleranceDb: 0.01) with { Solver = solver, SnrDb = 0 }, bench);
        var known = new byte[48];
        SolverFactory.Create(solver, 0).Solve(planted.Hops, Measured, known);
        Assert.Equal(
            LinkFigures.SpectralEfficiency(planted.Response(known, Measured), planted.Shape, 0, PowerAllocation.Equal),
            result.SpectralEfficiency.Value,
            0.05
        );
        Assert.Equal(result.ProposedDb, result.PredictedDb.Value, 0.01);
    }

    [Fact]
    public void Powers_of_a_wideband_link_without_a_direct_path_still_gain()
    {
        var bench = Bench(new Planted(1, 64, new(1, 1, 16), directScale: 0).Hops, Small, powers: true);
        var random = new Random(1);
        var typicalDb = Enumerable.Range(0, 50).Average(_ => bench.TrueDb(random.RandomPattern(64, 1)));
        var gainedDb = bench.TrueDb(bench.Train(2048).States) - typicalDb;
        Assert.InRange(gainedDb / (bench.TrueDb(bench.Optimum()) - typicalDb), 0.6, 1.2);
    }

    [Fact]
    public void Responses_too_many_to_fit_are_swept_by_orthogonal_patterns()
    {
        var bench = Bench(Rayleigh(2, 1600), Panel(40, 40), powers: false);
        bench.Spoil = (number, response) => response * (number % 200 == 0 ? 30 : 1);
        var result = bench.Train();
        Assert.Equal("Hadamard", result.Method);
        Assert.InRange(bench.LossDb(result.States), 0, 0.3);
        Assert.Equal(result.ProposedDb, result.PredictedDb.Value, 0.3);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(null)]
    public void A_wandering_phase_is_detected_and_Power_is_named(int? readings)
    {
        var random = new Random(1);
        var bench = Bench(Waves(2, Full), Full, powers: false, noise: 0.1);
        bench.Spoil = (_, response) => response * random.NextPhasor();
        Assert.Contains(
            "Set Sounder:Measures to Power",
            Assert.Throws<InputException>(() => bench.Train(readings)).Message
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Readings_that_no_channel_explains_still_end_in_a_finite_report(bool powers)
    {
        var random = new Random(1);
        Func<int, double>[] levelsDb =
        [
            _ => -50,
            _ => -390,
            _ => 390,
            number => number % 2 * 100,
            number => number == 9 ? 300 : -300,
            number => number,
            _ => 200 * random.NextDouble(),
        ];
        foreach (var levelDb in levelsDb)
        {
            foreach (var (surface, shape) in new[] { (Panel(3, 1), LinkShape.Scalar), (Panel(6, 5), new(3, 2)) })
            {
                var bench = new ScriptedBench(number =>
                    powers
                        ? Reading.OfPower(levelDb(number))
                        : Reading.OfResponse(
                            [.. Enumerable.Repeat<Complex>(Decibels.ToAmplitude(levelDb(number)), shape.Length)],
                            shape
                        )
                );
                var job = new TrainingJob(surface, new() { Readings = 80 }, new(), 0, new byte[surface.Elements]);
                var result = Trainer.Run(job with { PowerOnly = powers }, bench);
                Assert.InRange(result.Readings, 1, 80);
                double?[] figures =
                [
                    result.PredictedDb,
                    result.MeasuredDb,
                    result.ExpectedShortfallDb,
                    result.HeldOutErrorDb,
                ];
                Assert.All(figures, figure => Assert.True(double.IsFinite(figure ?? 0)));
            }
        }
    }

    [Fact]
    public void An_earlier_pattern_that_measures_better_is_kept_and_named()
    {
        var bench = Bench(Rayleigh(1, 256), Full, powers: false, noise: 0);
        var job = bench.Job(40) with { Earlier = bench.Optimum() };
        var result = Trainer.Run(job, bench);
        Assert.Equal(bench.Optimum(), result.States);
        Assert.True(result.KeptEarlier);
        Assert.Equal("EarlierPattern", result.Method);
    }

    /// <param name="noise">A response's, in amplitude. A power has half as many dB, and is exact for 0.</param>
    private static SimulatedBench Bench(Channel channel, SurfaceModel surface, bool powers, double noise = 1) =>
        new(
            surface,
            1,
            new BenchReceiver(() => channel, powers)
            {
                NoiseDb = noise / 2,
                WholeDb = noise > 0,
                NoisePower = powers ? 0 : noise * noise,
            }
        );

    private sealed class ScriptedBench(Func<int, Reading> readingOf) : ITrainingBench
    {
        private int taken;

        public Reading Measure(byte[] states) => readingOf(taken++);

        public void Plan(int readings) { }

        public void Checkpoint() { }
    }
}
