using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Training.Delay;
using IrsController.Simulation;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

public sealed class DelayTests
{
    /// <summary>Five deviations of whole-dB powers with 0.5 dB of noise.</summary>
    private const double NoiseReachDb = 2.9;

    private static readonly SurfaceModel Small = Panel(8, 8);

    public static TheoryData<string> Lags => [.. FlawedBenches.Lags.Keys];

    [Theory]
    [MemberData(nameof(Lags))]
    public void A_training_outlasts_each_lag_with_powers_and_responses(string lag)
    {
        foreach (var powers in new[] { true, false })
        {
            var bench = Bench(2, powers).Lagging(FlawedBenches.Lags[lag]);
            var result = bench.Train();
            Assert.Equal(DelayState.Late, Assert.Single(bench.Delay.Findings).State);
            Assert.InRange(bench.LossDb(result.States), -1e-9, 0.7);
            Assert.InRange(result.Readings, 1, 2 * Bench(2, powers).Train().Readings);
        }
    }

    [Theory]
    [MemberData(nameof(Lags))]
    public void Every_row_of_a_sweep_is_within_the_noise_of_its_own_pattern(string lag) =>
        Assert.All(Enumerable.Range(1, 4), seed =>
            Assert.InRange(
                Bench(seed).Lagging(FlawedBenches.Lags[lag]).SweepErrorsDb(30).Max(Math.Abs),
                0,
                NoiseReachDb
            )
        );

    [Theory]
    [MemberData(nameof(Lags))]
    public void A_lag_that_begins_in_mid_sweep_spoils_no_row(string lag) => Assert.All([3, 140, 195], onset =>
        {
            var bench = Bench(onset);
            var errorsDb = bench.SweepErrorsDb(bench.OneBeamAmong(200, 20), row =>
                _ = row == onset ? bench.Lagging(FlawedBenches.Lags[lag]) : bench
            );
            Assert.InRange(errorsDb.Max(Math.Abs), 0, NoiseReachDb);
        });

    [Theory]
    [InlineData(10)]
    [InlineData(250)]
    [InlineData(1000)]
    public void A_quick_sweep_beside_a_strong_direct_path_is_not_over_before_its_beam_arrives(int delayMs) =>
        Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var surface = Panel(16, 16);
            var hidden = new Hidden(Waves(seed, surface), surface).WithDirect(23);
            var bench = hidden.Bench(powers: true, seed).Lagging(new SimulationSettings { DelayMs = delayMs });
            Assert.InRange(bench.SweepErrorsDb(bench.OneBeamAmong(25, 4 * seed)).Max(Math.Abs), 0, NoiseReachDb);
        });

    [Fact]
    public void The_proofs_of_a_long_sweep_add_at_most_three_percent() => Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var bench = Bench(seed);
            var before = bench.Train().Readings;
            bench.SweepErrorsDb(bench.OneBeamAmong(1000, seed));
            Assert.InRange(bench.Readings - before, 1001, 1030);
        });

    [Theory]
    [InlineData(-15)]
    [InlineData(-4)]
    [InlineData(6)]
    public void A_level_that_has_moved_is_not_taken_for_a_lag(double changeDb) =>
        Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var bench = Bench(seed);
            bench.Train();
            var from = bench.Readings + 100;
            bench.Spoil = (reading, response) => reading < from ? response : Decibels.ToAmplitude(changeDb) * response;
            bench.SweepErrorsDb(bench.OneBeamAmong(300, seed));
            Assert.Equal(new("", DelayState.Fresh, default), Assert.Single(bench.Delay.Findings));
            Assert.Equal(TimeSpan.Zero, bench.Waited);
        });

    [Fact]
    public void A_pattern_that_has_stood_since_its_proof_is_read_without_showing_another()
    {
        var bench = Bench(1);
        var best = bench.Optimum();
        bench.Request(best, Proof.Now);
        var before = bench.Readings;
        bench.Request(best, Proof.Now);
        Assert.Equal(before + 1, bench.Readings);
    }

    [Theory]
    [InlineData("1 reading late")]
    [InlineData("250 ms late")]
    [InlineData("Averaged by eighths")]
    public void A_lag_that_begins_in_mid_training_is_found_before_its_end(string lag) =>
        Assert.All(Enumerable.Range(1, 4), seed =>
        {
            var bench = Bench(seed);
            bench.Spoil = (reading, response) =>
            {
                _ = reading == 35 ? bench.Lagging(FlawedBenches.Lags[lag]) : bench;
                return response;
            };
            Assert.InRange(bench.LossDb(bench.Train().States), -1e-9, 0.7);
            Assert.Equal(DelayState.Late, bench.Delay.Findings[0].State);
        });

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 3)]
    [InlineData(0, 6)]
    [InlineData(10, 0)]
    [InlineData(250, 0)]
    [InlineData(500, 0)]
    [InlineData(100, 1)]
    public void It_tells_a_time_from_a_count_and_adds_little_to_either(int delayMs, int staleReadings) =>
        Assert.All(Enumerable.Range(1, 6), seed =>
        {
            var bench = Bench(seed)
                .Lagging(new SimulationSettings { DelayMs = delayMs, StaleReadings = staleReadings });
            bench.Request(bench.Job().Earlier, Proof.Later);
            Assert.Equal(staleReadings, bench.Delay.Found.Discards);
            Assert.InRange(bench.Delay.Found.Wait.TotalMilliseconds, delayMs, 2 * delayMs);
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_sound_bench_wastes_no_reading_and_at_most_two_seconds(bool powers) =>
        Assert.All(Enumerable.Range(1, 10), seed =>
        {
            var bench = Bench(seed, powers);
            var result = bench.Train(64);
            Assert.Equal(new("", DelayState.Fresh, default), Assert.Single(bench.Delay.Findings));
            Assert.Equal(bench.Readings, result.Readings);
            Assert.InRange(result.Readings, 1, 64);
            Assert.InRange(bench.Waited.TotalSeconds, 0, 2);
        });

    [Fact]
    public void A_sound_bench_whose_noise_is_as_strong_as_its_signal_is_not_searched_for_long()
    {
        var surface = Panel(2, 2, StateTable.Ideal(2));
        var benches = Enumerable
            .Range(101, 30)
            .Select(seed => (Seed: seed, Channel: Waves(seed, surface)))
            .Select(each => new SimulatedBench(
                surface,
                each.Seed,
                new BenchReceiver(() => each.Channel, Powers: false) { NoisePower = 4 }
            ))
            .ToArray();
        Array.ForEach(benches, bench => bench.Train());
        Assert.All(benches, bench => Assert.True(bench.Delay.Found.IsNone));
        Assert.InRange(benches.Average(bench => bench.Waited.TotalSeconds), 0, 10);
    }

    [Fact]
    public void A_step_that_barely_stands_out_of_the_noise_never_gets_the_longest_wait()
    {
        var surface = Panel(2, 2, StateTable.Ideal(2));
        Assert.All(Enumerable.Range(1, 500), seed =>
        {
            var channel = new Hidden(Waves(seed, surface), surface).WithDirect(0).Channel;
            var receiver = new BenchReceiver(() => channel, Powers: false) { NoisePower = 2 };
            var bench = new SimulatedBench(surface, seed, receiver);
            bench.Request(bench.Job().Earlier, Proof.Later);
            Assert.InRange(bench.Waited.TotalSeconds, 0, 150);
        });
    }

    [Fact]
    public void Each_training_notices_that_averaging_was_turned_on_or_off()
    {
        var bench = Bench(2);
        foreach (var (averaged, state) in new[] { (0, DelayState.Fresh), (2, DelayState.Late), (0, DelayState.Fresh) })
        {
            var result = bench.Lagging(new SimulationSettings { AveragedReadings = averaged }).Train();
            Assert.Equal(state, bench.Delay.Findings[0].State);
            Assert.InRange(bench.LossDb(result.States), -1e-9, 0.7);
        }
    }

    [Fact]
    public void Each_receiver_has_its_own_finding_and_the_settling_covers_all()
    {
        var bench = new SimulatedBench(Small, 1, Receiver(1, true), Receiver(2, true), Receiver(3, true)).Lagging(
            new(),
            new() { StaleReadings = 2 },
            new() { DelayMs = 40 }
        );
        var result = bench.Train(objective: Objective.MaxMin);
        Assert.Equal(
            [DelayState.Fresh, DelayState.Late, DelayState.Late],
            bench.Delay.Findings.Select(each => each.State)
        );
        Assert.Equal(2, bench.Delay.Found.Discards);
        Assert.InRange(bench.Delay.Found.Wait.TotalMilliseconds, 40, 80);
        Assert.InRange(
            bench.WeakestDb(bench.Known(Objective.MaxMin, 1, 1, 1)) - bench.WeakestDb(result.States),
            -0.5,
            1.5
        );
    }

    [Fact]
    public void Where_no_pattern_moves_the_level_it_stays_unsure()
    {
        var flat = Channel.FromCascade(64, LinkShape.Scalar, [10], new System.Numerics.Complex[64]);
        var bench = new SimulatedBench(Small, 1, BenchReceiver.Usual(() => flat, powers: true));
        bench.Request(bench.Job().Earlier, Proof.Later);
        Assert.Equal(DelayState.Unsure, bench.Delay.Findings[0].State);
        Assert.InRange(bench.Waited.TotalSeconds, 1.1, 2);
    }

    private static BenchReceiver Receiver(int seed, bool powers)
    {
        var channel = Waves(seed, Small);
        return BenchReceiver.Usual(() => channel, powers);
    }

    private static SimulatedBench Bench(int seed, bool powers = true) => new(Small, seed, Receiver(seed, powers));
}
