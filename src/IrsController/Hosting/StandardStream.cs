using System.Runtime.InteropServices;

namespace IrsController.Hosting;

/// <summary>The reader of a pipe has gone.</summary>
internal sealed class ClosedPipeException() : IOException("The pipe is closed.");

/// <summary>
/// Writes to standard output or error directly. The console's own streams share one lock, so a stuck one would stop
/// the other, and they hide a closed pipe, so "irsctl run | head" would never end.
/// </summary>
internal static partial class StandardStream
{
    private const int Interrupted = 4;
    private const int BrokenPipe = 32;
    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35;

    public static void WriteOutput(byte[] bytes) => Write(1, bytes);

    public static void WriteError(byte[] bytes) => Write(2, bytes);

    private static void Write(int descriptor, ReadOnlySpan<byte> bytes)
    {
        if (OperatingSystem.IsWindows())
        {
            WriteOnWindows(descriptor, bytes);
            return;
        }

        while (!bytes.IsEmpty)
        {
            var written = (int)SystemWrite(descriptor, bytes, bytes.Length);
            var error = written < 0 ? Marshal.GetLastPInvokeError() : 0;
            if (error == WouldBlock)
            {
                Thread.Sleep(10);
            }
            else if (error is not (0 or Interrupted))
            {
                throw error == BrokenPipe
                    ? new ClosedPipeException()
                    : new IOException(Marshal.GetPInvokeErrorMessage(error));
            }

            bytes = bytes[Math.Max(0, written)..];
        }
    }

    private static void WriteOnWindows(int descriptor, ReadOnlySpan<byte> bytes)
    {
        const int StandardInput = -10;
        const int PipeEnded = 109;
        const int PipeClosing = 232;
        const int PipeNotConnected = 233;

        // The call returns once all is written.
        if (WriteFile(GetStdHandle(StandardInput - descriptor), bytes, bytes.Length, out _, overlapped: 0) == 0)
        {
            var error = Marshal.GetLastPInvokeError();
            throw error is PipeEnded or PipeClosing or PipeNotConnected
                ? new ClosedPipeException()
                : new IOException(Marshal.GetPInvokeErrorMessage(error));
        }
    }

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial int WriteFile(
        nint file,
        ReadOnlySpan<byte> bytes,
        int count,
        out int written,
        nint overlapped
    );

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint SystemWrite(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
