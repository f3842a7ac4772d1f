using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>
/// The best pattern of a block of elements, by meeting in the middle: each half's sums go into a tree, and pairs of
/// boxes that cannot beat the best so far are passed over. A deep null is a coincidence that single moves do not find.
/// </summary>
internal sealed class BlockSearch
{
    private const int MostValuesPerHalf = 1 << 21;
    private const int SmallSurfaceElements = 16;
    private const int MostBitsOfSmallSurface = 36;
    private const int MostBitsOfAnySurface = 20;
    private const int PartialBlockSize = 20;

    /// <summary>In more dimensions than this, boxes rule out too little.</summary>
    private const int MostValuesForPartialBlocks = 16;

    /// <summary>A box must promise this share more than the best, so that ties are not searched through.</summary>
    private const double Margin = 1e-9;

    private readonly JointProblem problem;
    private readonly Pace pace;
    private readonly byte[] start;
    private readonly ResponseRate[]? rates;
    private readonly SumTree first;
    private readonly SumTree second;
    private readonly Complex[] trial;
    private readonly double[] values;
    private double workLimit;

    public BlockSearch(JointProblem problem, StateTable table, byte[] start, Choice[] block, Pace pace)
    {
        this.problem = problem;
        this.pace = pace;
        this.start = start;
        rates = problem.Objective == Objective.Minimise ? null : Array.ConvertAll(problem.Links, RateOf);
        values = new double[problem.Links.Length];
        trial = new Complex[problem.ResponseLength];
        var origin = new Complex[trial.Length];
        var emphasis = new double[2 * trial.Length];
        var offset = 0;
        foreach (var link in problem.Links)
        {
            var length = link.Channel.Shape.Length;
            link.Channel.Respond(start, table, origin.AsSpan(offset, length), pace);
            emphasis.AsSpan(2 * offset, 2 * length).Fill(EmphasisOf(link, block));
            offset += length;
        }

        Best = start;
        Merit = MeritOf(origin);
        first = new([.. block.Where((_, i) => i % 2 == 0)], origin, AddStep, emphasis, pace);
        second = new([.. block.Where((_, i) => i % 2 == 1)], new Complex[trial.Length], AddStep, emphasis, pace);

        ResponseRate RateOf(JointLink link) => new(link.Channel.Shape, link.SnrDb, problem.Allocation, pace);

        void AddStep(int element, byte state, Complex[] responses)
        {
            var rest = responses.AsSpan();
            foreach (var link in problem.Links)
            {
                link.Channel.AddPath(element, table[state] - table[start[element]], rest);
                rest = rest[link.Channel.Shape.Length..];
            }
        }
    }

    public byte[] Best { get; private set; }

    public double Merit { get; private set; }

    /// <summary>False if the work ran out before every pattern was tried or ruled out.</summary>
    public bool IsComplete { get; private set; } = true;

    public static bool CanSearchWhole(JointProblem problem, StateTable table)
    {
        var bits = problem.Elements * table.PhaseBits;
        var halfBits = (problem.Elements + 1) / 2 * table.PhaseBits;
        return bits <= (problem.Elements <= SmallSurfaceElements ? MostBitsOfSmallSurface : MostBitsOfAnySurface)
            && (long)problem.ResponseLength << halfBits <= MostValuesPerHalf;
    }

    /// <summary>How many elements, with two states each, are worth searching together on a larger surface.</summary>
    public static int UsefulSize(JointProblem problem) =>
        problem.ResponseLength <= MostValuesForPartialBlocks ? PartialBlockSize : 0;

    /// <param name="work">In the unit of <see cref="Pace"/>.</param>
    public void Run(double work)
    {
        workLimit = pace.Spent + work;
        Visit(first.Root, second.Root, Bound(first.Root, second.Root));
    }

    /// <summary>
    /// Links are split alike, whatever their strength, but a suppressed one as finely as its noise allows.
    /// </summary>
    private double EmphasisOf(JointLink link, Choice[] block)
    {
        var paths = new ChannelPaths(link.Channel, trial);
        var energy = 0.0;
        foreach (var choice in block)
        {
            energy += paths.Energy(choice.Element);
        }

        if (rates is null || energy == 0)
        {
            return 1;
        }

        var sharpness = link.Weight < 0 ? Math.Sqrt(energy) * Decibels.ToAmplitude(link.SnrDb) : 1;
        return Math.Clamp(sharpness, 1, 100) / Math.Sqrt(energy);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(SumTree.Node a, SumTree.Node b, double bound)
    {
        if (!(bound > Merit + Margin * Math.Abs(Merit)))
        {
            return;
        }

        if (pace.Spent > workLimit)
        {
            IsComplete = false;
            return;
        }

        if (a.Extent == 0 && b.Extent == 0)
        {
            TryAll(a, b);
            return;
        }

        var splitsFirst = a.Extent >= b.Extent;
        var (low, high) = splitsFirst ? first.Split(a) : second.Split(b);
        var other = splitsFirst ? b : a;
        var lowBound = Bound(low, other);
        var highBound = Bound(high, other);
        for (var turn = 0; turn < 2; turn++)
        {
            var takesLow = (turn == 0) == (lowBound >= highBound);
            var half = takesLow ? low : high;
            Visit(splitsFirst ? half : a, splitsFirst ? b : half, takesLow ? lowBound : highBound);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TryAll(SumTree.Node a, SumTree.Node b)
    {
        for (var i = a.From; i < a.To; i++)
        {
            var firstSum = first.Sum(first.PatternAt(i));
            for (var j = b.From; j < b.To; j++)
            {
                var secondSum = second.Sum(second.PatternAt(j));
                for (var d = 0; d < trial.Length; d++)
                {
                    trial[d] = firstSum[d] + secondSum[d];
                }

                var merit = MeritOf(trial);
                if (merit > Merit)
                {
                    Merit = merit;
                    Best = [.. start];
                    first.Write(first.PatternAt(i), Best);
                    second.Write(second.PatternAt(j), Best);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeritOf(ReadOnlySpan<Complex> responses)
    {
        pace.Spend(2 * responses.Length + Pace.CallWork);
        for (var i = 0; i < values.Length; i++)
        {
            var shape = problem.Links[i].Channel.Shape;
            var own = responses[..shape.Length];
            values[i] = (rates is null ? ComplexVectors.NormSquared(own) : rates[i].Of(own)) / shape.Subcarriers;
            responses = responses[shape.Length..];
        }

        return problem.Merit(values);
    }

    /// <summary>No sum of a point in one box and a point in the other has more merit than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Bound(SumTree.Node a, SumTree.Node b)
    {
        var at = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var (rx, tx, subcarriers) = problem.Links[i].Channel.Shape;
            var sign = Math.Sign(problem.Links[i].Weight);
            var sum = 0.0;
            for (var k = 0; k < subcarriers; k++)
            {
                var power = 0.0;
                for (var end = at + 4 * rx * tx; at < end; at += 2)
                {
                    var reach = Math.Abs(a.Box[at] + b.Box[at]) + sign * (a.Box[at + 1] + b.Box[at + 1]);
                    power += reach * double.MaxNative(reach, 0);
                }

                sum +=
                    rates is null ? power
                    : sign > 0 ? rates[i].AtMost(power)
                    : rates[i].AtLeast(power);
            }

            values[i] = sum / subcarriers;
            pace.Spend(subcarriers * (4 * rx * tx + Pace.CallWork));
        }

        return problem.Merit(values);
    }
}
