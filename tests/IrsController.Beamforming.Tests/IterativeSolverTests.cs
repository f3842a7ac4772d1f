using System.Numerics;
using CsCheck;
using IrsController.Beamforming.Solvers;
using IrsController.Benches;
using MathNet.Numerics.LinearAlgebra;

namespace IrsController.Beamforming.Tests;

public class IterativeSolverTests
{
    private static readonly Gen<(int Seed, int Elements, LinkShape Shape, int Bits)> Problems = Gen.Select(
        Gen.Int[0, 1_000_000],
        Gen.Int[1, 24],
        Gen.Select(Gen.Int[1, 5], Gen.Int[1, 5], Gen.Int[0, 2].Select(pick => pick == 0 ? 3 : 1), (rx, tx, k) =>
            new LinkShape(rx, tx, k)
        ),
        Gen.Int[1, 4]
    );

    [Fact]
    public void The_objective_never_falls_from_one_sweep_to_the_next() =>
        ForAll(
            (planted, table) =>
            {
                var gains = Enumerable
                    .Range(0, 6)
                    .Select(sweeps =>
                        planted.Gain(
                            sweeps == 0 ? new byte[planted.Elements] : Solve(planted.Hops, table, sweeps),
                            table
                        )
                    )
                    .ToArray();
                Assert.All(gains.Zip(gains.Skip(1)), pair => Assert.True(pair.Second >= pair.First * (1 - 1e-12)));
            }
        );

    [Fact]
    public void The_objective_never_passes_the_eigenvalue_bound() =>
        ForAll(
            (planted, table) =>
            {
                // With the direct path as one more column, the gain is x^H R x for an x of M + 1 entries no larger than
                // 1.
                var paths = Matrix<Complex>.Build.DenseOfColumnArrays([
                    .. Enumerable.Range(0, planted.Elements).Select(planted.Path),
                    planted.Direct,
                ]);
                var bound = (planted.Elements + 1) * Math.Pow(paths.L2Norm(), 2);
                Assert.InRange(planted.Gain(Solve(planted.Hops, table), table), 0, bound * (1 + 1e-9));
            }
        );

    [Fact]
    public void It_makes_the_same_moves_as_the_algorithm_written_out_plainly() =>
        ForAll(
            (planted, table) =>
            {
                var expected = new byte[planted.Elements];
                foreach (
                    var m in Enumerable.Repeat(Enumerable.Range(0, planted.Elements), 2).SelectMany(sweep => sweep)
                )
                {
                    expected[m] = (byte)
                        Enumerable
                            .Range(0, table.Count)
                            .MaxBy(state =>
                                planted.Gain([.. expected[..m], (byte)state, .. expected[(m + 1)..]], table)
                            );
                }

                Assert.Equal(expected, Solve(planted.Hops, table, 2));
                Assert.Equal(expected, Solve(planted.Cascade, table, 2));
            },
            iterations: 40
        );

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e-25)]
    [InlineData(1e12)]
    public void The_states_do_not_depend_on_the_scale(double scale)
    {
        foreach (
            var (bits, shape) in new[] { (1, LinkShape.Scalar), (3, new LinkShape(4, 4)), (8, new LinkShape(3, 2, 4)) }
        )
        {
            Assert.Equal(
                Solve(new Planted(1, 100, shape).Hops, StateTable.Ideal(bits)),
                Solve(new Planted(1, 100, shape, scale: scale).Hops, StateTable.Ideal(bits))
            );
        }
    }

    [Fact]
    public void A_tie_moves_nothing()
    {
        Assert.Equal(new byte[1], Solve(new Planted(1, 1, new(2, 2), directScale: 0).Hops, StateTable.Ideal(3)));
        Assert.Equal(new byte[8], Solve(new Planted(1, 8, new(2, 2), scale: 0).Hops, StateTable.Ideal(2)));
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(4, 4, 1)]
    [InlineData(3, 5, 2)]
    public void A_warm_solver_allocates_nothing(int rx, int tx, int subcarriers)
    {
        var solver = new IterativeSolver(5);
        var channel = new Planted(1, 64, new(rx, tx, subcarriers)).Hops;
        var table = StateTable.Ideal(2);
        var states = new byte[64];
        solver.Solve(channel, table, states);
        Array.Clear(states);
        var before = GC.GetAllocatedBytesForCurrentThread();
        solver.Solve(channel, table, states);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static byte[] Solve(Channel channel, StateTable table, int sweeps = 5)
    {
        var states = new byte[channel.Elements];
        new IterativeSolver(sweeps).Solve(channel, table, states);
        return states;
    }

    // CsCheck seeds only its first case, so the cases are drawn here from one seeded generator.
    private static void ForAll(Action<Planted, StateTable> property, int iterations = 150)
    {
        var generator = new PCG(1, 2024);
        for (var i = 0; i < iterations; i++)
        {
            var (seed, elements, shape, bits) = Problems.Generate(generator, null, out _);
            property(
                new Planted(seed, elements, shape),
                seed % 2 == 0 ? StateTable.Ideal(bits) : Planted.LossyTable(seed, bits)
            );
        }
    }
}
