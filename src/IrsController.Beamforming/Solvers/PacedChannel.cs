using System.Numerics;

namespace IrsController.Beamforming.Solvers;

/// <summary>The passes over a whole channel, in steps that a deadline can come between.</summary>
internal static class PacedChannel
{
    /// <summary>Writes H under a pattern.</summary>
    public static void Respond(
        this Channel channel,
        ReadOnlySpan<byte> states,
        StateTable table,
        Span<Complex> response,
        Pace pace
    )
    {
        channel.Direct.CopyTo(response);
        for (var m = 0; m < states.Length; m++)
        {
            channel.AddPath(m, table[states[m]], response);
            pace.Spend(channel.PathWork());
        }
    }

    /// <summary>The cascaded paths, multiplied out if the channel came as two hops.</summary>
    public static ReadOnlySpan<Complex> ToCascade(this Channel channel, Pace pace) =>
        channel.HasHops ? channel.MultiplyOut(pace) : channel.Cascaded;

    public static Complex[] MultiplyOut(this Channel channel, Pace pace)
    {
        var length = channel.Shape.Length;
        var paths = new Complex[channel.Elements * length];
        for (var m = 0; m < channel.Elements; m++)
        {
            channel.AddPath(m, Complex.One, paths.AsSpan(m * length, length));
            pace.Spend(channel.PathWork());
        }

        return paths;
    }

    /// <summary>What one pass over one element's path costs. Hops take a call per subcarrier.</summary>
    public static long PathWork(this Channel channel) =>
        channel.Shape.Length + Pace.CallWork * (channel.HasHops ? channel.Shape.Subcarriers : 1);

    /// <summary>How many complex numbers the channel holds.</summary>
    public static long StoredValues(this Channel channel) =>
        (long)channel.Direct.Length + channel.Cascaded.Length + channel.Incident.Length + channel.Reflected.Length;
}
