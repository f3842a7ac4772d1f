using System.Numerics;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Training;

namespace IrsController.Beamforming.Tests;

/// <summary>The hidden channel has the OpenSourceRIS's measured states at 5.53 GHz, while the training is told that they are ideal.</summary>
public class TrainingTests
{
    private static readonly StateTable Measured = new([Polar(-5.1, -170), Polar(-1.8, 9)]);

    public static TheoryData<int, double> SeedsAndDirectPaths =>
        new()
        {
            { 1, 0 },
            { 2, 0 },
            { 3, 0 },
            { 4, 16 },
            { 5, 16 },
            { 6, 60 },
        };

    [Theory]
    [MemberData(nameof(SeedsAndDirectPaths))]
    public void Responses_as_noisy_as_one_path_come_within_0_4_dB_in_600_readings(int seed, double direct)
    {
        var bench = new HiddenBench(new Planted(seed, 256, LinkShape.Scalar, direct).Hops, (response, random) =>
            Reading.OfResponse([response[0] + random.NextGaussian()], LinkShape.Scalar)
        );
        var result = LinkTraining.Run(Job(256), bench);
        Assert.InRange(bench.LossDb(result.States), -1e-9, 0.4);
        Assert.InRange(bench.Readings, 1, 600);
        Assert.Equal(bench.Readings, result.Readings);
        Assert.Equal(result.ProposedDb, result.PredictedDb.Value, 0.5);
    }

    [Theory]
    [MemberData(nameof(SeedsAndDirectPaths))]
    public void Whole_dB_powers_with_half_a_dB_of_noise_come_within_1_dB_in_2048_readings(int seed, double direct)
    {
        var bench = new HiddenBench(new Planted(seed, 256, LinkShape.Scalar, direct).Hops, Rssi);
        Assert.InRange(bench.LossDb(LinkTraining.Run(Job(256) with { PowerOnly = true }, bench).States), -1e-9, 1);
        Assert.InRange(bench.Readings, 1, 2048);
    }

    [Fact]
    public void Clean_responses_of_a_wideband_mimo_link_give_the_pattern_of_the_known_channel()
    {
        var planted = new Planted(1, 48, new(2, 3, 4));
        var result = LinkTraining.Run(
            Job(48) with
            {
                Solver = new() { Algorithm = Algorithm.Refined },
                Settings = new() { ToleranceDb = 0.01 },
            },
            new HiddenBench(planted.Hops, (response, _) => Reading.OfResponse(response, planted.Shape))
        );
        var known = new byte[48];
        SolverFactory.Create(new() { Algorithm = Algorithm.Refined }, 0).Solve(planted.Hops, Measured, known);
        Assert.Equal(
            LinkFigures.SpectralEfficiency(planted.Response(known, Measured), planted.Shape, 0, PowerAllocation.Equal),
            result.SpectralEfficiency.Value,
            0.05
        );
        Assert.Equal(result.ProposedDb, result.PredictedDb.Value, 1e-3);
    }

    [Fact]
    public void Powers_of_a_wideband_link_without_a_direct_path_still_gain()
    {
        var planted = new Planted(1, 64, new(1, 1, 16), directScale: 0);
        var result = LinkTraining.Run(
            Job(64, readings: 2048) with
            {
                PowerOnly = true,
            },
            new HiddenBench(planted.Hops, Rssi)
        );
        var (random, known) = (new Random(1), new byte[64]);
        new IterativeSolver(5).Solve(planted.Hops, Measured, known);
        var typical = Enumerable.Range(0, 50).Average(_ => planted.Gain(random.RandomPattern(64, 1), Measured));
        Assert.InRange(
            Math.Log(planted.Gain(result.States, Measured) / typical)
                / Math.Log(planted.Gain(known, Measured) / typical),
            0.6,
            1.2
        );
    }

    [Fact]
    public void A_wandering_phase_is_detected_and_Power_is_named()
    {
        var bench = new HiddenBench(new Planted(1, 64, LinkShape.Scalar).Hops, (response, random) =>
            Reading.OfResponse([response[0] * random.NextPhasor()], LinkShape.Scalar)
        );
        Assert.Contains(
            "Set Sounder:Measures to Power",
            Assert.Throws<InputException>(() => LinkTraining.Run(Job(64), bench)).Message
        );
    }

    [Fact]
    public void An_earlier_pattern_that_measures_better_is_kept()
    {
        var bench = new HiddenBench(new Planted(1, 256, LinkShape.Scalar).Hops, (response, _) =>
            Reading.OfResponse(response, LinkShape.Scalar)
        );
        var result = LinkTraining.Run(Job(256, readings: 40) with { Earlier = bench.Optimum }, bench);
        Assert.True(result.KeptEarlier);
        Assert.Equal(bench.Optimum, result.States);
    }

    private static Complex Polar(double db, double degrees) =>
        Complex.FromPolarCoordinates(Math.Pow(10, db / 20), degrees * Math.PI / 180);

    private static Reading Rssi(Complex[] response, Random random) =>
        Reading.OfPower(
            Math.Round(
                10 * Math.Log10(response.Sum(value => value.Power()))
                    - 80
                    + 0.5 * Math.Sqrt(2) * random.NextGaussian().Real
            )
        );

    private static TrainingJob Job(int elements, int? readings = null) =>
        new(
            new(16, StateTable.Ideal(1), ControlMap.OnePerElement(elements)),
            new() { Readings = readings },
            new(),
            0,
            new byte[elements]
        );

    private sealed class HiddenBench(Channel channel, Func<Complex[], Random, Reading> observe) : ITrainingBench
    {
        private readonly Random random = new(99);

        public int Readings { get; private set; }

        public byte[] Optimum
        {
            get
            {
                var states = new byte[channel.Elements];
                ScalarOptimum.Solve(channel, Measured, states);
                return states;
            }
        }

        public double LossDb(byte[] states) =>
            20
            * Math.Log10(
                channel.Response(Optimum, Measured)[0].Magnitude / channel.Response(states, Measured)[0].Magnitude
            );

        public Reading Measure(byte[] states)
        {
            Readings++;
            return observe(channel.Response(states, Measured), random);
        }

        public void Plan(int readings) { }

        public void Checkpoint() { }
    }
}
