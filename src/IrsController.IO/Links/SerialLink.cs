using System.IO.Ports;

namespace IrsController.IO.Links;

/// <summary>
/// A serial port at 8N1, with RTS and DTR asserted. On Linux, <see cref="LinuxTerminal"/> moves the bytes.
/// </summary>
public sealed class SerialLink(SerialPort port) : IByteLink
{
    // Disposing SerialPort hangs once its device has vanished, unless the stream from the time of opening goes first.
    private readonly Stream stream = port.BaseStream;

    /// <param name="portableOnly">Moves the bytes through SerialPort, as on Windows and macOS.</param>
    public static IByteLink Open(string path, int baudRate, bool portableOnly = false)
    {
        // The descriptor comes first: SerialPort marks the device exclusive, after which only root could open it again.
        var terminal = OperatingSystem.IsLinux() && !portableOnly ? LinuxTerminal.Open(path) : null;
        var port = new SerialPort(path);
        try
        {
            port.BaudRate = baudRate;

            // Open would otherwise drop both lines for a moment, which resets an Uno or Nano.
            port.DtrEnable = terminal?.HasModemLines == true;
            port.RtsEnable = port.DtrEnable;
            port.Open();
            AssertModemLines(port);
            var link = new SerialLink(port);
            return terminal?.ConfiguredBy(link) ?? (IByteLink)link;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            port.Dispose();
            terminal?.Dispose();
            throw new DeviceException(
                $"{path}: cannot be opened as a serial port at {baudRate} baud "
                    + $"({(error.InnerException ?? error).Message}). "
                    + "Check the name and the cable, and close any program that holds it.",
                error
            );
        }
    }

    public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation)
    {
        try
        {
            port.WriteTimeout = Math.Max(1, (int)deadline.Remaining.TotalMilliseconds);
            port.Write(bytes.ToArray(), 0, bytes.Length);
        }
        catch (Exception error) when (IsPortFailure(error) || error is TimeoutException)
        {
            throw Vanished(port.PortName, error.Message);
        }
    }

    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        var received = new byte[buffer.Length];
        do
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                port.ReadTimeout = Math.Max(1, (int)deadline.NextSlice.TotalMilliseconds);
                var count = deadline.HasPassed && port.BytesToRead == 0 ? 0 : port.Read(received, 0, received.Length);
                received.AsSpan(0, count).CopyTo(buffer);
                return count;
            }
            catch (TimeoutException)
            {
                // Only this slice is over.
            }
            catch (Exception error) when (IsPortFailure(error))
            {
                throw Vanished(port.PortName, error.Message);
            }
        } while (!deadline.HasPassed);
        return 0;
    }

    public void Dispose()
    {
        foreach (var part in (IDisposable[])[stream, port])
        {
            try
            {
                part.Dispose();
            }
            catch (Exception error) when (IsPortFailure(error))
            {
                // A vanished device cannot be closed politely, and needs no closing.
            }
        }
    }

    public static DeviceException Vanished(string path, string cause) =>
        new($"{path}: the port stopped working ({cause}). Check the cable and the power.");

    private static void AssertModemLines(SerialPort port)
    {
        try
        {
            // OpenSourceRIS answers only while RTS is on, and native USB boards only while DTR is.
            port.RtsEnable = true;
            port.DtrEnable = true;
        }
        catch (IOException)
        {
            // A pseudo-terminal has no modem lines. Setting them before Open would make Open itself fail there.
        }
    }

    private static bool IsPortFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidOperationException or ArgumentException;
}
