using System.Net;
using System.Net.Sockets;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Streams;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Nexmon;

/// <summary>The UDP datagrams that Nexmon's firmware broadcasts on the Pi's own Wi-Fi interface.</summary>
internal sealed class NexmonSource(IPEndPoint endpoint, string key) : IFrameSource
{
    public const string DefaultAddress = "udp://0.0.0.0:5500";

    private readonly Socket socket = new(endpoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
    private readonly byte[] buffer = new byte[65_536];
    private readonly string device = $"udp://{endpoint}";

    public static StreamSounder CreateSounder(SounderSettings settings)
    {
        var key = $"{settings.Section()}:Address";

        // A broadcast reaches only a socket that listens on every address.
        var address = NetworkAddress.Parse(settings.Address ?? DefaultAddress, "udp", key);
        var endpoint = new IPEndPoint(
            address.Host == "localhost" ? IPAddress.Loopback
                : IPAddress.TryParse(address.Host, out var parsed) ? parsed
                : throw new InputException(
                    $"{key} is {address}. " + "Name an IP address of this machine to listen on, or 0.0.0.0 for all."
                ),
            address.Port
        );
        return new(
            $"Nexmon on {address}",
            _ => new NexmonSource(endpoint, key).StartOrDispose(source => source.Bind()),
            new WifiDecoder(settings.Wifi, settings.Section(), NexmonDatagram.Parse),
            settings
        );
    }

    public byte[]? Next(Deadline deadline, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var datagram = Guard(() =>
            socket.Poll(deadline.Remaining, SelectMode.SelectRead) ? buffer[..socket.Receive(buffer)] : null
        );
        if (datagram is not null)
        {
            ExchangeTrace.Received(device, datagram);
        }

        return datagram;
    }

    public void Dispose()
    {
        socket.Dispose();
        ExchangeTrace.Note(device, "closed");
    }

    private void Bind() =>
        Guard(() =>
        {
            socket.ReceiveTimeout = 100;
            socket.Bind(endpoint);
            ExchangeTrace.Note(device, "listening");
            return null;
        });

    private byte[]? Guard(Func<byte[]?> action)
    {
        try
        {
            return action();
        }
        catch (SocketException error)
        {
            throw new DeviceException(
                $"{device}: cannot listen ({error.Message}). "
                    + $"Close any other program on this port, and check {key}.",
                error
            );
        }
    }
}
