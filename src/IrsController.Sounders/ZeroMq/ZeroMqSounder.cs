using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Repeats;
using IrsController.Sounders.Streams;

namespace IrsController.Sounders.ZeroMq;

/// <summary>
/// GNU Radio's ZeroMQ stream sinks. A response is one vector of Nr x Nt x K samples, K fastest.
/// A whole channel is M + 1 of those in one vector: the direct path, then each element's.
/// </summary>
internal sealed class ZeroMqSounder(NetworkAddress address, SounderSettings settings, Func<int> elements)
    : IChannelSounder
{
    private const int MessageAllowanceBytes = 4 << 20;
    private const int FlushMs = 100;

    /// <summary>Behind this many queued messages, more may wait in the network and at the sender.</summary>
    private const int WellFilledMessages = ZeroMqSource.QueuedMessages / 2;

    /// <summary>
    /// After this much silence the socket is made anew, in case the sender vanished without closing it.
    /// </summary>
    private const int SilenceMs = 30_000;

    private readonly LinkShape shape = settings.ShapeOr(1);
    private readonly ZeroMqDecoder decoder = new(settings);
    private readonly ZeroMqSender sender = new(address);
    private ZeroMqSource? source;
    private int silentMs;

    /// <summary>A backlog may have seemed to end only because its sender stalled.</summary>
    private bool hadBacklog;

    public string Identity => $"ZeroMQ {address}";

    public long DroppedFrames => decoder.MissingFrames;

    public IReadOnlyList<string> Notes => decoder.Notes.All;

    public static Measures[] Delivers(SourceSettings settings) =>
        settings.ZeroMq.Items == ZeroMqItems.Complex
            ? [Measures.Response, Measures.Channel, Measures.Power]
            : [Measures.Power];

    public static ISounder Create(SounderSettings settings, SounderContext context)
    {
        var address = NetworkAddress.Parse(settings.Address, "tcp", $"{settings.Section()}:Address");
        var sounder = new ZeroMqSounder(address, settings, context.Elements);
        return settings.Measured() == Measures.Channel ? sounder : new RepeatWatch(sounder.AsStream());
    }

    public Estimate Receive(CancellationToken cancellation)
    {
        var count = elements();
        Limits.CheckChannel(count, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        var vectorLength = (count + 1) * shape.Length;
        var message = NewestMessage(vectorLength, cancellation);
        try
        {
            var values = decoder.NewestVector(message, vectorLength);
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
                $"{address}: a message {error.Message}. An estimate is the direct path and then the {count} elements' "
                    + $"paths, each of {shape}.",
                error
            );
        }
    }

    public void Dispose() => source?.Dispose();

    private StreamSounder AsStream() =>
        new(Identity, _ => Connect(shape.Length), decoder, settings)
        {
            SenderQueues = settings.ZeroMq.Sink == ZeroMqSink.Push,
            Reconnects = true,
            FloodRemedy =
                $"End the flow graph in a ZMQ PUB Sink and set {settings.Section()}:ZeroMq:Sink to Pub, "
                + "or lower its sample rate",
        };

    private byte[] NewestMessage(int vectorLength, CancellationToken cancellation)
    {
        var message = NextMessage(vectorLength, cancellation);
        var flush = Deadline.InMs(FlushMs);
        var gauge = new BacklogGauge();
        var taken = 1;
        while (taken < WellFilledMessages || !flush.HasPassed)
        {
            var mayHaveMore = (hadBacklog || taken >= WellFilledMessages) && !gauge.HasCaughtUp;
            if (gauge.Next(source!, mayHaveMore ? BacklogGauge.ProofMs : 0, cancellation) is not { } newer)
            {
                hadBacklog = taken >= WellFilledMessages;
                return message;
            }

            message = newer;
            taken++;
            decoder.ForgetPosition();
        }

        // The backlog is too long to read through, and ends with its connection.
        Disconnect();
        return NextMessage(vectorLength, cancellation);
    }

    private byte[] NextMessage(int vectorLength, CancellationToken cancellation)
    {
        source ??= Connect(vectorLength);
        if (source.Next(Deadline.InMs(settings.TimeoutMs), cancellation) is not { } message)
        {
            silentMs += settings.TimeoutMs;
            if (silentMs >= SilenceMs)
            {
                Disconnect();
            }

            throw new DeviceException(
                $"{address}: no estimate came within {settings.TimeoutMs} ms. "
                    + $"Check that the sender is running, or raise {settings.Section()}:TimeoutMs."
            );
        }

        silentMs = 0;
        return message;
    }

    private void Disconnect()
    {
        source?.Dispose();
        source = null;
        silentMs = 0;
        decoder.ForgetPosition();
    }

    private ZeroMqSource Connect(int vectorLength) =>
        ZeroMqSource.Connect(sender, settings, 2L * vectorLength * GnuRadioMessage.SampleBytes + MessageAllowanceBytes);
}
