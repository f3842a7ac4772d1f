namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>Local searches on the true spectral efficiency. It remembers the best pattern that it is offered, so it never loses ground.</summary>
internal sealed class RateSearch
{
    private const int MaxClimbSweeps = 200;
    private const int MaxPrecoderRounds = 20;
    private const double SmallestGainNats = 1e-11;
    private const int ElementsPerTimeCheck = 64;

    // Temperatures are multiples of the mean loss from moving one element off a local optimum. That loss shrinks with finer states,
    // so the start grows with their number. Several short anneals measured better than one long one.
    private const double FirstTemperaturePerState = 0.5;
    private const double LastTemperature = 0.08;
    private const int AnnealSweeps = 40;

    private readonly Channel channel;
    private readonly StateTable table;
    private readonly double snrDb;
    private readonly PowerAllocation allocation;
    private readonly Func<bool>? outOfTime;
    private readonly RateState equalPower;
    private double bestEfficiency = double.NegativeInfinity;
    private bool expired;

    public RateSearch(
        Channel channel,
        StateTable table,
        double snrDb,
        PowerAllocation allocation,
        Func<bool>? outOfTime
    )
    {
        (this.table, this.snrDb, this.allocation, this.outOfTime) = (table, snrDb, allocation, outOfTime);
        this.channel = RateChannel.AsHopsIfPossible(channel);
        equalPower = RateState.For(RateChannel.EqualPower(this.channel, snrDb), table);
    }

    public byte[] Best { get; private set; } = [];

    public int Sweeps { get; private set; }

    /// <summary>Ascends element by element from a pattern to a local optimum.</summary>
    public void ClimbFrom(byte[] start)
    {
        Offer(start);
        if (!expired)
        {
            equalPower.Load(start);
            Finish(equalPower);
            AlternateWithPrecoder(start);
        }
    }

    public void ClimbFromRandomStarts(int starts, Random random)
    {
        for (var start = 0; start < starts && !expired; start++)
        {
            ClimbFrom(table.RandomPattern(channel.Elements, random));
        }
    }

    /// <summary>Heats the best pattern and cools it again, which lets it leave its local optimum.</summary>
    public void Anneal(Random random, bool throughPrecoder)
    {
        if (expired)
        {
            return;
        }

        var state = throughPrecoder ? WaterFilled(Best) : equalPower;
        state.Load(Best);
        var meanLoss = 0.0;
        for (var m = 0; m < Best.Length && !IsExpired(m); m++)
        {
            meanLoss += Math.Abs(state.BestMove(m).GainNats) / Best.Length;
        }

        var first = FirstTemperaturePerState * table.Count;
        for (var sweep = 0; sweep < AnnealSweeps && !expired; sweep++)
        {
            Sweep(state, meanLoss * first * Math.Pow(LastTemperature / first, (double)sweep / AnnealSweeps), random);
        }

        Finish(state);
    }

    private void Finish(RateState state)
    {
        Climb(state);
        Offer(state.States);
        AlternateWithPrecoder(state.States);
    }

    /// <summary>Water-filling has no rank-one update, so the pattern and the precoder take turns. Neither step lowers the rate.</summary>
    private void AlternateWithPrecoder(byte[] states)
    {
        for (
            var round = 0;
            allocation == PowerAllocation.WaterFilling && round < MaxPrecoderRounds && !expired;
            round++
        )
        {
            var state = WaterFilled(states);
            state.Load(states);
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
        for (var sweep = 0; moved && sweep < MaxClimbSweeps && !expired; sweep++)
        {
            moved = Sweep(state, 0, null);
        }
    }

    private bool Sweep(RateState state, double temperature, Random? random)
    {
        var moved = false;
        for (var m = 0; m < state.States.Length && !IsExpired(m); m++)
        {
            var (best, gain) = state.BestMove(m);

            // The heat-bath rule: a move is made with probability 1 / (1 + exp(-gain / temperature)).
            if (
                random is null
                    ? gain > SmallestGainNats
                    : gain > -10 * temperature && random.NextDouble() * (1 + Math.Exp(-gain / temperature)) < 1
            )
            {
                state.Move(m, best);
                moved = true;
            }
        }

        Sweeps++;
        state.Refresh();
        return moved;
    }

    private bool IsExpired(int element) =>
        expired = expired || (element % ElementsPerTimeCheck == 0 && outOfTime?.Invoke() == true);

    private RateState WaterFilled(byte[] states) =>
        RateState.For(RateChannel.WaterFilled(channel, channel.Response(states, table), snrDb), table);

    private void Offer(byte[] states)
    {
        var efficiency = LinkFigures.SpectralEfficiency(
            channel.Response(states, table),
            channel.Shape,
            snrDb,
            allocation
        );
        if (efficiency > bestEfficiency)
        {
            (bestEfficiency, Best) = (efficiency, [.. states]);
        }
    }
}
