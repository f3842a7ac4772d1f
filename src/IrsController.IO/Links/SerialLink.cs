using System.IO.Ports;
using System.Runtime.InteropServices;

namespace IrsController.IO.Links;

/// <summary>
/// A serial port at 8N1, with RTS and DTR asserted. On Linux, <see cref="LinuxTerminal"/> moves the bytes.
/// </summary>
public sealed partial class SerialLink(SerialPort port) : IByteLink
{
    private const int PollMs = 1;

    /// <summary>Ample for handing over bytes that have arrived, even on a busy machine.</summary>
    private const int ArrivedBytesTimeoutMs = 2000;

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
            port.ReadTimeout = ArrivedBytesTimeoutMs;

            // Open would otherwise drop both lines for a moment, which resets an Uno or Nano.
            port.DtrEnable = terminal?.HasModemLines == true;
            port.RtsEnable = port.DtrEnable;
            port.Open();
            AssertModemLines(port);
            if (OperatingSystem.IsWindows())
            {
                // Otherwise each poll would sleep for 16 ms. It lasts until the program ends.
                _ = SetTimerResolution(PollMs);
            }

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

    /// <summary>Reads only bytes that are there already, since a driver may ignore the time-out of a read.</summary>
    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        try
        {
            if (!deadline.WaitInSlices(_ => HasBytesSoon(deadline), cancellation))
            {
                return 0;
            }

            var received = new byte[Math.Clamp(port.BytesToRead, 0, buffer.Length)];
            var count = port.Read(received, 0, received.Length);
            received.AsSpan(0, count).CopyTo(buffer);
            return count;
        }
        catch (Exception error) when (IsPortFailure(error) || error is TimeoutException)
        {
            throw Vanished(port.PortName, error.Message);
        }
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

    private bool HasBytesSoon(Deadline deadline)
    {
        if (port.BytesToRead == 0 && !deadline.HasPassed)
        {
            Thread.Sleep(PollMs);
        }

        var count = port.BytesToRead;
        return count >= 0 ? count > 0 : throw new IOException("the device is gone");
    }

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

    [LibraryImport("winmm", EntryPoint = "timeBeginPeriod")]
    private static partial uint SetTimerResolution(uint milliseconds);
}
