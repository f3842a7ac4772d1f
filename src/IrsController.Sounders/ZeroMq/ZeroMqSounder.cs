using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Formats;
using IrsController.Sounders.Streams;

namespace IrsController.Sounders.ZeroMq;

/// <summary>
/// GNU Radio's ZeroMQ stream sinks. A response is one vector of Nr x Nt x K samples, K fastest.
/// A whole channel is M + 1 of those in one vector: the direct path, then each element's.
/// </summary>
internal sealed class ZeroMqSounder(NetworkAddress address, SounderSettings settings, Func<int> elements)
    : IChannelSounder,
        IFrameDecoder
{
    private const int MessageAllowanceBytes = 4 << 20;

    /// <summary>After this much silence the socket is made anew, in case the sender vanished without closing it.</summary>
    private const int SilenceMs = 30_000;

    private readonly LinkShape shape = settings.ShapeOr(1);
    private ZeroMqSource? source;
    private ulong? nextItem;
    private long missing;
    private int silentMs;

    public string Identity => $"ZeroMQ {address}";

    public string Selection => "";

    public long DroppedFrames => MissingFrames;

    public long MissingFrames => Interlocked.Read(ref missing);

    public static ISounder Create(SounderSettings settings, SounderContext context)
    {
        var address = NetworkAddress.Parse(settings.Address, "tcp", "Sounder:Address");
        var sounder = new ZeroMqSounder(address, settings, context.Elements);
        return settings.Measured() == Measures.Channel
            ? sounder
            : new StreamSounder(sounder.Identity, _ => sounder.Connect(sounder.shape.Length), sounder, settings)
            {
                SenderQueues = settings.ZeroMq.Sink == ZeroMqSink.Push,
            };
    }

    public Estimate Receive(CancellationToken cancellation)
    {
        var count = elements();
        Limits.CheckChannel(count, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        var vectorLength = (count + 1) * shape.Length;
        if ((source ??= Connect(vectorLength)).Next(Deadline.InMs(settings.TimeoutMs), cancellation) is not { } message)
        {
            silentMs += settings.TimeoutMs;
            if (silentMs >= SilenceMs)
            {
                source.Dispose();
                (source, silentMs) = (null, 0);
            }

            throw new DeviceException(
                $"{address}: no estimate came within {settings.TimeoutMs} ms. Check that the sender is running, or raise Sounder:TimeoutMs."
            );
        }

        silentMs = 0;
        for (
            var flush = Deadline.InMs(100);
            !flush.HasPassed && source.Next(Deadline.InMs(0), cancellation) is { } newer;

        )
        {
            (message, nextItem) = (newer, null);
        }

        try
        {
            var values = NewestVector(message, vectorLength);
            long[] axes = [shape.RxAntennas, shape.TxAntennas, shape.Subcarriers];
            return new(
                ChannelAssembler.FromCascade(
                    new("direct", axes, false, () => values[..shape.Length]),
                    new("cascaded", [count, .. axes], false, () => values[shape.Length..])
                ),
                []
            );
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"{address}: a message {error.Message}. An estimate is the direct path and then the {count} elements' paths, each of {shape}.",
                error
            );
        }
    }

    public Reading Decode(byte[] frame)
    {
        var values = NewestVector(frame, shape.Length);
        var response = new Variable("response", [shape.RxAntennas, shape.TxAntennas, shape.Subcarriers], false, () =>
            values
        ).Read([2, 0, 1]);
        return Reading.OfResponse(response, shape) is { IsUsable: true } reading
            ? reading
            : throw new InvalidDataException("held NaN, infinity or nothing but zeros");
    }

    public void Dispose() => source?.Dispose();

    private ZeroMqSource Connect(int vectorLength) =>
        ZeroMqSource.Connect(
            address,
            settings.ZeroMq,
            2L * vectorLength * GnuRadioMessage.SampleBytes + MessageAllowanceBytes
        );

    private Complex[] NewestVector(byte[] frame, int vectorLength)
    {
        var message = GnuRadioMessage.Parse(frame, settings.ZeroMq.Tags, vectorLength);
        if (message.FirstItem > nextItem)
        {
            Interlocked.Increment(ref missing);
        }

        nextItem = message.FirstItem + (ulong)message.Vectors;
        return message.Vector(message.Vectors - 1);
    }
}
