namespace IrsController.IO.Links;

/// <summary>
/// An open serial port or TCP connection. Any <see cref="DeviceException"/> is final: dispose it and open a new one.
/// </summary>
public interface IByteLink : IDisposable
{
    /// <summary>Sends every byte before the deadline, or throws.</summary>
    void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation);

    /// <summary>
    /// Returns as soon as some bytes are there, or 0 at the deadline. Past the deadline it takes only what has arrived.
    /// </summary>
    int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation);
}

public static class ByteLink
{
    /// <param name="port">A serial device, or tcp://host:port.</param>
    public static IByteLink Open(string port, int baudRate, CancellationToken cancellation) =>
        IsNetwork(port)
            ? TcpLink.Connect(NetworkAddress.Parse(port, "tcp", "The port"), cancellation)
            : new TracedLink(SerialLink.Open(port, baudRate), port);

    public static bool IsNetwork(string port) => port.Contains("://", StringComparison.Ordinal);

    public static TimeSpan LongestOpen(string port) => IsNetwork(port) ? TcpLink.ConnectTimeout : TimeSpan.Zero;

    /// <summary>The least that these bytes take. Over TCP that cannot be known.</summary>
    public static TimeSpan WireTime(string port, int bytes, int baudRate) =>
        IsNetwork(port) ? TimeSpan.Zero : TimeSpan.FromMilliseconds(WireTimeMs(bytes, baudRate));

    /// <summary>With a start and a stop bit, a byte is ten bits.</summary>
    public static double WireTimeMs(int bytes, int baudRate) => bytes * 10_000.0 / baudRate;
}
