using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// A pattern and its rate, the sum over subcarriers of ln det(I + H H^H), with the signal-to-noise ratio folded into H.
/// </summary>
internal abstract class RateState(Channel channel, StateTable table, Pace pace)
{
    public byte[] States { get; } = new byte[channel.Elements];

    protected Channel Channel { get; } = channel;

    public StateTable Table { get; } = table;

    protected Pace Pace { get; } = pace;

    protected Complex[] Response { get; } = new Complex[channel.Shape.Length];

    public static RateState For(Channel channel, StateTable table, Pace pace) =>
        channel.HasHops ? new RankOneRate(channel, table, pace) : new FullRankRate(channel, table, pace);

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

    /// <summary>Takes a pattern and returns its rate in nats.</summary>
    public double Load(ReadOnlySpan<byte> states)
    {
        states.CopyTo(States);
        Channel.Respond(states, Table, Response, Pace);
        return Refresh();
    }

    /// <summary>Recomputes what is derived from H, which sheds rounding error, and returns the rate in nats.</summary>
    public abstract double Refresh();

    /// <summary>
    /// The best state of an element other than its present one, and what moving there adds to the rate.
    /// </summary>
    public abstract (byte State, double GainNats) BestMove(int element);

    /// <summary>Moves the element that <see cref="BestMove"/> was last asked about.</summary>
    public abstract void Move(int element, byte state);
}
