using System.Numerics;

namespace IrsController.Beamforming.Objectives;

/// <summary>Joins the channels of several receivers into one, which <see cref="ReceiverSet"/> parts again.</summary>
public static class ChannelStack
{
    /// <summary>
    /// False where the elements, transmit antennas or subcarriers differ, or the whole passes a limit.
    /// </summary>
    public static bool CanStack(IReadOnlyList<Channel> channels)
    {
        var first = channels[0];
        return channels.All(channel =>
                channel.Elements == first.Elements
                && channel.Shape.TxAntennas == first.Shape.TxAntennas
                && channel.Shape.Subcarriers == first.Shape.Subcarriers
            )
            && channels.Sum(channel => channel.Shape.RxAntennas) <= Limits.MaxAntennas
            && channels.Sum(channel => (long)channel.Elements * channel.Shape.Length) <= Limits.MaxChannelValues;
    }

    /// <summary>One channel with the receive antennas of all, in order.</summary>
    public static Channel Stack(IReadOnlyList<Channel> channels)
    {
        if (!CanStack(channels))
        {
            var sizes = string.Join("; ", channels.Select(channel => $"{channel.Elements} elements, {channel.Shape}"));
            throw new InputException(
                $"The receivers' channels ({sizes}) do not make one channel. They need the same elements, transmit "
                    + $"antennas and subcarriers, and at most {Limits.MaxAntennas} receive antennas "
                    + $"and {Limits.MaxChannelValues} values in all."
            );
        }

        var elements = channels[0].Elements;
        var shape = channels[0].Shape with { RxAntennas = channels.Sum(channel => channel.Shape.RxAntennas) };
        var direct = new Complex[shape.Length];
        var cascaded = new Complex[elements * shape.Length];
        var stride = shape.RxAntennas * shape.TxAntennas;
        var offset = 0;
        foreach (var channel in channels)
        {
            var width = channel.Shape.RxAntennas * shape.TxAntennas;
            Interleave(channel.Direct, width, direct.AsSpan(offset), stride);
            Interleave(channel.ToCascade(), width, cascaded.AsSpan(offset), stride);
            offset += width;
        }

        return Channel.FromCascade(elements, shape, direct, cascaded);
    }

    private static void Interleave(ReadOnlySpan<Complex> source, int width, Span<Complex> target, int stride)
    {
        for (var i = 0; i < source.Length / width; i++)
        {
            source.Slice(i * width, width).CopyTo(target[(i * stride)..]);
        }
    }
}
