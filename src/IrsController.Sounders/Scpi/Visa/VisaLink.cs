using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Sounders.Scpi.Visa;

/// <summary>
/// One VISA session as a byte link. It reads only when asked to, and then once for all the time that is left, since an
/// instrument counts a read with nothing to say as an error (IEEE 488.2, "Query UNTERMINATED").
/// </summary>
internal sealed class VisaLink(VisaBridge bridge) : IByteLink
{
    /// <summary>Over USB, pyvisa-py up to 0.7.2 returns a whole message, however little was asked for.</summary>
    private ReadOnlyMemory<byte> unread;

    /// <summary>Each line is a message of its own.</summary>
    public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation)
    {
        while (!bytes.IsEmpty)
        {
            var length = bytes.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : bytes.Length;
            _ = bridge.Ask(
                new
                {
                    Do = "write",
                    Data = bytes[..length].ToArray(),
                    TimeoutMs = Ms(deadline),
                },
                cancellation
            ) ?? throw bridge.Failure("it takes no more commands");
            bytes = bytes[length..];
        }
    }

    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        // The end of a message can come by itself, after a read that took exactly its last byte.
        while (unread.IsEmpty && !deadline.HasPassed)
        {
            if (bridge.Ask(new { Do = "read", TimeoutMs = Ms(deadline) }, cancellation) is not { } answer)
            {
                break;
            }

            unread = answer["data"]?.GetBytesFromBase64();
        }

        var count = Math.Min(unread.Length, buffer.Length);
        unread.Span[..count].CopyTo(buffer);
        unread = unread[count..];
        return count;
    }

    public void Dispose()
    {
        try
        {
            if (bridge.IsRunning)
            {
                bridge.Ask(new { Do = "close" }, CancellationToken.None);
            }
        }
        catch (DeviceException)
        {
            // The next session begins in a new process, and reports the fault if it lasts.
            bridge.Dispose();
        }
    }

    /// <summary>VISA takes 0 to mean that nothing may be waited for.</summary>
    private static int Ms(Deadline deadline) => Math.Max(1, (int)Math.Ceiling(deadline.Remaining.TotalMilliseconds));
}
