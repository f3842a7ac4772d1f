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

    public static void WriteOutput(byte[] bytes) => Write(1, Console.OpenStandardOutput, bytes);

    public static void WriteError(byte[] bytes) => Write(2, Console.OpenStandardError, bytes);

    private static void Write(int descriptor, Func<Stream> portable, ReadOnlySpan<byte> bytes)
    {
        if (OperatingSystem.IsWindows())
        {
            using var stream = portable();
            stream.Write(bytes);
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

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint SystemWrite(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
