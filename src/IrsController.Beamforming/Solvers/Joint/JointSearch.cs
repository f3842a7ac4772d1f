using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>
/// Searches for a null or for several receivers. It remembers its best pattern, so it never loses ground.
/// </summary>
public sealed class JointSearch(JointProblem problem, StateTable table, int seed, Pace pace)
{
    private const int MaxClimbSweeps = 200;
    private const int MaxSoftClimbSweeps = 4;
    private const double SmallestGainNats = 1e-11;
    private const double SmallestGainShare = 1e-9;

    /// <summary>The softness at which a move costs a suppressed link about what it costs a wanted one.</summary>
    private const double EvenSoftness = 0.5;
    private const double SoftnessStep = 0.125;

    // At an effort of 1. Work is in the unit of Pace, and keeps large links as quick as small ones.
    private const long WorkPerElement = 50_000;
    private const long NullWorkPerElement = 140_000;
    private const int FewestElementsPaidFor = 256;
    private const int MostRestarts = 64;
    private const int MostAnneals = 36;
    private const int Blocks = 8;
    private const int NullBlocks = 20;
    private const long WorkPerBlock = 600_000;
    private const long WorkForWholeSurface = 600_000_000;

    private static readonly double[] FirstSoftness = [1, 0.7, 0.4];

    private readonly long startedAt = pace.Spent;
    private readonly Random random = new(seed);
    private readonly JointState state = new(problem, table, pace);
    private byte[] best = [];
    private double bestMerit = double.NegativeInfinity;
    private int sweeps;

    // The pattern that the search works from. The best one may owe its place to a lucky null, which blocks will beat.
    private byte[] anchor = [];

    /// <summary>
    /// Element-wise ascent from the given pattern and from random ones; with an effort, then much more.
    /// </summary>
    public SolveOutcome Improve(Span<byte> states, int randomStarts, double effort)
    {
        best = states.ToArray();
        var cutShort = false;
        try
        {
            ClimbFrom(best);

            // Plain ascents are slow and poor where the merit can be softened, so there they get a share of the work.
            var isLimited = effort > 0 && state.CanSoften;
            ClimbFromRandomStarts(randomStarts, isLimited ? startedAt + WorkFor(effort) / 5 : double.PositiveInfinity);
            if (effort > 0)
            {
                Refine(effort);
            }
        }
        catch (OutOfTimeException)
        {
            Offer();
            cutShort = true;
        }

        best.CopyTo(states);
        return new(sweeps, CutShort: cutShort);
    }

    private void ClimbFromRandomStarts(double starts, double workLimit)
    {
        for (var start = 0; start < starts && pace.Spent < workLimit; start++)
        {
            ClimbFrom(table.RandomPattern(problem.Elements, random));
        }
    }

    private double WorkFor(double effort) =>
        effort
        * (problem.Objective == Objective.Minimise ? NullWorkPerElement : WorkPerElement)
        * Math.Max(problem.Elements, FewestElementsPaidFor);

    private void Refine(double effort)
    {
        var work = WorkFor(effort);
        var workLimit = startedAt + work;
        if (state.CanSoften)
        {
            state.Calibrate(best, random);
            anchor = BestSoftStart(effort * MostRestarts, pace.Spent + work / 10);
        }
        else
        {
            ClimbFromRandomStarts(effort * MostRestarts, startedAt + work / 5);
            anchor = best;
        }

        AnnealRepeatedly(effort * MostAnneals, workLimit);
        if (BlockSearch.CanSearchWhole(problem, table))
        {
            var everyState = Enumerable.Range(0, table.Count).Select(each => (byte)each).ToArray();
            Choice[] whole = [.. Enumerable.Range(0, problem.Elements).Select(m => new Choice(m, everyState))];
            anchor = best;
            if (SearchBlock(whole, effort * WorkForWholeSurface))
            {
                return;
            }
        }

        // Where every link is only to be raised the merit is smooth, and single moves have found what there is.
        var isRugged = state.CanSoften || problem.Objective == Objective.Minimise;
        var blocks = problem.Objective == Objective.Minimise ? NullBlocks : Blocks;
        var size = Math.Min(problem.Elements, BlockSearch.UsefulSize(problem));
        for (var block = 0; isRugged && size > 0 && block < effort * blocks; block++)
        {
            // A harder merit picks weaker elements, whose sums lie closer together.
            SearchBlock(CheapestMoves(size, EvenSoftness - 2 * SoftnessStep * (block % 4)), WorkPerBlock);
        }
    }

    /// <summary>An anneal keeps the phase of each link that it starts with, so the start is chosen with care.</summary>
    private byte[] BestSoftStart(double starts, double workLimit)
    {
        var chosen = best;
        var chosenMerit = double.NegativeInfinity;
        state.Soften(FirstSoftness[0]);
        for (var start = 0; start < starts && pace.Spent < workLimit; start++)
        {
            state.Load(start == 0 ? best : table.RandomPattern(problem.Elements, random));
            Climb(state, 2 * MaxSoftClimbSweeps);
            if (state.MeritAboveFloors > chosenMerit)
            {
                chosen = [.. state.States];
                chosenMerit = state.MeritAboveFloors;
            }
        }

        state.Soften(null);
        return chosen;
    }

    private void AnnealRepeatedly(double anneals, double workLimit)
    {
        var fewest = problem.Objective == Objective.MaxMin ? 1 : 2;
        var byNorms = problem.WithSuppressedNorms() is { } simpler ? new JointState(simpler, table, pace) : null;
        byNorms?.Calibrate(best, random);
        var anchorMerit = MeritWithoutLuck(anchor);
        for (var anneal = 0; anneal < anneals && (anneal < fewest || pace.Spent < workLimit); anneal++)
        {
            // No one schedule suits every channel, so they take turns: hot and soft, then cooler or harder.
            var turn = anneal % FirstSoftness.Length;
            var heat = state.CanSoften ? 1 : Math.Pow(0.3, turn);
            Anneal(turn == 0 ? byNorms ?? state : state, FirstSoftness[turn], heat);
            byte[] annealed = [.. state.States];
            var merit = MeritWithoutLuck(annealed);
            if (merit > anchorMerit)
            {
                anchor = annealed;
                anchorMerit = merit;
            }
        }
    }

    private double MeritWithoutLuck(byte[] pattern)
    {
        state.Load(pattern);
        state.Soften(0);
        var merit = state.MeritAboveFloors;
        state.Soften(null);
        return merit;
    }

    /// <summary>Heats the anchor, and cools it while the merit hardens.</summary>
    private void Anneal(JointState walker, double fromSoftness, double heat)
    {
        walker.Load(anchor);
        walker.Soften(EvenSoftness);
        var meanLoss = 0.0;
        for (var m = 0; m < best.Length; m++)
        {
            meanLoss += Math.Abs(walker.BestMove(m).Gain) / best.Length;
        }

        var softness = fromSoftness;
        for (var sweep = 0; sweep < Annealing.Sweeps; sweep++)
        {
            softness = fromSoftness - EvenSoftness * sweep / Annealing.Sweeps;
            walker.Soften(softness);
            Sweep(walker, Annealing.Temperature(heat * meanLoss, table, sweep));
        }

        for (; walker.CanSoften && softness >= 0; softness -= SoftnessStep)
        {
            walker.Soften(softness);
            Climb(walker, MaxSoftClimbSweeps);
        }

        walker.Soften(null);
        ClimbFrom(walker.States);
    }

    /// <summary>The moves from the anchor that cost the least, give or take, so that each block is another.</summary>
    private Choice[] CheapestMoves(int count, double softness)
    {
        state.Load(anchor);
        state.Soften(softness);
        var choices = new Choice[best.Length];
        var costs = new double[best.Length];
        for (var m = 0; m < best.Length; m++)
        {
            var (move, gain) = state.BestMove(m);
            choices[m] = new(m, [anchor[m], state.Target(m, move)]);

            // A move that changes nothing, as of a dead element, would waste its place.
            costs[m] = gain == 0 ? double.PositiveInfinity : -gain * Math.Exp(2 * random.NextDouble());
        }

        state.Soften(null);
        Array.Sort(costs, choices);
        return choices[..count];
    }

    /// <summary>True if the search ended within its work, so that no pattern of the block is better.</summary>
    private bool SearchBlock(Choice[] block, double work)
    {
        var search = new BlockSearch(problem, table, anchor, block, pace);
        try
        {
            search.Run(work);
        }
        finally
        {
            if (search.Merit > bestMerit)
            {
                best = search.Best;
                bestMerit = search.Merit;
            }
        }

        ClimbFrom(search.Best);
        anchor = [.. state.States];
        return search.IsComplete;
    }

    private void ClimbFrom(byte[] start)
    {
        state.Load(start);
        Climb(state, MaxClimbSweeps);
    }

    private void Climb(JointState walker, int maxSweeps)
    {
        var moved = true;
        for (var sweep = 0; moved && sweep < maxSweeps; sweep++)
        {
            moved = Sweep(walker, 0);
        }
    }

    private bool Sweep(JointState walker, double temperature)
    {
        var smallestGain =
            problem.Objective == Objective.Minimise ? -SmallestGainShare * walker.Merit : SmallestGainNats;
        var moved = false;
        for (var m = 0; m < best.Length; m++)
        {
            var (move, gain) = walker.BestMove(m);
            if (temperature > 0 ? Annealing.Accepts(gain, temperature, random) : gain > smallestGain)
            {
                walker.Move(m, move);
                moved = true;

                // A warm walk passes by nulls that it does not stay in.
                if (temperature > 0 && problem.Objective == Objective.Minimise)
                {
                    Offer();
                }
            }
        }

        sweeps++;
        walker.Refresh();
        Offer();
        return moved;
    }

    private void Offer()
    {
        if (state.Merit > bestMerit)
        {
            bestMerit = state.Merit;
            best = [.. state.States];
            pace.Spend(best.Length / 8);
        }
    }
}
