using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace IrsController.Sounders.Files;

/// <param name="Writes">Counts in-place writes, so a reader can tell that one overlapped its reading.</param>
/// <param name="Finishes">Counts the times the file was closed after writing, or renamed into place.</param>
internal readonly record struct WriterState(bool IsOpen, long Writes, long Finishes);

/// <summary>
/// Tells whether a program is still writing a file, through Linux's inotify. A MAT file cut between two variables is a
/// valid file, so parsing cannot tell; and FileSystemWatcher does not report closing.
/// </summary>
internal sealed partial class WriterWatch(SafeFileHandle handle) : IDisposable
{
    private const uint Modified = 0x2,
        ClosedAfterWriting = 0x8,
        MovedOut = 0x40,
        MovedIn = 0x80,
        Deleted = 0x200,
        Overflowed = 0x4000;
    private const int NonBlocking = 0x800,
        CloseOnExec = 0x80000,
        EventBytes = 16,
        MaxNames = 100_000;

    private readonly Dictionary<string, WriterState> states = [];
    private readonly byte[] events = new byte[16_384];

    /// <summary>Null on other systems, or where the folder cannot be watched.</summary>
    public static WriterWatch? TryStart(string folder)
    {
        if (!OperatingSystem.IsLinux() || Start(NonBlocking | CloseOnExec) is not (>= 0 and var descriptor))
        {
            return null;
        }

        var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        if (AddWatch(handle, folder, Modified | ClosedAfterWriting | MovedOut | MovedIn | Deleted) < 0)
        {
            handle.Dispose();
            return null;
        }

        return new WriterWatch(handle);
    }

    /// <summary>The default where nothing has been seen of the file.</summary>
    public WriterState Of(string name)
    {
        for (nint count; (count = Read(handle, events, events.Length)) > 0; )
        {
            for (var offset = 0; offset < count; )
            {
                var mask = BitConverter.ToUInt32(events, offset + 4);
                var length = BitConverter.ToInt32(events, offset + 12);
                Note(Encoding.UTF8.GetString(events, offset + EventBytes, length).TrimEnd('\0'), mask);
                offset += EventBytes + length;
            }
        }

        return states.GetValueOrDefault(name);
    }

    public void Dispose() => handle.Dispose();

    private void Note(string name, uint mask)
    {
        var state = states.GetValueOrDefault(name);
        if ((mask & Overflowed) != 0 || states.Count > MaxNames)
        {
            states.Clear();
        }
        else if ((mask & (MovedOut | Deleted)) != 0)
        {
            states.Remove(name);
        }
        else
        {
            states[name] =
                (mask & Modified) != 0
                    ? new(IsOpen: true, state.Writes + 1, state.Finishes)
                    : new(IsOpen: false, state.Writes, state.Finishes + 1);
        }
    }

    [LibraryImport("libc", EntryPoint = "inotify_init1")]
    private static partial int Start(int flags);

    [LibraryImport("libc", EntryPoint = "inotify_add_watch", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddWatch(SafeFileHandle handle, string path, uint mask);

    [LibraryImport("libc", EntryPoint = "read")]
    private static partial nint Read(SafeFileHandle handle, Span<byte> buffer, nint count);
}
