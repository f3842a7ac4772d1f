using System.Numerics;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Solvers.Rate;
using IrsController.Benches;

namespace IrsController.Beamforming.Tests;

/// <summary>Nulls and several receivers on known channels, against brute force in the test's own arithmetic.</summary>
public class JointSolverTests
{
    [Theory]
    [InlineData("MaxMin", "1,1", null, 1, 1, 16, 1, 0)]
    [InlineData("MaxMin", "1,1,1,1", null, 1, 1, 8, 2, 20)]
    [InlineData("MaxMin", "1,1,2", null, 2, 1, 12, 1, 5)]
    [InlineData("MaxMin", "1,1", null, 1, 9, 4, 3, 0)]
    [InlineData("Maximise", "1,1", "1,-1", 1, 1, 16, 1, 60)]
    [InlineData("Maximise", "1,1", "1,-1", 1, 1, 8, 2, 147)]
    [InlineData("Maximise", "1,2", "3,1", 1, 3, 12, 1, -10)]
    [InlineData("Maximise", "2,1,2", "1,1,-1", 3, 2, 6, 2, 20)]
    [InlineData("Maximise", "2,1", "0,-2", 2, 1, 12, 1, 20)]
    [InlineData("Maximise", "2", "-1", 2, 1, 12, 1, 20)]
    public void Refined_finds_the_best_pattern_of_a_small_surface(
        string objective,
        string split,
        string? weights,
        int tx,
        int subcarriers,
        int elements,
        int bits,
        double snrDb
    )
    {
        var receivers = ReceiverSet.Parse(split, weights)!;
        var shape = new LinkShape(receivers.All.Sum(receiver => receiver.RxAntennas), tx, subcarriers);
        for (var seed = 0; seed < 4; seed++)
        {
            var planted = new Planted(seed, elements, shape, directScale: seed % 3);
            var table = seed % 2 == 0 ? StateTable.Ideal(bits) : Planted.LossyTable(seed, bits);
            var settings = Refined(Enum.Parse<Objective>(objective));
            var states = Solve(settings, seed < 2 ? planted.Hops : planted.Cascade, table, snrDb, receivers);
            Assert.Equal(EveryResponse(planted, table).Max(Merit), Merit(planted.Response(states, table)), 1e-4);

            double Merit(Complex[] response) => MeritOf(response, shape, settings.Objective, receivers, snrDb);
        }
    }

    [Theory]
    [InlineData("Equal")]
    [InlineData("WaterFilling")]
    public void Receivers_with_three_streams_get_the_best_pattern_under_either_precoder(string allocation)
    {
        var receivers = ReceiverSet.Parse("3,2,4", "1,1,-1")!;
        var planted = new Planted(1, 9, new(9, 3));
        var table = Planted.LossyTable(1, 1);
        var settings = Refined(Objective.Maximise) with { PowerAllocation = Enum.Parse<PowerAllocation>(allocation) };
        var goal = new Goal(settings.Objective, -8, settings.PowerAllocation, 0);
        var states = Solve(settings, planted.Hops, table, goal.SnrDb, receivers);
        Assert.Equal(EveryResponse(planted, table).Max(Merit), Merit(planted.Response(states, table)), 1e-9);

        double Merit(Complex[] response) => goal.Merit(receivers.Part(Reading.OfResponse(response, planted.Shape)));
    }

    [Theory]
    [InlineData(1, 1, 1, 16, 1)]
    [InlineData(1, 1, 1, 9, 2)]
    [InlineData(1, 1, 1, 1, 8)]
    [InlineData(2, 1, 1, 16, 1)]
    [InlineData(2, 2, 4, 5, 3)]
    public void Refined_finds_the_deepest_null_of_a_small_surface(
        int rx,
        int tx,
        int subcarriers,
        int elements,
        int bits
    )
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var planted = new Planted(seed, elements, new(rx, tx, subcarriers), directScale: seed % 3, scale: 1e-6);
            var table = seed % 2 == 0 ? StateTable.Ideal(bits) : Planted.LossyTable(seed, bits);
            var states = Solve(Refined(Objective.Minimise), planted.Hops, table);
            var deepest = EveryResponse(planted, table).Min(response => response.Sum(value => value.Power()));
            Assert.Equal(0, Decibels.FromPower(planted.Gain(states, table) / deepest), 0.01);
        }
    }

    [Fact]
    public void Refined_finds_a_null_planted_among_four_billion_patterns()
    {
        var table = Planted.LossyTable(3, 2);
        var paths = new Random(3).NextGaussians(16);
        var planted = table.RandomPattern(16, new Random(4));
        var direct = -paths.Select((path, m) => path * table[planted[m]]).Aggregate(Complex.Add);
        var channel = Channel.FromCascade(16, LinkShape.Scalar, [direct], paths);
        Assert.Equal(planted, Solve(Refined(Objective.Minimise), channel, table));
    }

    [Theory]
    [InlineData("MaxMin", "1,1", null, 1)]
    [InlineData("MaxMin", "1,1,1,1", null, 2)]
    [InlineData("Maximise", "1,1,1", "1,2,1", 1)]
    [InlineData("Maximise", "1,1", "1,-1", 2)]
    [InlineData("Minimise", "1,1,1", null, 1)]
    public void At_256_elements_Refined_is_level_with_ascent_from_eight_starts(
        string objective,
        string split,
        string? weights,
        int bits
    )
    {
        var receivers = ReceiverSet.Parse(split, weights)!;
        var settings = Refined(Enum.Parse<Objective>(objective));
        var table = StateTable.Ideal(bits);
        for (var seed = 0; seed < 3; seed++)
        {
            var planted = new Planted(seed, 256, new(receivers.Count, 1), directScale: 8 * seed);
            var random = new Random(100 + seed);
            var rival = Enumerable
                .Range(0, 8)
                .Max(_ => Ascend(planted, table, table.RandomPattern(256, random), Merit));
            var states = Solve(settings, planted.Hops, table, 0, receivers);
            Assert.InRange(Merit(planted.Response(states, table)), rival - 1e-9, double.MaxValue);
            Assert.Equal(states, Solve(settings, planted.Hops, table, 0, receivers));

            double Merit(Complex[] response) => MeritOf(response, planted.Shape, settings.Objective, receivers, 0);
        }
    }

    [Fact]
    public void Weights_of_one_and_minus_one_keep_the_wanted_link_while_they_cancel_the_other()
    {
        var table = StateTable.Ideal(1);
        var receivers = ReceiverSet.Parse("1,1", "1,-1")!;
        for (var seed = 0; seed < 4; seed++)
        {
            var channel = new Planted(seed, 256, new(2, 1), directScale: 16).Hops;
            var wanted = receivers.Part(channel, 0);
            var alone = wanted.Response(Solve(Refined(Objective.Maximise), wanted, table), table)[0].Power();
            var response = channel.Response(Solve(Refined(Objective.Maximise), channel, table, 40, receivers), table);
            Assert.InRange(Decibels.FromPower(response[0].Power() / alone), -1, 0);
            Assert.InRange(Decibels.FromPower(response[1].Power() / alone), -400, -60);
        }
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 3, 2)]
    public void Iterative_lowers_the_power_until_no_element_can(int rx, int tx, int subcarriers)
    {
        var planted = new Planted(5, 24, new(rx, tx, subcarriers), directScale: 4);
        foreach (var table in new[] { StateTable.Ideal(2), Planted.LossyTable(5, 2) })
        {
            var settings = new SolverSettings { Objective = Objective.Minimise, MaxSweeps = 100 };
            var states = Solve(settings, planted.Hops, table);
            var expected = Ascend(planted, table, new byte[24], response => -response.Sum(value => value.Power()));
            Assert.Equal(-expected, planted.Gain(states, table), 1e-9);
        }
    }

    [Theory]
    [InlineData("Iterative")]
    [InlineData("Refined")]
    public void Continuous_phases_cancel_a_link(string algorithm)
    {
        var channel = new Planted(2, 30, LinkShape.Scalar, directScale: 5).Hops;
        var reflections = new Complex[30];
        var settings = new SolverSettings
        {
            Algorithm = Enum.Parse<Algorithm>(algorithm),
            Objective = Objective.Minimise,
        };
        SolverFactory.CreateContinuous(settings, 0).Solve(channel, reflections);
        Assert.InRange(channel.Response(reflections)[0].Power() / channel.Direct[0].Power(), 0, 1e-3);
    }

    [Theory]
    [InlineData("Iterative", "MaxMin", "1,1", null)]
    [InlineData("Iterative", "Maximise", "1,1", null)]
    [InlineData("Direct", "Maximise", "2", "-1")]
    [InlineData("Sdr", "Minimise", null, null)]
    [InlineData("Admm", "MaxMin", "1,1", null)]
    public void A_solver_that_cannot_take_an_objective_names_one_that_can(
        string algorithm,
        string objective,
        string? split,
        string? weights
    )
    {
        var settings = Refined(Enum.Parse<Objective>(objective)) with { Algorithm = Enum.Parse<Algorithm>(algorithm) };
        var error = Assert.Throws<InputException>(() =>
            SolverFactory.CheckObjective(settings, ReceiverSet.Parse(split, weights))
        );
        Assert.Contains($"{algorithm} cannot take the objective {objective}", error.Message);
        Assert.Contains("Use Refined", error.Message);
    }

    [Theory]
    [InlineData("Maximise", "1,-1")]
    [InlineData("MaxMin", null)]
    [InlineData("Minimise", null)]
    public void A_receiver_that_hears_nothing_does_no_harm(string objective, string? weights)
    {
        var receivers = ReceiverSet.Parse("1,1", weights)!;
        var heard = new Planted(1, 40, LinkShape.Scalar).Cascade;
        var silent = Channel.FromCascade(40, LinkShape.Scalar, [0], new Complex[40]);
        var table = StateTable.Ideal(1);
        var settings = Refined(Enum.Parse<Objective>(objective));
        Assert.Equal(new byte[40], Solve(settings, ChannelStack.Stack([silent, silent]), table, 0, receivers));
        var states = Solve(settings, ChannelStack.Stack([heard, silent]), table, 0, receivers);
        var gainDb = LinkFigures.GainDb(heard.Response(states, table), LinkShape.Scalar);
        Assert.True(objective == "Minimise" ? gainDb < -20 : objective == "MaxMin" || gainDb > 24, $"{gainDb} dB");
    }

    [Fact]
    public void The_rate_for_inner_loops_is_that_of_the_link_figures()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 200; trial++)
        {
            var shape = new LinkShape(1 + random.Next(7), 1 + random.Next(7), 1 + random.Next(2));

            // One or two paths leave the matrix short of full rank.
            var planted = new Planted(trial, 1 + random.Next(2), shape, directScale: trial % 2);
            var response = planted.Response(new byte[planted.Elements], StateTable.Ideal(1));
            var snrDb = random.Next(-30, 40);
            foreach (var allocation in Enum.GetValues<PowerAllocation>())
            {
                var nats = new ResponseRate(shape, snrDb, allocation, new()).Of(response) / shape.Subcarriers;
                Assert.Equal(
                    LinkFigures.SpectralEfficiency(response, shape, snrDb, allocation),
                    nats / Math.Log(2),
                    1e-6
                );
            }
        }
    }

    private static SolverSettings Refined(Objective objective) =>
        new() { Algorithm = Algorithm.Refined, Objective = objective };

    private static byte[] Solve(
        SolverSettings settings,
        Channel channel,
        StateTable table,
        double snrDb = 0,
        ReceiverSet? receivers = null
    )
    {
        var states = new byte[channel.Elements];
        SolverFactory.Create(settings, snrDb, receivers).Solve(channel, table, states);
        return states;
    }

    private static List<Complex[]> EveryResponse(Planted planted, StateTable table)
    {
        List<Complex[]> responses = [planted.Direct];
        foreach (var path in Enumerable.Range(0, planted.Elements).Select(planted.Path))
        {
            responses = [.. responses.SelectMany(_ => table.Values.ToArray(), (sum, value) => Plus(sum, value, path))];
        }

        return responses;
    }

    private static Complex[] Plus(Complex[] sum, Complex weight, Complex[] path) =>
        [.. sum.Select((value, i) => value + weight * path[i])];

    /// <summary>Each element in turn takes its best state, until none moves. Returns the merit.</summary>
    private static double Ascend(Planted planted, StateTable table, byte[] states, Func<Complex[], double> merit)
    {
        var paths = Enumerable.Range(0, planted.Elements).Select(planted.Path).ToArray();
        var response = planted.Response(states, table);
        for (var before = double.NegativeInfinity; merit(response) > before + 1e-12; )
        {
            before = merit(response);
            for (var m = 0; m < states.Length; m++)
            {
                var without = Plus(response, -table[states[m]], paths[m]);
                states[m] = (byte)
                    Enumerable.Range(0, table.Count).MaxBy(state => merit(Plus(without, table[state], paths[m])));
                response = Plus(without, table[states[m]], paths[m]);
            }
        }

        return merit(response);
    }

    /// <summary>For receivers of one or two antennas, whose determinant can be written out.</summary>
    private static double MeritOf(
        Complex[] response,
        LinkShape shape,
        Objective objective,
        ReceiverSet receivers,
        double snrDb
    )
    {
        var (rx, tx, subcarriers) = shape;
        var rates = new double[receivers.Count];
        var row = 0;
        for (var i = 0; i < rates.Length; i++)
        {
            var antennas = receivers.All[i].RxAntennas;
            var snr = Math.Pow(10, snrDb / 10) / Math.Min(antennas, tx);
            for (var k = 0; k < subcarriers; k++)
            {
                var first = 1.0;
                var second = 1.0;
                var cross = Complex.Zero;
                for (var t = 0; t < tx; t++)
                {
                    var upper = response[(k * rx + row) * tx + t];
                    var lower = antennas == 2 ? response[(k * rx + row + 1) * tx + t] : 0;
                    first += snr * upper.Power();
                    second += snr * lower.Power();
                    cross += snr * upper * Complex.Conjugate(lower);
                }

                rates[i] += Math.Log2(first * second - cross.Power()) / subcarriers;
            }

            row += antennas;
        }

        return objective switch
        {
            Objective.Minimise => -response.Sum(value => value.Power()),
            Objective.MaxMin => rates.Min(),
            _ => rates.Select((rate, i) => rate * receivers.All[i].Weight).Sum(),
        };
    }
}
