using System.Numerics;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Benches;
using MathNet.Numerics.LinearAlgebra;

namespace IrsController.Beamforming.Tests;

/// <summary>Deadlines are tested by counting questions against the arithmetic that a solve cannot avoid.</summary>
public class SolverDeadlineTests
{
    /// <summary>About 10 ms of vector code.</summary>
    private const double MostWorkPerQuestion = 8e6;

    /// <summary>In each case the work is mostly in one step, which the comment names.</summary>
    [Theory]
    [InlineData("Admm", "Maximise", 512, 1, 1, 1, 1, 1.3e8)] // eigenvalues, M^3
    [InlineData("Admm", "Maximise", 64, 8, 8, 512, 1, 6.7e7)] // the matrix, M^2 Nr Nt K / 2
    [InlineData("Sdr", "Maximise", 1024, 1, 1, 1, 1, 3.5e7)] // one sweep, M^2.5
    [InlineData("Iterative", "Maximise", 4096, 64, 64, 1, 1, 3.3e7)] // one sweep and its set-up, 2 M Nr Nt
    [InlineData("Direct", "Minimise", 4096, 64, 64, 1, 1, 3.3e7)]
    [InlineData("Refined", "Maximise", 16_384, 1, 1, 1, 8, 9e7)] // sorting, M 2^B log2(M 2^B)
    [InlineData("Refined", "Maximise", 1, 64, 64, 128, 1, 1e8)] // one pattern's rate, 3 K N^3
    [InlineData("Ao", "MaxMin", 1, 64, 64, 512, 1, 3.3e7)]
    public void A_long_step_asks_for_the_time_often_and_ends_when_told(
        string algorithm,
        string objective,
        int elements,
        int rx,
        int tx,
        int subcarriers,
        int bits,
        double work
    )
    {
        var channel = new Planted(1, elements, new(rx, tx, subcarriers)).Hops;
        var due = 1 + (int)(work / MostWorkPerQuestion);
        var states = new byte[elements];
        var (outcome, questions) = SolveUntil(
            due,
            Create(algorithm, objective, rx),
            channel,
            StateTable.Ideal(bits),
            states
        );
        Assert.True(outcome.CutShort);
        Assert.Equal(due, questions);

        // Had the questions come only after the long step, a whole pass would have been counted.
        Assert.Equal(0, outcome.Sweeps ?? 0);
        Assert.True(algorithm != "Admm" || states.All(state => state == 0));
    }

    [Theory]
    [InlineData("Refined", "Maximise")]
    [InlineData("Ao", "Maximise")]
    [InlineData("Refined", "MaxMin")]
    [InlineData("Refined", "Minimise")]
    public void A_later_deadline_never_gives_a_worse_pattern(string algorithm, string objective)
    {
        var channel = new Planted(2, 8192, new(4, 2)).Hops;
        var table = StateTable.Ideal(2);
        var goal = new Goal(Enum.Parse<Objective>(objective), -20, PowerAllocation.Equal, 0);
        var merits = new List<double> { Merit(new byte[8192]) };
        foreach (var due in new[] { 4, 8, 16, 32 })
        {
            var states = new byte[8192];
            Assert.True(SolveUntil(due, Create(algorithm, objective, 4), channel, table, states).Outcome.CutShort);
            merits.Add(Merit(states));
        }

        Assert.True(merits[1] > merits[0]);
        Assert.All(merits.Zip(merits.Skip(1)), pair => Assert.True(pair.Second >= pair.First - 1e-9));

        double Merit(byte[] states)
        {
            var reading = Reading.OfResponse(channel.Response(states, table), channel.Shape);
            return goal.Merit(objective == "MaxMin" ? Halves(4).Part(reading) : reading);
        }
    }

    [Theory]
    [InlineData("Admm", 128, 6)]
    [InlineData("Sdr", 256, 20)]
    [InlineData("Refined", 65_536, 8)]
    public void A_solver_that_is_cut_short_still_aligns_a_scalar_channel(string algorithm, int elements, int due)
    {
        var planted = new Planted(3, elements, LinkShape.Scalar, directScale: 30);
        var channel = planted.Hops;
        var table = StateTable.Ideal(3);
        var states = new byte[elements];
        var (outcome, _) = SolveUntil(due, Create(algorithm, "Maximise", 1), channel, table, states);
        var aligned = channel.Direct[0].Magnitude + channel.ToCascade().ToArray().Sum(path => path.Magnitude);
        Assert.True(outcome.CutShort);
        Assert.Null(outcome.GainBoundDb);
        Assert.InRange(channel.Response(states, table)[0].Magnitude / aligned, 0.9, 1);
    }

    [Fact]
    public void The_exact_scalar_method_is_no_worse_when_it_sorts_in_slices()
    {
        var channel = new Planted(4, 3000, LinkShape.Scalar, directScale: 100).Hops;
        var table = StateTable.Ideal(6);
        var exact = new byte[3000];
        var local = new byte[3000];
        ScalarOptimum.Solve(channel, table, exact);
        new IterativeSolver(100).Solve(channel, table, local);
        Assert.InRange(channel.Response(exact, table)[0].Power() / channel.Response(local, table)[0].Power(), 1, 1.001);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(7, 7)]
    [InlineData(40, 3)]
    [InlineData(40, 60)]
    public void The_eigenvalues_are_those_of_MathNet(int size, int rank)
    {
        var factor = Matrix<Complex>.Build.Dense(size, rank, new Random(size).NextGaussians(size * rank));
        var matrix = factor.ConjugateTransposeAndMultiply(factor);
        matrix[size - 1, size - 1] = -1;
        matrix /= matrix.FrobeniusNorm();
        var expected = matrix.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).Order();
        var actual = new Eigenvalues(size).Of(matrix.ToRowMajorArray(), new()).ToArray();
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-13);
    }

    private static ReceiverSet Halves(int rx) => ReceiverSet.FromSplit([rx / 2, rx / 2], null)!;

    private static ISolver Create(string algorithm, string objective, int rx) =>
        SolverFactory.Create(
            new() { Algorithm = Enum.Parse<Algorithm>(algorithm), Objective = Enum.Parse<Objective>(objective) },
            -20,
            objective == "MaxMin" ? Halves(rx) : null
        );

    private static (SolveOutcome Outcome, int Questions) SolveUntil(
        int due,
        ISolver solver,
        Channel channel,
        StateTable table,
        byte[] states
    )
    {
        var questions = 0;
        var outcome = solver.Solve(channel, table, states, () =>
        {
            questions++;
            return questions >= due;
        });
        return (outcome, questions);
    }
}
