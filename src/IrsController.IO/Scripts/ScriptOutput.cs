using System.Buffers;

namespace IrsController.IO.Scripts;

/// <summary>Drains one of a script's outputs on a thread of its own, so that printing never blocks it.</summary>
internal static class ScriptOutput
{
    /// <summary>Room for a response of some 400,000 complex values.</summary>
    public const int MaxAnswerBytes = 16 << 20;

    private const int MaxOtherBytes = 4096;

    /// <param name="onLine">Gets each line that is not blank, trimmed, and cut short if it is past its bound.</param>
    public static Thread Drain(Stream output, Action<ReadOnlySpan<byte>> onLine, Action? onEnd = null)
    {
        var thread = new Thread(() =>
        {
            using (output)
            {
                ReadLines(output, onLine);
            }

            onEnd?.Invoke();
        })
        {
            IsBackground = true,
            Name = "script output",
        };
        thread.Start();
        return thread;
    }

    private static void ReadLines(Stream output, Action<ReadOnlySpan<byte>> onLine)
    {
        var block = new byte[16384];
        var line = new ArrayBufferWriter<byte>();
        for (var count = Read(output, block); count > 0; count = Read(output, block))
        {
            ReadOnlySpan<byte> rest = block.AsSpan(0, count);

            // A progress bar ends its lines with a carriage return alone.
            while (rest.IndexOfAny("\r\n"u8) is >= 0 and var end)
            {
                Append(rest[..end]);
                EndLine();
                rest = rest[(end + 1)..];
            }

            Append(rest);
        }

        EndLine();

        void Append(ReadOnlySpan<byte> bytes)
        {
            var mayBeAnswer = TrimStart(line.WrittenCount > 0 ? line.WrittenSpan : bytes).StartsWith((byte)'{');
            var room = (mayBeAnswer ? MaxAnswerBytes : MaxOtherBytes) - line.WrittenCount;
            line.Write(bytes[..Math.Clamp(room, 0, bytes.Length)]);
        }

        void EndLine()
        {
            if (TrimStart(line.WrittenSpan).TrimEnd(" \t"u8) is { IsEmpty: false } text)
            {
                onLine(text);
            }

            line.ResetWrittenCount();
        }
    }

    private static ReadOnlySpan<byte> TrimStart(ReadOnlySpan<byte> line) =>
        (line.StartsWith("\uFEFF"u8) ? line[3..] : line).TrimStart(" \t"u8);

    private static int Read(Stream output, byte[] block)
    {
        try
        {
            return output.Read(block);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return 0;
        }
    }
}
