using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// For paths of any rank, such as a group's or a noisy estimate's: each candidate's determinant is computed outright.
/// </summary>
internal sealed class FullRankRate(Channel channel, StateTable table, Pace pace) : RateState(channel, table, pace)
{
    private readonly Complex[] trial = new Complex[channel.Shape.Length];
    private readonly Complex[] gram = new Complex[channel.Shape.RxAntennas * channel.Shape.RxAntennas];
    private double rate;
    private double rateAfterMove;

    public override double Refresh() => rate = RateOf(Response);

    public override (byte State, double GainNats) BestMove(int element)
    {
        var best = States[element];
        rateAfterMove = double.NegativeInfinity;
        for (var state = 0; state < Table.Count; state++)
        {
            if (state == States[element])
            {
                continue;
            }

            Response.CopyTo(trial, 0);
            Channel.AddPath(element, Table[state] - Table[States[element]], trial);
            var trialRate = RateOf(trial);
            if (trialRate > rateAfterMove)
            {
                best = (byte)state;
                rateAfterMove = trialRate;
            }
        }

        return (best, rateAfterMove - rate);
    }

    public override void Move(int element, byte state)
    {
        Channel.AddPath(element, Table[state] - Table[States[element]], Response);
        States[element] = state;
        rate = rateAfterMove;
    }

    private double RateOf(Complex[] response)
    {
        var (rx, tx, subcarriers) = Channel.Shape;
        var sum = 0.0;
        for (var k = 0; k < subcarriers; k++)
        {
            Hermitian.IdentityPlusGram(response.AsSpan(k * rx * tx, rx * tx), rx, gram);
            sum += Hermitian.TryFactor(gram, rx) ? Hermitian.LogDeterminant(gram, rx) : double.NaN;
            Pace.Spend(rx * rx * (rx + tx + Pace.CallWork));
        }

        return sum;
    }
}
