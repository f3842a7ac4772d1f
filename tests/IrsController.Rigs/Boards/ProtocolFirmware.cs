using System.Text;

namespace IrsController.Rigs.Boards;

/// <summary>
/// A board of firmware-protocol/README.md. The test vectors hold it to the same behaviour as the C code.
/// </summary>
public sealed class ProtocolFirmware(
    int elements,
    int phaseBits,
    int columns = 0,
    int chunkBytes = 64,
    string identity = "emulated board"
) : Firmware(elements, phaseBits)
{
    private readonly List<byte> received = [];
    private List<byte> staged = [];
    private (int Sequence, byte Result)? last;

    public override string Driver => "Serial";

    private int PatternBytes => (Elements * PhaseBits + 7) / 8;

    public override byte[] Boot()
    {
        last = null;
        staged = [];
        received.Clear();
        Latch(new byte[Elements]);
        return [];
    }

    public override byte[] Receive(byte[] bytes)
    {
        var reply = new List<byte>();
        foreach (var value in bytes)
        {
            if (value != 0)
            {
                received.Add(value);
                continue;
            }

            if (
                received.Count <= chunkBytes + 10
                && Unstuff(received) is [< 0x80 and var type, var low, var high, .. var body, _, _, _, _] message
                && Crc(message[..^4]).SequenceEqual(message.AsSpan(^4))
            )
            {
                var (error, answer) = Execute(type, low + 256 * high, body);
                byte[] content = error == 0 ? [(byte)(type + 0x80), low, high, .. answer] : [0xFF, low, high, error];
                reply.AddRange([0, .. Stuff([.. content, .. Crc(content)]), 0]);
            }

            received.Clear();
        }

        return [.. reply];
    }

    private static byte[] Crc(byte[] bytes) =>
        BitConverter.GetBytes(
            ~bytes.Aggregate(uint.MaxValue, (crc, value) =>
                Enumerable
                    .Range(0, 8)
                    .Aggregate(crc ^ value, (rest, _) => rest % 2 == 1 ? rest / 2 ^ 0xEDB88320 : rest / 2)
            )
        );

    private static IEnumerable<byte> Stuff(byte[] message) =>
        Encoding
            .Latin1.GetString(message)
            .Split('\0')
            .SelectMany(run => Encoding.Latin1.GetBytes($"{(char)(run.Length + 1)}{run}"));

    private static byte[] Unstuff(List<byte> stuffed)
    {
        var message = new List<byte>();
        for (var at = 0; at < stuffed.Count; at += stuffed[at])
        {
            if (at + stuffed[at] > stuffed.Count)
            {
                return [];
            }

            message.AddRange([.. stuffed.GetRange(at + 1, stuffed[at] - 1), 0]);
        }

        return [.. message.SkipLast(1)];
    }

    private (byte Error, byte[] Answer) Execute(byte type, int sequence, byte[] body)
    {
        var ahead = (sequence - last?.Sequence) & 0xFFFF;
        var isWrite = type is 2 or 3;
        if (type != 1 && (last is null || ahead >= 0x8000 || (isWrite && ahead == 0)))
        {
            return (
                last is null ? (byte)3
                : ahead == 0 ? last.Value.Result
                : (byte)4,
                []
            );
        }

        var held = HeldBits()
            .PadRight(8 * PatternBytes, '0')
            .Chunk(8)
            .Select(bits => Convert.ToByte(new string(bits), 2))
            .ToArray();
        var offset = body.Length < 2 ? 0 : body[0] + 256 * body[1];
        staged = type == 1 ? [] : staged;
        (byte Error, byte[] Answer) outcome = type switch
        {
            1 => (
                0,
                [
                    1,
                    .. BitConverter.GetBytes(Elements),
                    (byte)PhaseBits,
                    .. BitConverter.GetBytes((ushort)columns),
                    (byte)chunkBytes,
                    .. Encoding.UTF8.GetBytes(identity),
                ]
            ),
            2 or 3 => (body.Length < 2 ? (byte)2 : Stage(offset, body[2..], commit: type == 3), []),
            4 when body.Length != 3 || body[2] > chunkBytes => (2, []),
            4 when offset + body[2] > held.Length => (5, []),
            4 => (0, held[offset..(offset + body[2])]),
            5 => (0, Crc(held)),
            _ => (1, []),
        };
        last = (sequence, isWrite ? outcome.Error : (byte)4);
        return outcome;
    }

    private byte Stage(int offset, byte[] chunk, bool commit)
    {
        List<byte> whole = offset == 0 ? [.. chunk] : [.. staged, .. chunk];
        var error =
            whole.Count != offset + chunk.Length || whole.Count > PatternBytes ? 5
            : commit && whole.Count < PatternBytes ? 6
            : 0;
        staged = error == 0 && !commit ? whole : [];
        if (error == 0 && commit)
        {
            LatchBits(string.Concat(whole.Select(value => Convert.ToString(value, 2).PadLeft(8, '0'))));
        }

        return (byte)error;
    }
}
