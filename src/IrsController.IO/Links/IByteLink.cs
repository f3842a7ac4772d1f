namespace IrsController.IO.Links;

/// <summary>An open serial port or TCP connection. Any <see cref="DeviceException"/> is final: dispose it and open a new one.</summary>
internal interface IByteLink : IDisposable
{
    /// <summary>Sends every byte within the timeout, or throws.</summary>
    void Write(ReadOnlySpan<byte> bytes, TimeSpan timeout, CancellationToken cancellation);

    /// <summary>Returns as soon as some bytes are there, or 0 after the timeout. A zero timeout takes only what has arrived.</summary>
    int Read(Span<byte> buffer, TimeSpan timeout, CancellationToken cancellation);
}
