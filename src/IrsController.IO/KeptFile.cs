using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IrsController.IO;

/// <summary>
/// A file of measurements that people may save over, move or delete while it is written. Its content is also in a copy
/// that has no name, which nobody else can reach. From there a file that is gone or cut short is made whole again. One
/// that holds anything else is left alone, and the content goes on under another name.
/// </summary>
public sealed partial class KeptFile : IDisposable
{
    private const int BlockBytes = 1 << 16;

    /// <summary>More than a person can cause during one write.</summary>
    private const int MostRescues = 5;
    private const FileShare WithEditors = FileShare.ReadWrite | FileShare.Delete;

    /// <summary>An editor empties or renames a file before it writes. One that is still for so long is saved.</summary>
    private static readonly TimeSpan StillTime = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestSave = TimeSpan.FromSeconds(3);

    private readonly string firstPath;
    private readonly Action<string> say;
    private FileStream? copy;
    private long length;

    /// <param name="path">What it holds already is kept too.</param>
    public KeptFile(string path, Action<string> say)
    {
        this.say = say;
        Name = path;
        FullPath = firstPath = Path.GetFullPath(path);
        if (LengthOnDisk() > 0)
        {
            OutputFile.Guard(path, () =>
            {
                using var earlier = new FileStream(path, FileMode.Open, FileAccess.Read, WithEditors);
                Adopt(NewCopy().StartOrDispose(earlier.CopyTo));
            });
        }
    }

    /// <summary>Where the content is now, for messages.</summary>
    public string Name { get; private set; }

    /// <summary>It stays valid when the working folder is removed.</summary>
    public string FullPath { get; private set; }

    public long Length => length;

    /// <summary>The name that was asked for belongs to someone else's content now.</summary>
    public bool IsDisplaced => FullPath != firstPath;

    /// <summary>One write, so a kill tears nothing. What a full disk has cut short is taken back.</summary>
    public void Append(byte[] bytes) =>
        Guard(() =>
        {
            using var file = OpenAtItsEnd();
            copy ??= NewCopy();
            RandomAccess.Write(copy.SafeFileHandle, bytes, length);
            try
            {
                RandomAccess.Write(file, bytes, length);
            }
            catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
            {
                RandomAccess.SetLength(file, length);
                throw;
            }

            length += bytes.Length;
        });

    /// <summary>Gives it another content in one step. A link to it stays a link.</summary>
    public void Rewrite(Action<Stream> write) =>
        Guard(() =>
        {
            Adopt(
                NewCopy()
                    .StartOrDispose(next =>
                    {
                        var buffered = new BufferedStream(next, BlockBytes);
                        write(buffered);
                        buffered.Flush();
                        next.Position = 0;
                        OutputFile.Replace(Destination, $"{Destination()}.tmp", next.CopyTo);
                    })
            );
            KeepNameValid();

            // Writing takes a while, so it is asked before that and again at the last moment.
            string Destination()
            {
                Verify();
                return OutputFile.Target(FullPath);
            }
        });

    /// <summary>Compares every byte, where the other calls notice only another length.</summary>
    public void Verify() =>
        Guard(() =>
        {
            if (BytesInPlace() != length)
            {
                Rescue();
            }
        });

    /// <summary>Puts it on the disk. A network drive may tell only now that it is full.</summary>
    public void Sync()
    {
        if (length > 0)
        {
            Guard(() =>
            {
                using var file = OpenAtItsEnd();
                RandomAccess.FlushToDisk(file);
            });
        }
    }

    /// <summary>Forgets the content, and deletes the file unless it has become someone else's.</summary>
    public void Delete() =>
        Guard(() =>
        {
            if (BytesInPlace() is not null && File.Exists(FullPath))
            {
                FileInUse.Retry(() => File.Delete(FullPath));
            }

            Adopt(null);
        });

    public void Dispose() => copy?.Dispose();

    private static bool IsFileFault(Exception error) => error is IOException or UnauthorizedAccessException;

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(SafeFileHandle file, int command, int flags);

    private void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (IsFileFault(error) || error is ArgumentException)
        {
            throw OutputFile.Unwritable(Name, error);
        }
    }

    private void Adopt(FileStream? next)
    {
        copy?.Dispose();
        copy = next;
        length = next?.Length ?? 0;
    }

    /// <summary>Beside the file, since the temporary folder is often in memory.</summary>
    private FileStream NewCopy()
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(FullPath)!).FullName;
        var name = Path.Combine(folder, $".irsctl-{Guid.NewGuid():N}");
        return new FileStream(name, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, 0).StartOrDispose(_ =>
            File.Delete(name)
        );
    }

    private long LengthOnDisk() => new FileInfo(OutputFile.Target(FullPath)) is { Exists: true } file ? file.Length : 0;

    /// <summary>It is opened for each write, since a handle would follow the old file when an editor renames.</summary>
    private SafeFileHandle Open(FileMode mode)
    {
        if (mode != FileMode.Open)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(FullPath)!);
        }

        var file = FileInUse.Retry(() =>
            File.OpenHandle(FullPath, mode, FileAccess.Write, FileShare.Read | FileShare.Delete)
        );
        if (OperatingSystem.IsLinux())
        {
            // With O_APPEND no write can land inside what an editor saves at that instant. Windows locks it out.
            const int SetFlags = 4;
            const int AppendOnly = 0x400;
            _ = Control(file, SetFlags, AppendOnly);
        }

        return file;
    }

    /// <summary>It is checked after a rescue too, since someone may save just then.</summary>
    private SafeFileHandle OpenAtItsEnd()
    {
        for (var rescues = 0; rescues < MostRescues; rescues++, Rescue())
        {
            try
            {
                var file = Open(length == 0 ? FileMode.OpenOrCreate : FileMode.Open);
                if (RandomAccess.GetLength(file) == length)
                {
                    return file;
                }

                file.Dispose();
            }
            catch (Exception error) when (length > 0 && IsFileFault(error))
            {
                // It is gone, has been made read-only, or is locked by a spreadsheet on Windows.
            }
        }

        throw new IOException("Another program keeps changing it.");
    }

    /// <returns>How much of the content's beginning the file has, or null if it has anything else.</returns>
    private long? BytesInPlace()
    {
        if (!Path.Exists(FullPath))
        {
            return 0;
        }

        try
        {
            using var file = File.OpenHandle(FullPath, FileMode.Open, FileAccess.Read, WithEditors);
            var theirs = new byte[BlockBytes];
            var ours = new byte[BlockBytes];
            var passed = 0L;
            for (int count; (count = RandomAccess.Read(file, theirs, passed)) > 0; passed += count)
            {
                if (passed + count > length || !ReadCopy(ours, passed)[..count].SequenceEqual(theirs.AsSpan(0, count)))
                {
                    return null;
                }
            }

            return passed;
        }
        catch (Exception error) when (IsFileFault(error))
        {
            return error is FileNotFoundException ? 0 : null;
        }
    }

    private Span<byte> ReadCopy(byte[] block, long from)
    {
        var wanted = block.AsSpan(0, (int)Math.Min(block.Length, length - from));
        copy!.Position = from;
        copy.ReadExactly(wanted);
        return wanted;
    }

    private void Rescue()
    {
        var patience = new Deadline(LongestSave);
        for (var seen = -1L; seen != LengthOnDisk() && !patience.HasPassed; Thread.Sleep(StillTime))
        {
            seen = LengthOnDisk();
        }

        var before = Name;
        if (BytesInPlace() is { } inPlace && TryFill(FileMode.OpenOrCreate, inPlace))
        {
            KeepNameValid();
            say($"{before} was deleted, moved or cut short while it was being written. {Name} has all of it again.");
            return;
        }

        foreach (var beside in new[] { firstPath, Path.Combine(Path.GetTempPath(), Path.GetFileName(firstPath)) })
        {
            FullPath = OutputFile.FreeName(beside, "rescued");
            if (TryFill(FileMode.CreateNew, 0))
            {
                Name = FullPath;
                say(
                    $"{before} was changed by another program while it was being written, and is left as it is. "
                        + $"All that belongs in it, earlier and from now on, is in {Name}."
                );
                return;
            }
        }

        throw new IOException("Another program has changed it, and there is no room for a copy.");
    }

    /// <summary>A relative name may have gone with its folder.</summary>
    private void KeepNameValid()
    {
        if (!File.Exists(Name) || Path.GetFullPath(Name) != FullPath)
        {
            Name = FullPath;
        }
    }

    private bool TryFill(FileMode mode, long from)
    {
        try
        {
            using var file = Open(mode);
            var block = new byte[BlockBytes];
            for (var at = from; at < length && RandomAccess.GetLength(file) == at; at += BlockBytes)
            {
                RandomAccess.Write(file, ReadCopy(block, at), at);
            }

            RandomAccess.FlushToDisk(file);
            return RandomAccess.GetLength(file) == length;
        }
        catch (Exception error) when (IsFileFault(error))
        {
            return false;
        }
    }
}
