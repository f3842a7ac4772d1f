using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// Local searches on the true spectral efficiency. It remembers the best pattern that it is offered, so it never loses
/// ground.
/// </summary>
internal sealed class RateSearch
{
    private const int MaxClimbSweeps = 200;
    private const int MaxPrecoderRounds = 20;
    private const double SmallestGainNats = 1e-11;

    private readonly Channel channel;
    private readonly StateTable table;
    private readonly double snrDb;
    private readonly PowerAllocation allocation;
    private readonly Pace pace;
    private readonly RateState equalPower;
    private readonly Complex[] response;
    private byte[] best = [];
    private double bestEfficiency = double.NegativeInfinity;
    private int sweeps;

    // The search under way, and its rate in nats, which is never above what its pattern is truly worth.
    private RateState? moving;
    private double movingRate;

    public RateSearch(Channel channel, StateTable table, double snrDb, PowerAllocation allocation, Pace pace)
    {
        this.table = table;
        this.snrDb = snrDb;
        this.allocation = allocation;
        this.pace = pace;
        this.channel = RateChannel.AsHopsIfPossible(channel, pace);
        equalPower = RateState.For(RateChannel.EqualPower(this.channel, snrDb, pace), table, pace);
        response = new Complex[channel.Shape.Length];
    }

    public static void RequireWorkspace(Channel channel, PowerAllocation allocation)
    {
        // Water-filling holds the last round's channel while it builds the next.
        var copies = allocation == PowerAllocation.WaterFilling ? 3 : 1;
        Workspace.Require(channel, copies * RateState.WorkspaceValues(channel) + channel.Shape.Length);
    }

    /// <summary>
    /// Climbs from a pattern, goes on with further searches, and leaves the best pattern in its place.
    /// </summary>
    public SolveOutcome Improve(Span<byte> states, Action furtherSearches)
    {
        best = states.ToArray();
        try
        {
            ClimbFrom(best);
            furtherSearches();
            best.CopyTo(states);
            return new(sweeps);
        }
        catch (OutOfTimeException)
        {
            var isAhead = moving is not null && movingRate / (Math.Log(2) * channel.Shape.Subcarriers) > bestEfficiency;
            (isAhead ? moving!.States : best).CopyTo(states);
            return new(sweeps, CutShort: true);
        }
    }

    public void ClimbFromRandomStarts(int starts, Random random)
    {
        for (var start = 0; start < starts; start++)
        {
            ClimbFrom(table.RandomPattern(channel.Elements, random));
        }
    }

    /// <summary>Heats the best pattern and cools it again, which lets it leave its local optimum.</summary>
    public void Anneal(Random random, bool throughPrecoder)
    {
        var state = throughPrecoder ? WaterFilled(best) : equalPower;
        Load(state, best);
        var meanLoss = 0.0;
        for (var m = 0; m < best.Length; m++)
        {
            meanLoss += Math.Abs(state.BestMove(m).GainNats) / best.Length;
        }

        for (var sweep = 0; sweep < Annealing.Sweeps; sweep++)
        {
            Sweep(state, Annealing.Temperature(meanLoss, table, sweep), random);
        }

        Finish(state);
    }

    /// <summary>Ascends element by element from a pattern to a local optimum.</summary>
    private void ClimbFrom(byte[] start)
    {
        Offer(start);
        Load(equalPower, start);
        Finish(equalPower);
        AlternateWithPrecoder(start);
    }

    private void Load(RateState state, byte[] states)
    {
        moving = null;
        movingRate = state.Load(states);
        moving = state;
    }

    private void Finish(RateState state)
    {
        Climb(state);
        Offer(state.States);
        AlternateWithPrecoder(state.States);
    }

    /// <summary>
    /// Water-filling has no rank-one update, so the pattern and the precoder take turns. Neither step lowers the rate.
    /// </summary>
    private void AlternateWithPrecoder(byte[] states)
    {
        for (var round = 0; allocation == PowerAllocation.WaterFilling && round < MaxPrecoderRounds; round++)
        {
            var state = WaterFilled(states);
            Load(state, states);
            Climb(state);
            if (state.States.AsSpan().SequenceEqual(states))
            {
                break;
            }

            states = state.States;
            Offer(states);
        }
    }

    private void Climb(RateState state)
    {
        var moved = true;
        for (var sweep = 0; moved && sweep < MaxClimbSweeps; sweep++)
        {
            moved = Sweep(state, 0, null);
        }
    }

    private bool Sweep(RateState state, double temperature, Random? random)
    {
        var moved = false;
        for (var m = 0; m < state.States.Length; m++)
        {
            var (move, gain) = state.BestMove(m);
            if (random is null ? gain > SmallestGainNats : Annealing.Accepts(gain, temperature, random))
            {
                state.MoveTo(m, move);
                movingRate += gain;
                moved = true;
            }
        }

        sweeps++;
        movingRate = state.Refresh();
        return moved;
    }

    private RateState WaterFilled(byte[] states)
    {
        channel.Respond(states, table, response, pace);
        return RateState.For(RateChannel.WaterFilled(channel, response, snrDb, pace), table, pace);
    }

    private void Offer(byte[] states)
    {
        channel.Respond(states, table, response, pace);
        var carrier = channel.Shape with { Subcarriers = 1 };
        var total = 0.0;
        for (var k = 0; k < channel.Shape.Subcarriers; k++)
        {
            var matrix = response.AsSpan(k * carrier.Length, carrier.Length);
            total += LinkFigures.SpectralEfficiency(matrix, carrier, snrDb, allocation);
            pace.Spend(RateChannel.SvdWork(carrier));
        }

        if (total / channel.Shape.Subcarriers > bestEfficiency)
        {
            bestEfficiency = total / channel.Shape.Subcarriers;
            best = [.. states];
        }
    }
}
