using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Joint;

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
        var known = lab.Known(Objective.MaxMin, "1,1");
        Assert.InRange(lab.Weakest(known) - lab.Weakest(result.States), -0.2, 1.5);
        Assert.Equal(["rx1", "rx2"], result.Receivers!.Select(receiver => receiver.Name));
        foreach (var (i, receiver) in result.Receivers!.Index())
        {
            Assert.Equal(lab.TrueDb(i, result.States), receiver.MeasuredDb, 0.4);
            Assert.Equal(
                receiver.MeasuredDb,
                Decibels.FromPower(receiver.Channel!.Response(result.States, lab.Table)[0].Power()),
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
        var lab = new Lab(2, [new(powers)], bits) { Coupling = coupling, OutlierShare = outliers };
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
        var bestDb = lab.TrueDb(0, lab.Known(Objective.Maximise, "1,0"));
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
            Assert.InRange(lab.TrueDb(1, result.States), -200, -27);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_null_that_has_filled_in_is_noticed_and_restored_without_its_channel(bool powers)
    {
        var lab = new Lab(6, [new(powers)]);
        var trained = lab.Train(Objective.Minimise, 256) with { Channel = null };
        var job = lab.Job(Objective.Minimise, null);
        lab.Direct[0] += 0.5;
        var reading = lab.Measure(trained.States);
        Assert.InRange(trained.WorseDb(job.Goal, reading), 25, 60);
        Assert.True(NullRepair.Serves(job, reading));
        Assert.False(NullRepair.Serves(lab.Job(Objective.Maximise, null), reading));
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
        var job = lab.Job(Enum.Parse<Objective>(objective), readings);
        var result = TrainingMethods.Run(job with { Settings = job.Settings with { ToleranceDb = 0 } }, lab);
        Assert.Equal(readings, lab.Readings);
        Assert.Equal(readings, result.Readings);
    }

    [Theory]
    [InlineData(2, 12, 18)]
    [InlineData(-1, -200, -35)]
    public void A_lone_named_receiver_goes_the_way_of_its_weight(double weight, double leastDb, double mostDb)
    {
        var lab = new Lab(11, [new(Powers: false, weight)]);
        var result = TrainingMethods.Run(lab.Job(Objective.Maximise, 128), lab, areParted: true);
        Assert.InRange(lab.TrueDb(0, result.States), leastDb, mostDb);
        Assert.Equal("rx1", Assert.Single(result.Receivers!).Name);
    }

    [Fact]
    public void A_wide_tolerance_ends_a_training_early()
    {
        var lab = new Lab(8, [new(Powers: false), new(Powers: false)]);
        var job = lab.Job(Objective.Maximise, 1000);
        var result = TrainingMethods.Run(job with { Settings = job.Settings with { ToleranceDb = 1 } }, lab);
        Assert.InRange(result.Readings, 16, 150);
        Assert.InRange(result.ExpectedShortfallDb!.Value, 0, 1);
        Assert.InRange(MeanDb(lab.Known(Objective.Maximise, "1,1")) - MeanDb(result.States), 0, 1);

        double MeanDb(byte[] states) => (lab.TrueDb(0, states) + lab.TrueDb(1, states)) / 2;
    }

    [Fact]
    public void Groups_and_dead_elements_stay_as_they_are_and_a_better_earlier_pattern_is_kept()
    {
        var lab = new Lab(9, [new(Powers: true), new(Powers: true)]);
        var map = new ControlMap(64, m => m / 16, new Dictionary<int, byte> { [5] = 1 });
        var job = lab.Job(Objective.MaxMin, 64) with { Surface = new(8, lab.Table, map) };
        var result = TrainingMethods.Run(job, lab);
        Assert.Equal(map.Expand(map.Collapse(result.States)), map.WithStuckStates(result.States));
        Assert.All(result.Receivers!, receiver => Assert.Equal(64, receiver.Channel!.Elements));

        var byHand = lab.Known(Objective.MaxMin, "1,1");
        result = TrainingMethods.Run(job with { Earlier = byHand }, lab);
        Assert.True(result.KeptEarlier);
        Assert.Equal(byHand, result.States);
    }

    [Fact]
    public void A_receiver_whose_phase_wanders_is_refused()
    {
        var lab = new Lab(10, [new(Powers: true), new(Powers: false)]) { PhaseWanders = true };
        Assert.Contains(
            "rx2: The phase",
            Assert.Throws<InputException>(() => lab.Train(Objective.MaxMin, 200)).Message
        );
    }

    private sealed record Radio(bool Powers, double Weight = 1, double GainDb = 0);

    /// <summary>
    /// A plane wave with some scatter for each receiver. A random pattern reflects 0 dB, as the direct path gives.
    /// </summary>
    private sealed class Lab : ITrainingBench
    {
        public const double FloorDb = -50;

        private readonly Radio[] radios;
        private readonly int side;
        private readonly Random random;
        private readonly Complex[][] paths;
        private readonly Complex[] couplings;

        public Lab(int seed, Radio[] radios, int bits = 1, int side = 8, double scatter = 0.3)
        {
            this.radios = radios;
            this.side = side;
            random = new(seed);
            Table = StateTable.Ideal(bits);
            Direct = Array.ConvertAll(radios, _ => random.NextPhasor());
            GainsDb = Array.ConvertAll(radios, radio => radio.GainDb);
            couplings = random.NextGaussians(side * side);
            paths = Array.ConvertAll(radios, _ =>
            {
                var across = random.NextPhasor();
                var down = random.NextPhasor();
                return Enumerable
                    .Range(0, side * side)
                    .Select(m =>
                        Complex.Pow(across, m % side) * Complex.Pow(down, m / side) + scatter * random.NextGaussian()
                    )
                    .Select(path => path / (side * double.Hypot(1, scatter)))
                    .ToArray();
            });
        }

        public StateTable Table { get; }

        public Complex[] Direct { get; }

        public double[] GainsDb { get; }

        /// <summary>The amplitude of what neighbours add that is not linear; 0.16 is -16 dB.</summary>
        public double Coupling { get; init; }

        public double OutlierShare { get; init; }

        public bool PhaseWanders { get; init; }

        public int Readings { get; private set; }

        public TrainingJob Job(Objective objective, int? readings) =>
            new(
                new(side, Table, ControlMap.OnePerElement(side * side)),
                new() { Readings = readings },
                new() { Objective = objective },
                -FloorDb,
                new byte[side * side]
            )
            {
                PowerOnly = radios.Any(radio => radio.Powers),
                Receivers = radios.Length,
                NoisePowerDbm = FloorDb,
            };

        public TrainingResult Train(Objective objective, int readings)
        {
            var result = TrainingMethods.Run(Job(objective, readings), this);
            Assert.Equal(Readings, result.Readings);
            Assert.InRange(Readings, 1, readings);
            return result;
        }

        public TrainingResult? Repair(Objective objective, TrainingResult trained) =>
            NullRepair.Run(Job(objective, null) with { Earlier = trained.States }, trained, this);

        public byte[] Known(Objective objective, string weights)
        {
            var channels = paths.Select(
                (own, i) =>
                {
                    var gain = Decibels.ToAmplitude(GainsDb[i]);
                    return Channel.FromCascade(
                        own.Length,
                        LinkShape.Scalar,
                        [gain * Direct[i]],
                        [.. own.Select(path => gain * path)]
                    );
                }
            );
            var states = new byte[side * side];
            SolverFactory
                .Create(
                    new() { Algorithm = Algorithm.Refined, Objective = objective },
                    -FloorDb,
                    ReceiverSet.Parse("1,1", weights)
                )
                .Solve(ChannelStack.Stack([.. channels]), Table, states);
            return states;
        }

        public double TrueDb(int receiver, byte[] states) => Decibels.FromPower(Response(receiver, states).Power());

        public double Weakest(byte[] states) => Math.Min(TrueDb(0, states), TrueDb(1, states));

        public Reading Measure(byte[] states)
        {
            Readings++;
            ReceiverReading[] parts =
            [
                .. radios.Select((radio, i) => new ReceiverReading($"rx{i + 1}", radio.Weight, Read(i, states))),
            ];
            return parts is [{ Weight: 1 } only] ? only.Reading : Reading.OfReceivers(parts);
        }

        public void Plan(int readings) { }

        public void Checkpoint() { }

        private Reading Read(int receiver, byte[] states)
        {
            var spoilDb = random.NextDouble() < OutlierShare ? 20 * (2 * random.Next(2) - 1) : 0;
            var response = Response(receiver, states) * (PhaseWanders ? random.NextPhasor() : 1);
            var noisy = response + Decibels.ToAmplitude(FloorDb) * random.NextGaussian();
            var powerDb = Decibels.FromPower(response.Power() + Decibels.ToPower(FloorDb));
            return radios[receiver].Powers
                ? Reading.OfPower(powerDb + spoilDb + 0.14 * random.NextGaussian().Real)
                : Reading.OfResponse([noisy * Decibels.ToAmplitude(spoilDb)], LinkShape.Scalar);
        }

        private Complex Response(int receiver, byte[] states)
        {
            var sum = Direct[receiver];
            for (var m = 0; m < states.Length; m++)
            {
                var neighbour = Table[states[(m + 1) % states.Length]];
                sum += Table[states[m]] * (paths[receiver][m] + Coupling / side * couplings[m] * neighbour);
            }

            return sum * Decibels.ToAmplitude(GainsDb[receiver]);
        }
    }
}
