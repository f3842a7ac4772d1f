using System.Net.Sockets;

namespace IrsController.IO.Links;

public sealed class TcpLink(Socket socket, NetworkAddress address) : IByteLink
{
    public static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(2);

    public static IByteLink Connect(NetworkAddress address, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ConnectTimeout);
        try
        {
            socket.ConnectAsync(address.Host, address.Port, timeout.Token).AsTask().GetAwaiter().GetResult();
            socket.Blocking = false;
            return new TracedLink(new TcpLink(socket, address), $"{address}");
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new DeviceException(
                $"{address}: cannot connect ({(error is SocketException ? error.Message : "no answer")}). "
                    + "Check the address, and that the device is on and listening.",
                error
            );
        }
    }

    public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation)
    {
        while (!bytes.IsEmpty)
        {
            if (!WaitFor(SelectMode.SelectWrite, deadline, cancellation))
            {
                throw Lost("it takes no more data");
            }

            bytes = bytes[socket.Send(bytes, SocketFlags.None, out var error)..];
            if (error is not (SocketError.Success or SocketError.WouldBlock))
            {
                throw Lost(error.ToString());
            }
        }
    }

    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        if (!WaitFor(SelectMode.SelectRead, deadline, cancellation))
        {
            return 0;
        }

        var count = socket.Receive(buffer, SocketFlags.None, out var error);
        return count > 0
            ? count
            : throw Lost(error == SocketError.Success ? "the other end closed it" : error.ToString());
    }

    public void Dispose() => socket.Dispose();

    private bool WaitFor(SelectMode mode, Deadline deadline, CancellationToken cancellation) =>
        deadline.WaitInSlices(slice => socket.Poll(slice, mode), cancellation);

    private DeviceException Lost(string cause) =>
        new($"{address}: the connection was lost ({cause}). Check the device and the network.");
}
