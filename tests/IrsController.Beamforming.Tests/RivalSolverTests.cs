using System.Numerics;
using IrsController.Beamforming.Solvers;
using IrsController.Benches;

namespace IrsController.Beamforming.Tests;

public class RivalSolverTests
{
    private const double SnrDb = 0;

    [Theory]
    [InlineData(1, 12)]
    [InlineData(2, 6)]
    [InlineData(3, 4)]
    public void Refined_is_exact_for_a_scalar_channel(int bits, int elements)
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var planted = new Planted(seed, elements, LinkShape.Scalar, directScale: seed % 3);
            var table = seed % 2 == 0 ? StateTable.Ideal(bits) : Planted.LossyTable(seed, bits);
            Assert.Equal(
                1,
                planted.Gain(Solve(Algorithm.Refined, planted, table), table)
                    / planted.AllPatterns(bits).Max(states => planted.Gain(states, table)),
                1e-9
            );
        }
    }

    [Theory]
    [InlineData(2, 2, 1, false)]
    [InlineData(3, 2, 2, false)]
    [InlineData(2, 3, 1, true)]
    public void Refined_finds_the_best_rate_of_a_small_surface(int rx, int tx, int subcarriers, bool waterFilling)
    {
        var allocation = waterFilling ? PowerAllocation.WaterFilling : PowerAllocation.Equal;
        for (var seed = 0; seed < 4; seed++)
        {
            var planted = new Planted(seed, 10, new(rx, tx, subcarriers));
            var table = seed % 2 == 0 ? StateTable.Ideal(1) : Planted.LossyTable(seed, 1);
            var best = planted.AllPatterns(1).Max(states => Rate(planted, states, table, allocation));
            Assert.Equal(
                best,
                Rate(planted, Solve(Algorithm.Refined, planted, table, allocation), table, allocation),
                1e-9
            );
        }
    }

    [Fact]
    public void Refined_is_never_worse_than_Ao_nor_Ao_than_Iterative_and_a_seed_repeats_it()
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var planted = new Planted(seed, 40, new(1 + seed % 4, 2 + seed % 3, 1 + seed % 2));
            var table = StateTable.Ideal(1 + seed % 3);
            var rates = new[] { Algorithm.Iterative, Algorithm.Ao, Algorithm.Refined }
                .Select(algorithm => Rate(planted, Solve(algorithm, planted, table), table))
                .ToArray();
            Assert.InRange(rates[1], rates[0] - 1e-9, rates[2] + 1e-9);
            Assert.Equal(Solve(Algorithm.Refined, planted, table), Solve(Algorithm.Refined, planted, table));
        }
    }

    [Fact]
    public void Refined_out_of_time_still_matches_Iterative()
    {
        var planted = new Planted(1, 200, new(4, 4));
        var table = StateTable.Ideal(2);
        var states = new byte[200];
        SolverFactory
            .Create(new() { Algorithm = Algorithm.Refined, Effort = 1000 }, SnrDb)
            .Solve(planted.Hops, table, states, () => true);
        Assert.True(
            Rate(planted, states, table) >= Rate(planted, Solve(Algorithm.Iterative, planted, table), table) - 1e-9
        );
    }

    [Fact]
    public void The_bound_of_Sdr_holds_for_every_pattern_and_is_tight_for_a_scalar_channel()
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var planted = new Planted(seed, 6, new(2, 3), scale: 1e-6);
            var table = StateTable.Ideal(2);
            var boundDb = new SdrSolver(1).Solve(planted.Hops, table, new byte[6]).GainBoundDb.Value;
            Assert.InRange(
                boundDb - 10 * Math.Log10(planted.AllPatterns(2).Max(states => planted.Gain(states, table))),
                0,
                1.5
            );
        }

        var scalar = new Planted(1, 30, LinkShape.Scalar);
        Assert.Equal(
            AlignedGainDb(scalar),
            new SdrSolver(1).Solve(scalar.Hops, new Complex[30]).GainBoundDb.Value,
            0.01
        );
    }

    [Theory]
    [InlineData("Iterative")]
    [InlineData("Sdr")]
    [InlineData("Admm")]
    [InlineData("Ao")]
    [InlineData("Refined")]
    public void Continuous_phases_align_every_path_of_a_scalar_channel(string algorithm)
    {
        var planted = new Planted(2, 30, LinkShape.Scalar, directScale: 5);
        var reflections = new Complex[30];
        SolverFactory
            .CreateContinuous(new() { Algorithm = Enum.Parse<Algorithm>(algorithm) }, SnrDb)
            .Solve(planted.Hops, reflections);
        Assert.All(reflections, reflection => Assert.Equal(1, reflection.Magnitude, 1e-9));
        Assert.Equal(
            AlignedGainDb(planted),
            LinkFigures.GainDb(planted.Hops.Response(reflections), LinkShape.Scalar),
            0.05
        );
    }

    [Theory]
    [InlineData("Sdr", 1024)]
    [InlineData("Admm", 512)]
    public void A_size_past_a_rivals_limit_is_refused(string algorithm, int limit)
    {
        var error = Assert.Throws<InputException>(() =>
            Solve(Enum.Parse<Algorithm>(algorithm), new Planted(1, 65_536, LinkShape.Scalar), StateTable.Ideal(1))
        );
        Assert.Contains($"at most {limit} elements, not 65536", error.Message);
    }

    [Fact]
    public void The_link_figures_of_a_diagonal_channel_are_the_textbook_ones()
    {
        Complex[] response = [new(0, 2), 0, 0, 1];
        Assert.Equal(10 * Math.Log10(5), LinkFigures.GainDb(response, new(2, 2)), 1e-12);
        Assert.Equal(
            Math.Log2(3 * 1.5),
            LinkFigures.SpectralEfficiency(response, new(2, 2), 0, PowerAllocation.Equal),
            1e-12
        );
        Assert.Equal(
            Math.Log2(4.5 * 1.125),
            LinkFigures.SpectralEfficiency(response, new(2, 2), 0, PowerAllocation.WaterFilling),
            1e-12
        );
    }

    private static double AlignedGainDb(Planted scalar) =>
        20
        * Math.Log10(
            scalar.Direct[0].Magnitude + Enumerable.Range(0, scalar.Elements).Sum(m => scalar.Path(m)[0].Magnitude)
        );

    private static double Rate(
        Planted planted,
        byte[] states,
        StateTable table,
        PowerAllocation allocation = PowerAllocation.Equal
    ) => LinkFigures.SpectralEfficiency(planted.Response(states, table), planted.Shape, SnrDb, allocation);

    private static byte[] Solve(
        Algorithm algorithm,
        Planted planted,
        StateTable table,
        PowerAllocation allocation = PowerAllocation.Equal
    )
    {
        var states = new byte[planted.Elements];
        SolverFactory
            .Create(new() { Algorithm = algorithm, PowerAllocation = allocation }, SnrDb)
            .Solve(planted.Hops, table, states);
        return states;
    }
}
