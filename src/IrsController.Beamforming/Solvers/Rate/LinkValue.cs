using System.Numerics;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>One link's value under a pattern that changes an element at a time, summed over its subcarriers.</summary>
internal abstract class LinkValue(Channel channel, StateTable table, Pace pace)
{
    /// <summary>Ratios are multiplied over this many subcarriers before a logarithm, too few to overflow.</summary>
    protected const int SubcarriersPerLogarithm = 8;

    protected Channel Channel { get; } = channel;

    protected StateTable Table { get; } = table;

    protected Pace Pace { get; } = pace;

    protected Complex[] Response { get; } = new Complex[channel.Shape.Length];

    /// <summary>Takes a pattern and returns its value.</summary>
    public virtual double Load(ReadOnlySpan<byte> states)
    {
        Channel.Respond(states, Table, Response, Pace);
        return Refresh();
    }

    /// <summary>Recomputes the value from the response, which sheds rounding error.</summary>
    public abstract double Refresh();

    /// <summary>What each of these steps of an element's reflection would add to the value.</summary>
    public abstract void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains);

    /// <summary>Moves the element that was last asked about.</summary>
    public virtual void Move(int element, Complex step) => Channel.AddPath(element, step, Response);
}
