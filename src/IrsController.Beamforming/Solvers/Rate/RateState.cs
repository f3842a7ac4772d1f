using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// A pattern and its rate in nats, the sum over subcarriers of ln det(I + H H^H), with the signal-to-noise ratio folded
/// into H.
/// </summary>
internal abstract class RateState(Channel channel, StateTable table, Pace pace) : LinkValue(channel, table, pace)
{
    public byte[] States { get; } = new byte[channel.Elements];

    public static RateState For(Channel channel, StateTable table, Pace pace) =>
        channel.HasHops
            ? new RankOneRate(channel, table, pace)
            : new OutrightRate(channel, table, LogDeterminants(channel.Shape, pace), pace);

    /// <summary>
    /// At most this many complex numbers make a state and its own copy of the channel, in either form.
    /// </summary>
    public static long WorkspaceValues(Channel channel)
    {
        var (rx, tx, subcarriers) = channel.Shape;
        var hops = (long)channel.Elements * subcarriers * (rx + tx);
        var copy = channel.HasHops ? hops : hops + Math.Max(hops, channel.Cascaded.Length);
        return copy + 4L * channel.Shape.Length + (long)subcarriers * rx * rx;
    }

    public override double Load(ReadOnlySpan<byte> states)
    {
        states.CopyTo(States);
        return base.Load(states);
    }

    /// <summary>
    /// The best state of an element other than its present one, and what moving there adds to the rate.
    /// </summary>
    public abstract (byte State, double GainNats) BestMove(int element);

    /// <summary>Moves the element that <see cref="BestMove"/> was last asked about.</summary>
    public void MoveTo(int element, byte state)
    {
        Move(element, Table[state] - Table[States[element]]);
        States[element] = state;
    }

    private static Func<ReadOnlySpan<Complex>, double> LogDeterminants(LinkShape shape, Pace pace)
    {
        var (rx, tx, subcarriers) = shape;
        var gram = new Complex[rx * rx];
        return response =>
        {
            var sum = 0.0;
            for (var k = 0; k < subcarriers; k++)
            {
                Hermitian.IdentityPlusGram(response.Slice(k * rx * tx, rx * tx), rx, gram);
                sum += Hermitian.TryFactor(gram, rx) ? Hermitian.LogDeterminant(gram, rx) : double.NaN;
                pace.Spend(rx * rx * (rx + tx + Pace.CallWork));
            }

            return sum;
        };
    }
}
