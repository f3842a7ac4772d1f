using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Estimation.States;
using IrsController.Learning.Following;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Nulls;
using IrsController.Simulation;

namespace IrsController.Learning.Tests;

public sealed class WrongStatesTests
{
    public static TheoryData<string, int, bool, double> Boards =>
        new()
        {
            { "Gray", 2, true, -30 },
            { "Gray", 3, false, 12 },
            { "Reversed", 3, true, 6 },
            { "Shuffled", 3, true, 0 },
            { "Varactor", 3, true, 0 },
            { "Varactor", 8, false, 0 },
        };

    [Theory]
    [MemberData(nameof(Boards))]
    public void A_training_learns_the_states_and_says_so(string name, int bits, bool powers, double directDb)
    {
        var truth = name switch
        {
            "Gray" => WrongStates.Gray(bits),
            "Reversed" => WrongStates.ReversedBits(bits),
            "Shuffled" => WrongStates.Shuffled(bits, seed: 1),
            _ => WrongStates.Varactor(bits),
        };
        var bench = WrongStates.Hide(1, truth, directDb).Bench(powers);
        var result = bench.Train();

        Assert.InRange(bench.LossDb(result.States), 0, 0.5);
        Assert.InRange(result.Readings, 1, 500);
        var note = Assert.Single(result.Notes.OfType<TrainingNote.StatesDiffer>());
        Assert.Same(result.MeasuredStates, note.Learnt);
        Assert.Same(result.MeasuredStates, result.LearntStates);
        Assert.InRange(
            StateAlignment.Misfit(StateAlignment.Aligned(note.Learnt.Values, truth, powers), truth),
            0,
            0.02
        );
        Assert.InRange(note.Learnt.Values.ToArray().Max(state => state.Magnitude), 0.9, 1 + 1e-9);
        var modelledDb = LinkFigures.GainDb(result.Channel.Response(result.States, note.Learnt), LinkShape.Scalar);
        Assert.Equal(bench.TrueDb(result.States), modelledDb, 0.5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_right_table_raises_no_alarm_and_is_measured_above_one_bit(int bits)
    {
        foreach (var number in Enumerable.Range(0, 4))
        {
            var ideal = StateTable.Ideal(bits);
            var result = WrongStates
                .Hide(number, ideal, 0)
                .Bench(powers: number < 2, number)
                .Train(300, toleranceDb: 0);
            Assert.Null(result.LearntStates);
            Assert.DoesNotContain(result.Notes, note => note is TrainingNote.StatesDiffer);
            Assert.Equal(bits == 1, result.MeasuredStates is null);
            Assert.InRange(StateAlignment.Misfit(result.MeasuredStates ?? ideal, ideal), 0, 0.01);
        }
    }

    [Fact]
    public void A_measured_table_in_force_is_borne_out()
    {
        var bench = WrongStates.Hide(2, WrongStates.Varactor(3), 0).Bench(powers: true);
        var job = bench.Job(400, toleranceDb: 0);
        var result = Trainer.Run(job with { Surface = job.Surface with { Table = bench.Surface.Table } }, bench);
        Assert.Null(result.LearntStates);
        Assert.InRange(StateAlignment.Misfit(result.MeasuredStates, bench.Surface.Table), 0, 0.01);
    }

    [Fact]
    public void Some_hundred_powers_give_a_table_to_save()
    {
        var truth = WrongStates.Lossy(2);
        var result = WrongStates.Hide(3, truth, 0).Bench(powers: true).Train(500, toleranceDb: 0);
        var (degrees, db) = WrongStates.WorstError(result.MeasuredStates, truth);
        Assert.InRange(degrees, 0, 5);
        Assert.InRange(db, 0, 0.5);
    }

    /// <summary>The last runs out while its table is still on the way from the ideal one to the true one.</summary>
    [Theory]
    [InlineData(4, 6, 8)]
    [InlineData(4, 6, 40)]
    [InlineData(4, 6, 128)]
    [InlineData(10009, 12, 170)]
    public void Too_few_readings_vouch_for_no_table(int number, double directDb, int readings)
    {
        var truth = WrongStates.Gray(2);
        var result = WrongStates.Hide(number, truth, directDb).Bench(powers: true, number).Train(readings);
        Assert.InRange(result.Readings, 1, readings);
        Assert.InRange(WrongStates.WorstError(result.MeasuredStates ?? truth, truth).Degrees, 0, 15);
    }

    [Fact]
    public void No_shortfall_is_stated_under_a_table_that_no_reading_has_tested()
    {
        var bench = WrongStates.Hide(10002, WrongStates.Gray(2), 0).Bench(powers: true, 10002);
        var result = bench.Train(64);
        Assert.DoesNotContain(result.Notes, note => note is TrainingNote.OutOfReadings { ShortfallDb: not null });
        Assert.InRange(
            result.ExpectedShortfallDb ?? double.MaxValue,
            bench.LossDb(result.States) - 0.7,
            double.MaxValue
        );
    }

    [Theory]
    [InlineData(8, 0.5, true)]
    [InlineData(6, 0.3, false)]
    public void A_sharp_resonance_is_found_among_states_that_are_mostly_alike(int bits, double resonance, bool powers)
    {
        var bench = WrongStates.Hide(2, WrongStates.SharpVaractor(bits, resonance: resonance), 0).Bench(powers);
        var result = bench.Train(500);
        var lossDb = bench.LossDb(result.States);
        Assert.InRange(lossDb, 0, 1.2);
        Assert.InRange(lossDb - (result.ExpectedShortfallDb ?? lossDb), -0.7, 0.7);
    }

    [Fact]
    public void The_expected_shortfall_matches_the_true_one()
    {
        var runs = Enumerable
            .Range(10, 48)
            .Select(number => WrongStates.Hide(number, WrongStates.Lossy(3, number), 0).Bench(powers: true, number))
            .Select(bench => (Bench: bench, Result: bench.Train(160)))
            .Where(run => run.Result.ExpectedShortfallDb is not null)
            .ToArray();
        var trueDb = runs.Average(run => run.Bench.LossDb(run.Result.States));
        Assert.InRange(runs.Average(run => run.Result.ExpectedShortfallDb.Value) / trueDb, 0.67, 1.5);
    }

    [Fact]
    public void The_cost_of_two_swapped_states_is_half_of_a_beams_amplitude()
    {
        var result = WrongStates.Hide(5, WrongStates.Gray(2), 0).Bench(powers: false).Train();
        Assert.Equal(6, result.Notes.OfType<TrainingNote.StatesDiffer>().Single().CostDb, 0.5);
    }

    [Fact]
    public void Groups_dead_elements_and_outliers_do_not_hide_the_states()
    {
        var hidden = WrongStates.Hide(6, WrongStates.Gray(2), 0);
        var map = new ControlMap(256, m => m / 32 * 16 + m % 16, new Dictionary<int, byte> { [7] = 2, [100] = 1 });
        var bench = (hidden with { Surface = hidden.Surface with { Map = map } }).Bench(powers: true);
        bench.OutlierShare = 0.05;
        var result = bench.Train();
        Assert.NotNull(result.LearntStates);
        Assert.InRange(bench.LossDb(result.States), 0, 0.5);
    }

    [Fact]
    public void Several_receivers_share_one_table()
    {
        var bench = TwoReceivers(secondWeight: 1);
        var result = bench.Train(objective: Objective.MaxMin);
        Assert.Single(result.Notes.OfType<TrainingNote.StatesDiffer>());
        Assert.InRange(bench.WeakestDb(bench.Known(Objective.MaxMin, 1, 1)) - bench.WeakestDb(result.States), -0.5, 1);
    }

    [Fact]
    public void A_null_beside_a_beam_is_found_and_its_repair_keeps_the_table()
    {
        var bench = TwoReceivers(secondWeight: -1);
        var result = bench.Train();
        Assert.NotNull(result.LearntStates);
        Assert.InRange(bench.LossDb(result.States), 0, 2);
        Assert.InRange(bench.TrueDb(result.States) - bench.TrueDb(result.States, receiver: 1), 30, 200);

        var repaired = NullRepair.Run(bench.Job() with { Earlier = result.States }, result, bench);
        Assert.Same(result.LearntStates, repaired.LearntStates);
    }

    [Fact]
    public void Following_goes_by_the_learnt_table()
    {
        var bench = WrongStates.Hide(7, WrongStates.Gray(2), 0).Bench(powers: true);
        var job = bench.Job();
        var follower = Follower.For(job.Surface, Trainer.Run(job, bench), job.Goal, job.Weights, seed: 1);
        for (var reading = 0; reading < 40; reading++)
        {
            var probe = follower.NextProbe();
            follower.Observe(probe, bench.Measure(probe));
        }

        Assert.InRange(bench.LossDb(follower.Aim()), 0, 0.6);
    }

    /// <summary>The first gives powers, and the second responses.</summary>
    private static SimulatedBench TwoReceivers(double secondWeight)
    {
        var surface = HiddenChannels.Panel(12) with { Table = WrongStates.Gray(2) };
        Channel[] channels =
        [
            .. Enumerable.Range(1, 2).Select(seed => new Room(new() { Seed = seed }, surface, LinkShape.Scalar).Now()),
        ];
        return new(
            surface,
            seed: 1,
            BenchReceiver.Usual(() => channels[0], powers: true),
            BenchReceiver.Usual(() => channels[1], powers: false) with
            {
                Weight = secondWeight,
            }
        );
    }
}
