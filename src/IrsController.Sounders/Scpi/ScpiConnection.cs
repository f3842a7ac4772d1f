using System.Buffers.Binary;
using System.Text;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Sounders.Scpi;

/// <summary>SCPI over a byte link. After any failure it must be closed, or a late reply would answer the next query.</summary>
internal sealed class ScpiConnection(IByteLink link) : IDisposable
{
    private const int MaxReplyBytes = 1 << 20;
    private readonly LinkReader reader = new(link, MaxReplyBytes);

    public void Send(string command, Deadline deadline, CancellationToken cancellation) =>
        link.Write(Encoding.ASCII.GetBytes(command + "\n"), deadline, cancellation);

    public string Query(string query, Deadline deadline, CancellationToken cancellation)
    {
        Send(query, deadline, cancellation);

        // Older LibreVNA programs answer each command with an empty line.
        string? line;
        do
        {
            line = reader.ReadLine(deadline, cancellation)?.Trim();
        } while (line is "" && !deadline.HasPassed);
        return reader.Overruns > 0
                ? throw new InvalidDataException($"the reply to {query} is longer than {MaxReplyBytes} bytes")
            : string.IsNullOrEmpty(line) ? throw new TimeoutException(query)
            : line;
    }

    /// <summary>A definite-length block of little-endian doubles. Its data can hold LF, so it is read by count.</summary>
    public double[] QueryBlock(string query, Deadline deadline, CancellationToken cancellation)
    {
        Send(query, deadline, cancellation);
        if (
            Take(2) is not [(byte)'#', >= (byte)'1' and <= (byte)'9' and var digits]
            || !uint.TryParse(Take(digits - '0'), out var length)
            || length % 16 != 0
        )
        {
            throw new InvalidDataException($"the reply to {query} is not a block of complex doubles");
        }

        if (length > 16 * Limits.MaxSubcarriers)
        {
            throw new InvalidDataException(
                $"the sweep has {length / 16} points, and the limit is {Limits.MaxSubcarriers}"
            );
        }

        var values = Take((int)length)
            .Chunk(8)
            .Select(bytes => BinaryPrimitives.ReadDoubleLittleEndian(bytes))
            .ToArray();
        return (reader.ReadLine(deadline, cancellation) ?? throw new TimeoutException(query)) is "" or "\r"
            ? values
            : throw new InvalidDataException($"the reply to {query} is longer than its header says");

        byte[] Take(int count) => reader.ReadBytes(count, deadline, cancellation) ?? throw new TimeoutException(query);
    }

    public void Dispose() => link.Dispose();
}
