using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>A pattern and its rate, the sum over subcarriers of ln det(I + H H^H), with the signal-to-noise ratio folded into H.</summary>
internal abstract class RateState(Channel channel, StateTable table)
{
    public byte[] States { get; } = new byte[channel.Elements];

    protected Channel Channel { get; } = channel;

    public StateTable Table { get; } = table;

    protected Complex[] Response { get; private set; } = [];

    public static RateState For(Channel channel, StateTable table) =>
        channel.HasHops ? new RankOneRate(channel, table) : new FullRankRate(channel, table);

    /// <summary>Takes a pattern and returns its rate in nats.</summary>
    public double Load(ReadOnlySpan<byte> states)
    {
        states.CopyTo(States);
        Response = Channel.Response(states, Table);
        return Refresh();
    }

    /// <summary>Recomputes what is derived from H, which sheds rounding error, and returns the rate in nats.</summary>
    public abstract double Refresh();

    /// <summary>The best state of an element other than its present one, and what moving there adds to the rate.</summary>
    public abstract (byte State, double GainNats) BestMove(int element);

    /// <summary>Moves the element that <see cref="BestMove"/> was last asked about.</summary>
    public abstract void Move(int element, byte state);
}
