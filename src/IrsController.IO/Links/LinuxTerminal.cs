using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IrsController.IO.Links;

/// <summary>
/// Reads and writes a serial device through its own descriptor. SerialPort polls, which costs 2 ms a round trip and 2%
/// of a core.
/// </summary>
internal sealed partial class LinuxTerminal(SafeFileHandle handle, string path) : IByteLink
{
    private const int ReadWrite = 0x2,
        NoControllingTerminal = 0x100,
        NonBlocking = 0x800,
        CloseOnExec = 0x80000;
    private const int LockExclusiveNow = 0x2 | 0x4;
    private const short Readable = 0x1,
        Writable = 0x4;
    private const int NotPermitted = 1,
        NoSuchFile = 2,
        Interrupted = 4,
        TryAgain = 11,
        AccessDenied = 13,
        Busy = 16;
    private const int FlushOutput = 1;

    // asm-generic/ioctls.h and termbits.h.
    private const uint GetSettings = 0x5401,
        SetSettings = 0x5402,
        GetModemLines = 0x5415;
    private const int SettingsBytes = 36,
        ControlFlagsAt = 8,
        HangUpOnClose = 0x400;

    private IDisposable? lineSettings;
    private bool hasAnswered;

    /// <summary>False for a pseudo-terminal.</summary>
    public bool HasModemLines => DeviceControl.Try(handle, GetModemLines, stackalloc byte[sizeof(int)]);

    public static LinuxTerminal Open(string path)
    {
        var descriptor = OpenFile(path, ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw Marshal.GetLastPInvokeError() switch
            {
                NoSuchFile => new DeviceException(
                    $"{path}: no such device. Plug it in, or correct the name; 'irsctl doctor' lists the ports."
                ),
                AccessDenied => new DeviceException(
                    $"{path}: permission denied. "
                        + $"Run 'sudo usermod -aG dialout {Environment.UserName}', then log in again."
                ),
                NotPermitted => new DeviceException(
                    $"{path}: the service may not use this kind of device. "
                        + "If its module was loaded after the start, run 'sudo systemctl restart irsctl'. "
                        + "Otherwise add a DeviceAllow line with 'systemctl edit irsctl'."
                ),
                Busy => HeldElsewhere(path),
                var code => new DeviceException(
                    $"{path}: cannot be opened ({Marshal.GetPInvokeErrorMessage(code)}). Check the name and the cable."
                ),
            };
        }

        var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        if (Lock(handle, LockExclusiveNow) < 0 && Marshal.GetLastPInvokeError() == TryAgain)
        {
            handle.Dispose();
            throw HeldElsewhere(path);
        }

        return new LinuxTerminal(handle, path);
    }

    /// <summary>Takes over the port that set the line up, which has to stay open as long as this does.</summary>
    public LinuxTerminal ConfiguredBy(IDisposable port)
    {
        lineSettings = port;

        // Raising DTR resets an Uno or Nano. If it stays up after this program ends, the next opening is no reset.
        DropDtrOnClosing(false);
        return this;
    }

    public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation)
    {
        while (!bytes.IsEmpty)
        {
            if (!WaitFor(Writable, deadline, cancellation))
            {
                throw SerialLink.Vanished(path, "it takes no more data");
            }

            bytes = bytes[Transferred(WriteFile(handle, bytes, bytes.Length))..];
        }
    }

    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        while (WaitFor(Readable, deadline, cancellation))
        {
            var count = Transferred(ReadFile(handle, buffer, buffer.Length));
            hasAnswered |= count > 0;
            if (count > 0 || deadline.HasPassed)
            {
                return count;
            }
        }

        return 0;
    }

    public void Dispose()
    {
        if (!handle.IsClosed)
        {
            // Closing waits up to 30 s for unsent bytes, which a dead board never takes.
            _ = Flush(handle, FlushOutput);
            if (lineSettings is not null && !hasAnswered)
            {
                // A board that hangs is better reset.
                DropDtrOnClosing(true);
            }

            lineSettings?.Dispose();
            handle.Dispose();
        }
    }

    private static DeviceException HeldElsewhere(string path) =>
        new(
            $"{path}: another program holds the port. Close it ('fuser -v {path}' names it), or stop the other irsctl."
        );

    private void DropDtrOnClosing(bool drop)
    {
        Span<byte> settings = stackalloc byte[SettingsBytes];
        if (DeviceControl.Try(handle, GetSettings, settings))
        {
            ref var flags = ref MemoryMarshal.AsRef<int>(settings[ControlFlagsAt..]);
            flags = drop ? flags | HangUpOnClose : flags & ~HangUpOnClose;
            _ = DeviceControl.Try(handle, SetSettings, settings);
        }
    }

    private bool WaitFor(short events, Deadline deadline, CancellationToken cancellation)
    {
        var request = new PollRequest { Descriptor = (int)handle.DangerousGetHandle(), Events = events };
        return deadline.WaitInSlices(slice => Poll(ref request, 1, (int)slice.TotalMilliseconds) > 0, cancellation)
            && (request.Returned == events ? true : throw SerialLink.Vanished(path, "it was unplugged"));
    }

    private int Transferred(nint result) =>
        result >= 0 ? (int)result
        : Marshal.GetLastPInvokeError() is TryAgain or Interrupted ? 0
        : throw SerialLink.Vanished(path, Marshal.GetLastPInvokeErrorMessage());

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenFile(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Lock(SafeFileHandle handle, int operation);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int timeoutMs);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint ReadFile(SafeFileHandle handle, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteFile(SafeFileHandle handle, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport("libc", EntryPoint = "tcflush")]
    private static partial int Flush(SafeFileHandle handle, int queue);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short Returned;
    }
}
