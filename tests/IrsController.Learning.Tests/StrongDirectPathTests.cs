using System.Numerics;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Learning.Training;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

public class StrongDirectPathTests
{
    private static readonly SurfaceModel Small = Panel(8, 8);

    [Fact]
    public void A_level_wave_is_found_in_few_powers()
    {
        var benches = Enumerable.Range(0, 16).Select(seed => HiddenChannels.LevelLab(seed).Bench(powers: true, seed));
        Assert.InRange(benches.Average(bench => bench.LossDb(bench.Train(64).States)), 0, 0.9);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(25, true)]
    public void Stripes_follow_only_where_random_patterns_are_drowned(double directDb, bool hasStripes)
    {
        var bench = HiddenChannels.LevelLab(1).WithDirect(directDb).Bench(powers: true);
        var run = new TrainingRun(bench.Job(), bench);
        foreach (var pattern in FirstPatterns.For(run).Take(12))
        {
            run.Sample(pattern);
        }

        var last = run.Samples[^1].Pattern;
        Assert.Equal(hasStripes, last.AsSpan(16).SequenceEqual(last.AsSpan(..^16)));
    }

    [Theory]
    [InlineData(1, 40, 1)]
    [InlineData(16, 16, 1)]
    [InlineData(12, 7, 3)]
    public void First_patterns_vary_on_any_grid_with_groups_and_dead_elements(int columns, int rows, int bits)
    {
        var map = new ControlMap(
            columns * rows,
            m => m / 2,
            new Dictionary<int, byte>
            {
                [0] = 1,
                [1] = 0,
                [9] = 1,
            }
        );
        var surface = new SurfaceModel(columns, StateTable.Ideal(bits), map);
        var patterns = FirstPatterns.Of(surface, new(1)).Take(24).ToArray();
        Assert.All(patterns, pattern => Assert.Equal(map.Controls, pattern.Length));
        Assert.All(patterns, pattern => Assert.InRange(pattern.Max(), 0, surface.Table.Count - 1));
        Assert.InRange(patterns.DistinctBy(Convert.ToHexString).Count(), 18, 24);
    }

    [Theory]
    [InlineData(true, 400)]
    [InlineData(false, 200)]
    public void A_wandering_direct_path_is_allowed_for_and_reported(bool powers, int readings)
    {
        var bench = HiddenChannels.InRoom(1).WithDirect(6).WanderingBench(powers, 1);
        var result = bench.Train(readings, 0);
        Assert.InRange(bench.LossDb(result.States), 0, 0.4);
        Assert.InRange(Assert.Single(result.Notes.OfType<TrainingNote.DirectPathWanders>()).Share, 0.2, 0.45);
    }

    [Fact]
    public void A_drifting_gain_is_not_taken_for_a_wandering_direct_path()
    {
        var bench = HiddenChannels.InRoom(1).WithDirect(6).Bench(powers: true);
        bench.Spoil = (number, response) => response * Decibels.ToAmplitude(number / 100.0);
        var notes = bench.Train(300, 0).Notes;
        Assert.Contains(notes, note => note is TrainingNote.GainDrift);
        Assert.DoesNotContain(notes, note => note is TrainingNote.DirectPathWanders);
    }

    [Theory]
    [InlineData(true, 32)]
    [InlineData(true, null)]
    [InlineData(false, null)]
    public void A_board_that_does_not_switch_is_named_first_and_gets_no_other_advice(bool powers, int? readings)
    {
        foreach (var seed in Enumerable.Range(1, 6))
        {
            var bench = new Hidden(Waves(seed, Small), Small).Bench(powers, seed);
            bench.Spoil = (_, _) => 10 + seed;
            var notes = bench.Train(readings).Notes;
            Assert.IsType<TrainingNote.NoEffect>(notes[0]);
            Assert.DoesNotContain(notes, note => note is TrainingNote.OutOfReadings or TrainingNote.Unexplained);
        }
    }

    [Fact]
    public void A_surface_whose_random_patterns_vanish_in_the_noise_still_shows()
    {
        var notes = HiddenChannels.LevelLab(2).WithDirect(33).Bench(powers: true).Train().Notes;
        Assert.DoesNotContain(notes, note => note is TrainingNote.NoEffect or TrainingNote.Unexplained);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Without_the_delay_check_ample_late_readings_are_unexplained_and_few_are_too_few(bool powers)
    {
        Assert.Equal([typeof(TrainingNote.Unexplained)], Advice(400));
        Assert.Equal([typeof(TrainingNote.OutOfReadings)], Advice(40));

        Type[] Advice(int readings)
        {
            var bench = new Hidden(Waves(1, Small), Small).Bench(powers);
            var late = new Queue<Complex>([1]);
            bench.Spoil = (_, response) =>
            {
                late.Enqueue(response);
                return late.Dequeue();
            };
            return
            [
                .. from note in Trainer.Run(bench.Job(readings), bench).Notes
                where note is TrainingNote.Unexplained or TrainingNote.OutOfReadings or TrainingNote.NoEffect
                select note.GetType(),
            ];
        }
    }
}
