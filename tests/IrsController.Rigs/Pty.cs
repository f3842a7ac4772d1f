using System.Runtime.InteropServices;

namespace IrsController.Rigs;

/// <summary>
/// The device's end of a pseudo-terminal, under a name that stays the same when it is made anew, like
/// /dev/serial/by-id.
/// </summary>
public sealed partial class Pty : IDisposable
{
    private const int ReadWrite = 0x2,
        NoControllingTerminal = 0x100,
        NonBlocking = 0x800,
        CloseOnExec = 0x80000;

    private readonly int master;
    private readonly int slave;
    private readonly string link;

    public Pty(string link)
    {
        Rig.RequireLinux();
        this.link = link;
        master = Open("/dev/ptmx", ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        var name = new byte[128];
        var settings = new byte[256];
        Check(unlockpt(master));
        Check(ptsname_r(master, name, name.Length));
        var device = System.Text.Encoding.ASCII.GetString(name).TrimEnd('\0');

        // Held open, so that the master sees no hang-up between the program's connections.
        slave = Open(device, ReadWrite | NoControllingTerminal | CloseOnExec);
        Check(tcgetattr(slave, settings));
        cfmakeraw(settings);
        Check(tcsetattr(slave, 0, settings));
        File.CreateSymbolicLink(link, device);
    }

    /// <summary>HUPCL, the default of a real port: DTR falls on closing, so the next opening resets an Uno.</summary>
    public bool DropsDtrOnClosing
    {
        get
        {
            const int ControlFlagsAt = 8;
            const int HangUpOnClose = 0x400;
            var settings = new byte[256];
            Check(tcgetattr(slave, settings));
            return (BitConverter.ToInt32(settings, ControlFlagsAt) & HangUpOnClose) != 0;
        }
    }

    /// <summary>What has arrived within the time; often nothing.</summary>
    public byte[] Read(int timeoutMs)
    {
        const int Readable = 1;
        var buffer = new byte[4096];
        return poll([master, Readable], 1, timeoutMs) > 0 && read(master, buffer, buffer.Length) is > 0 and var count
            ? buffer[..(int)count]
            : [];
    }

    /// <summary>Like a UART, it drops what nobody reads.</summary>
    public void Write(byte[] bytes) => _ = write(master, bytes, bytes.Length);

    public void Dispose()
    {
        File.Delete(link);
        Check(close(master) | close(slave));
    }

    private static void Check(int result)
    {
        if (result != 0)
        {
            throw new IOException("A pseudo-terminal could not be set up.");
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc")]
    private static partial int unlockpt(int descriptor);

    [LibraryImport("libc")]
    private static partial int ptsname_r(int descriptor, Span<byte> name, nint length);

    [LibraryImport("libc")]
    private static partial int tcgetattr(int descriptor, Span<byte> settings);

    [LibraryImport("libc")]
    private static partial void cfmakeraw(Span<byte> settings);

    [LibraryImport("libc")]
    private static partial int tcsetattr(int descriptor, int when, Span<byte> settings);

    [LibraryImport("libc")]
    private static partial int poll(Span<int> request, nuint count, int timeoutMs);

    [LibraryImport("libc")]
    private static partial nint read(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc")]
    private static partial nint write(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc")]
    private static partial int close(int descriptor);
}
