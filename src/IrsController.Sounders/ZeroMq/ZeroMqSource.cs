using System.Net.Sockets;
using IrsController.IO;
using IrsController.Sounders.Streams;
using NetMQ;
using NetMQ.Sockets;

namespace IrsController.Sounders.ZeroMq;

/// <summary>A SUB or PULL socket. NetMQ reconnects it by itself.</summary>
internal sealed class ZeroMqSource(NetMQSocket socket, ZeroMqSender sender) : IFrameSource
{
    public const int QueuedMessages = 16;

    private readonly string device = $"{sender.Address}";

    public static ZeroMqSource Connect(ZeroMqSender sender, SourceSettings settings, long maxMessageBytes)
    {
        var address = sender.Address;
        NetMQSocket socket = settings.ZeroMq.Sink == ZeroMqSink.Pub ? new SubscriberSocket() : new PullSocket();
        try
        {
            socket.Options.Linger = TimeSpan.Zero;
            socket.Options.ReceiveHighWatermark = QueuedMessages;
            socket.Options.MaxMsgSize = maxMessageBytes;
            socket.Connect($"{sender.Locate()}");
            (socket as SubscriberSocket)?.Subscribe(settings.ZeroMq.Key ?? "");
            ExchangeTrace.Note($"{address}", "opened");
            return new ZeroMqSource(socket, sender);
        }
        catch (Exception error) when (error is NetMQException or SocketException or TimeoutException)
        {
            socket.Dispose();
            throw new DeviceException(
                $"{address}: cannot connect ({error.Message}). Check {settings.Section()}:Address.",
                error
            );
        }
    }

    public byte[]? Next(Deadline deadline, CancellationToken cancellation)
    {
        byte[]? frame = null;
        var more = false;
        if (!deadline.WaitInSlices(slice => socket.TryReceiveFrameBytes(slice, out frame, out more), cancellation))
        {
            return null;
        }

        sender.WasHeard = true;

        // A key comes first, as a frame of its own. The parts of a message arrive together.
        ExchangeTrace.Received(device, frame);
        while (more)
        {
            frame = socket.ReceiveFrameBytes(out more);
            ExchangeTrace.Received(device, frame);
        }

        return frame;
    }

    public void Dispose()
    {
        socket.Dispose();
        ExchangeTrace.Note(device, "closed");
    }
}
