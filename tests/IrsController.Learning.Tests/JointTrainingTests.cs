using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Nulls;

namespace IrsController.Learning.Tests;

/// <summary>Nulls and several receivers through readings, on planted waves. The benchmarks use the room.</summary>
public class JointTrainingTests
{
    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, false)]
    public void MaxMin_raises_a_weak_receiver_beside_a_strong_one(bool firstGivesPowers, bool secondGivesPowers)
    {
        var lab = new Lab(1, [new(firstGivesPowers, GainDb: 8), new(secondGivesPowers)]);
        var result = lab.Train(Objective.MaxMin, 160);
        var known = lab.Bench.Known(Objective.MaxMin, 1, 1);
        Assert.InRange(lab.Bench.WeakestDb(known) - lab.Bench.WeakestDb(result.States), -0.2, 1.5);
        Assert.Equal(["rx1", "rx2"], result.Receivers!.Select(receiver => receiver.Name));
        foreach (var (i, receiver) in result.Receivers!.Index())
        {
            Assert.Equal(lab.TrueDb(i, result.States), receiver.MeasuredDb, 0.4);
            Assert.Equal(
                receiver.MeasuredDb,
                Decibels.FromPower(receiver.Channel!.Response(result.States, lab.Bench.Surface.Table)[0].Power()),
                1.5
            );
            Assert.Equal(i == 0 ? firstGivesPowers : secondGivesPowers, receiver.SpectralEfficiency is null);
        }
    }

    [Theory]
    [InlineData(true, 0, 0, 1, 320)]
    [InlineData(true, 0.16, 0, 1, 320)]
    [InlineData(true, 0, 0.05, 1, 320)]
    [InlineData(true, 0, 0, 3, 320)]
    [InlineData(false, 0.16, 0.05, 1, 128)]
    [InlineData(false, 0, 0, 2, 128)]
    public void A_null_is_finished_on_measured_flips(
        bool powers,
        double coupling,
        double outliers,
        int bits,
        int readings
    )
    {
        var lab = new Lab(2, [new(powers)], bits, coupling: coupling) { Bench = { OutlierShare = outliers } };
        var result = lab.Train(Objective.Minimise, readings);
        Assert.InRange(lab.TrueDb(0, result.States), -200, -38);
        Assert.InRange(result.MeasuredDb, Lab.FloorDb - 8, -36);
        Assert.Equal("MeasuredFlips", result.Method);
        Assert.Null(result.Receivers);
        Assert.Null(result.ExpectedShortfallDb);
    }

    [Fact]
    public void A_null_needs_no_structure_in_the_channel()
    {
        var lab = new Lab(3, [new(Powers: true)], side: 24, scatter: 30);
        Assert.InRange(lab.TrueDb(0, lab.Train(Objective.Minimise, 300).States), -200, -38);
    }

    [Fact]
    public void Minimise_cancels_two_receivers_at_once()
    {
        var lab = new Lab(4, [new(Powers: false), new(Powers: true)], bits: 2);
        var states = lab.Train(Objective.Minimise, 400).States;
        Assert.All([0, 1], receiver => Assert.InRange(lab.TrueDb(receiver, states), -200, -25));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_eavesdropper_is_cancelled_and_stays_so_while_the_wanted_link_is_kept(bool powers)
    {
        var lab = new Lab(5, [new(powers), new(powers, Weight: -1)]);
        var bestDb = lab.TrueDb(0, lab.Bench.Known(Objective.Maximise, 1, 0));
        var trained = lab.Train(Objective.Maximise, 300);
        AssertServed(trained);

        lab.Direct[1] += 0.1;
        AssertServed(lab.Repair(Objective.Maximise, trained)!);

        // A beam that is lost takes a whole training.
        lab.GainsDb[0] -= 6;
        Assert.Null(lab.Repair(Objective.Maximise, trained));

        void AssertServed(TrainingResult result)
        {
            Assert.InRange(bestDb - lab.TrueDb(0, result.States), 0, 3);
            Assert.InRange(lab.TrueDb(1, result.States), -200, -32);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_null_that_has_filled_in_is_noticed_and_restored_without_its_channel(bool powers)
    {
        var lab = new Lab(6, [new(powers)]);
        var trained = lab.Train(Objective.Minimise, 256) with { Channel = null };
        var job = lab.Bench.Job(objective: Objective.Minimise);
        lab.Direct[0] += 0.5;
        var reading = lab.Bench.Measure(trained.States);
        Assert.InRange(trained.WorseDb(job.Goal, reading), 25, 60);
        var taken = lab.Bench.Readings;
        Assert.Null(lab.Repair(Objective.Maximise, trained));
        Assert.Equal(taken, lab.Bench.Readings);
        Assert.InRange(lab.TrueDb(0, lab.Repair(Objective.Minimise, trained)!.States), -200, -36);
    }

    [Theory]
    [InlineData("Minimise", 16, 8)]
    [InlineData("Minimise", 33, 8)]
    [InlineData("Minimise", 90, 1)]
    [InlineData("Minimise", 150, 3)]
    [InlineData("MaxMin", 16, 8)]
    [InlineData("MaxMin", 100, 2)]
    public void A_tolerance_of_zero_takes_exactly_the_readings_allowed(string objective, int readings, int side)
    {
        var lab = new Lab(7, [new(Powers: true), new(Powers: false)], side: side);
        Assert.Equal(readings, lab.Train(Enum.Parse<Objective>(objective), readings, toleranceDb: 0).Readings);
    }

    [Theory]
    [InlineData(2, 12, 18)]
    [InlineData(-1, -200, -35)]
    public void A_lone_named_receiver_goes_the_way_of_its_weight(double weight, double leastDb, double mostDb)
    {
        var lab = new Lab(11, [new(Powers: false, weight)]);
        var result = lab.Train(Objective.Maximise, 128);
        Assert.InRange(lab.TrueDb(0, result.States), leastDb, mostDb);
        Assert.Equal("rx1", Assert.Single(result.Receivers!).Name);
    }

    [Fact]
    public void A_wide_tolerance_ends_a_training_early()
    {
        var lab = new Lab(8, [new(Powers: false), new(Powers: false)]);
        var result = lab.Train(Objective.Maximise, 1000, toleranceDb: 1);
        Assert.InRange(result.Readings, 16, 150);
        Assert.InRange(result.ExpectedShortfallDb!.Value, 0, 1);
        Assert.InRange(MeanDb(lab.Bench.Known(Objective.Maximise, 1, 1)) - MeanDb(result.States), 0, 1);

        double MeanDb(byte[] states) => (lab.TrueDb(0, states) + lab.TrueDb(1, states)) / 2;
    }

    [Fact]
    public void Groups_and_dead_elements_stay_as_they_are_and_a_better_earlier_pattern_is_kept()
    {
        var lab = new Lab(9, [new(Powers: true), new(Powers: true)]);
        var map = new ControlMap(64, m => m / 16, new Dictionary<int, byte> { [5] = 1 });
        var job = lab.Bench.Job(64, objective: Objective.MaxMin) with
        {
            Surface = new(8, lab.Bench.Surface.Table, map),
        };
        var result = Trainer.Run(job, lab.Bench);
        Assert.Equal(map.Expand(map.Collapse(result.States)), map.WithStuckStates(result.States));
        Assert.All(result.Receivers!, receiver => Assert.Equal(64, receiver.Channel!.Elements));

        var byHand = lab.Bench.Known(Objective.MaxMin, 1, 1);
        result = Trainer.Run(job with { Earlier = byHand }, lab.Bench);
        Assert.True(result.KeptEarlier);
        Assert.Equal(byHand, result.States);
    }

    [Fact]
    public void Several_receivers_have_their_size_checked_and_their_shortage_of_readings_noted_as_one_link_has()
    {
        Radio[] two = [new(Powers: true), new(Powers: true)];
        var large = new Lab(12, two, side: 32);
        Assert.Throws<InputException>(() => large.Train(Objective.MaxMin, 100_000, toleranceDb: 0));
        Assert.Equal(0, large.Bench.Readings);
        Assert.Contains(new Lab(12, two, scatter: 30).Train(Objective.MaxMin, 48).Notes, note =>
            note is TrainingNote.OutOfReadings
        );
    }

    [Fact]
    public void A_receiver_whose_phase_wanders_is_refused()
    {
        var lab = new Lab(10, [new(Powers: true), new(Powers: false)]);
        var random = new Random(1);
        lab.Bench.Spoil = (_, response) => response * random.NextPhasor();
        Assert.Contains(
            "rx2: The phase",
            Assert.Throws<InputException>(() => lab.Train(Objective.MaxMin, 200)).Message
        );
    }

    private sealed record Radio(bool Powers, double Weight = 1, double GainDb = 0);

    /// <summary>
    /// A plane wave with some scatter for each receiver. A random pattern reflects 0 dB, as the direct path gives.
    /// </summary>
    private sealed class Lab
    {
        public const double FloorDb = -50;

        /// <param name="coupling">The amplitude of what neighbours add that is not linear; 0.16 is -16 dB.</param>
        public Lab(int seed, Radio[] radios, int bits = 1, int side = 8, double scatter = 0.3, double coupling = 0)
        {
            var random = new Random(seed);
            var surface = PlantedChannels.Panel(side, side, StateTable.Ideal(bits));
            Direct = Array.ConvertAll(radios, _ => random.NextPhasor());
            GainsDb = Array.ConvertAll(radios, radio => radio.GainDb);
            var couplings = random.NextGaussians(side * side);
            Bench = new(surface, seed, [.. radios.Select(ReceiverOf)])
            {
                Coupling = states =>
                    states
                        .Select((state, m) => surface.Table[state] * surface.Table[states[(m + 1) % states.Length]])
                        .Zip(couplings, (pair, gain) => coupling / side * gain * pair)
                        .Aggregate(Complex.Add),
            };

            BenchReceiver ReceiverOf(Radio radio, int i)
            {
                var across = random.NextPhasor();
                var down = random.NextPhasor();
                var paths = Enumerable
                    .Range(0, side * side)
                    .Select(m =>
                        Complex.Pow(across, m % side) * Complex.Pow(down, m / side) + scatter * random.NextGaussian()
                    )
                    .Select(path => path / (side * double.Hypot(1, scatter)))
                    .ToArray();
                return new(
                    () =>
                        Channel
                            .FromCascade(paths.Length, LinkShape.Scalar, [Direct[i]], paths)
                            .Scaled(Decibels.ToAmplitude(GainsDb[i])),
                    radio.Powers
                )
                {
                    Weight = radio.Weight,
                    NoiseDb = 0.1,
                    WholeDb = false,
                    NoisePower = Decibels.ToPower(FloorDb),
                };
            }
        }

        public SimulatedBench Bench { get; }

        public Complex[] Direct { get; }

        public double[] GainsDb { get; }

        public double TrueDb(int receiver, byte[] states) => Bench.TrueDb(states, receiver);

        public TrainingResult Train(Objective objective, int readings, double toleranceDb = 0.25)
        {
            var result = Bench.Train(readings, toleranceDb, objective);
            Assert.Equal(Bench.Readings, result.Readings);
            Assert.InRange(Bench.Readings, 1, readings);
            return result;
        }

        public TrainingResult? Repair(Objective objective, TrainingResult trained) =>
            NullRepair.Run(Bench.Job(objective: objective) with { Earlier = trained.States }, trained, Bench);
    }
}
