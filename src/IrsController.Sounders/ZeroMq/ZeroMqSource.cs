using System.Net.Sockets;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Streams;
using NetMQ;
using NetMQ.Sockets;

namespace IrsController.Sounders.ZeroMq;

/// <summary>A SUB or PULL socket. NetMQ reconnects it by itself.</summary>
internal sealed class ZeroMqSource(NetMQSocket socket, string device) : IFrameSource
{
    public const int QueuedMessages = 16;

    public static ZeroMqSource Connect(NetworkAddress address, SourceSettings settings, long maxMessageBytes)
    {
        NetMQSocket socket = settings.ZeroMq.Sink == ZeroMqSink.Pub ? new SubscriberSocket() : new PullSocket();
        try
        {
            socket.Options.Linger = TimeSpan.Zero;
            socket.Options.ReceiveHighWatermark = QueuedMessages;
            socket.Options.MaxMsgSize = maxMessageBytes;
            socket.Connect(address.ToString());
            (socket as SubscriberSocket)?.Subscribe(settings.ZeroMq.Key ?? "");
            ExchangeTrace.Note($"{address}", "opened");
            return new ZeroMqSource(socket, $"{address}");
        }
        catch (Exception error) when (error is NetMQException or SocketException)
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
