using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// For water-filling, and for paths of any rank, such as a group's or a noisy estimate's: each candidate's rate is
/// computed anew.
/// </summary>
internal sealed class OutrightRate(
    Channel channel,
    StateTable table,
    Func<ReadOnlySpan<Complex>, double> rateOf,
    Pace pace
) : RateState(channel, table, pace)
{
    private readonly Complex[] trial = new Complex[channel.Shape.Length];
    private double? rate;
    private double? rateAfterBestMove;

    public override double Refresh()
    {
        rate = rateOf(Response);
        return rate.Value;
    }

    public override void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains)
    {
        var before = rate ?? Refresh();
        rateAfterBestMove = null;
        for (var i = 0; i < steps.Length; i++)
        {
            gains[i] = RateAfter(element, steps[i]) - before;
        }
    }

    public override (byte State, double GainNats) BestMove(int element)
    {
        var held = States[element];
        var best = (State: held, Rate: double.NegativeInfinity);
        for (var state = 0; state < Table.Count; state++)
        {
            var trialRate = state == held ? double.NegativeInfinity : RateAfter(element, Table[state] - Table[held]);
            best = trialRate > best.Rate ? ((byte)state, trialRate) : best;
        }

        rateAfterBestMove = best.Rate;
        return (best.State, best.Rate - (rate ?? Refresh()));
    }

    public override void Move(int element, Complex step)
    {
        base.Move(element, step);
        rate = rateAfterBestMove;
    }

    private double RateAfter(int element, Complex step)
    {
        Response.CopyTo(trial, 0);
        Channel.AddPath(element, step, trial);
        return rateOf(trial);
    }
}
