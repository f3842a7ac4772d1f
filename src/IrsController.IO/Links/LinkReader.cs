using System.Text;

namespace IrsController.IO.Links;

/// <summary>Cuts what a link delivers into frames that end in a delimiter, within a bounded buffer.</summary>
public sealed class LinkReader(IByteLink link, int maxFrameBytes)
{
    private byte[] buffer = new byte[Math.Min(maxFrameBytes + 1, 8192)];
    private int start;
    private int end;

    /// <summary>
    /// Frames that outgrew the buffer. What was read of them is dropped, and their tail arrives as a frame of its own.
    /// </summary>
    public long Overruns { get; private set; }

    public bool HoldsPartOfAFrame => end > start;

    /// <summary>The next frame without its delimiter, or null at the deadline.</summary>
    public byte[]? ReadUntil(byte delimiter, Deadline deadline, CancellationToken cancellation)
    {
        for (var searched = 0; ; )
        {
            var found = buffer.AsSpan(start + searched, end - start - searched).IndexOf(delimiter);
            if (found >= 0)
            {
                var frame = buffer[start..(start + searched + found)];
                start += frame.Length + 1;
                return frame;
            }

            if (end - start > maxFrameBytes)
            {
                start = end;
                Overruns = Overruns + 1;
                if (deadline.HasPassed)
                {
                    return null;
                }
            }

            searched = end - start;
            if (!Fill(deadline, cancellation))
            {
                return null;
            }
        }
    }

    /// <summary>The next line without its LF, or null at the deadline.</summary>
    public string? ReadLine(Deadline deadline, CancellationToken cancellation) =>
        ReadUntil((byte)'\n', deadline, cancellation) is { } line ? Encoding.Latin1.GetString(line) : null;

    /// <summary>Exactly this many bytes, at most a frame's worth, or null at the deadline.</summary>
    public byte[]? ReadBytes(int count, Deadline deadline, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, maxFrameBytes);
        while (end - start < count)
        {
            if (!Fill(deadline, cancellation))
            {
                return null;
            }
        }

        start += count;
        return buffer[(start - count)..start];
    }

    /// <summary>
    /// Drops what has arrived, and goes on until the link has been quiet for a while. False if it never was.
    /// </summary>
    public bool Drain(TimeSpan quiet, Deadline deadline, CancellationToken cancellation)
    {
        start = 0;
        end = 0;
        while (link.Read(buffer, new Deadline(quiet), cancellation) > 0)
        {
            if (deadline.HasPassed)
            {
                return false;
            }
        }

        return true;
    }

    private bool Fill(Deadline deadline, CancellationToken cancellation)
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        end -= start;
        start = 0;
        if (end == buffer.Length)
        {
            Array.Resize(ref buffer, Math.Min(2 * buffer.Length, maxFrameBytes + 1));
        }

        var count = link.Read(buffer.AsSpan(end), deadline, cancellation);
        end += count;
        return count > 0;
    }
}
