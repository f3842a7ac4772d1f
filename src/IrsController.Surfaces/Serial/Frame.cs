using System.Buffers.Binary;
using System.IO.Hashing;

namespace IrsController.Surfaces.Serial;

internal enum MessageType : byte
{
    Hello = 0x01,
    Write = 0x02,
    Commit = 0x03,
    Read = 0x04,
    Status = 0x05,

    /// <summary>Set in a reply, beside the type of its request.</summary>
    Reply = 0x80,
    Error = 0xFF,
}

internal enum BoardError : byte
{
    UnknownType = 1,
    BadLength = 2,
    NoSession = 3,
    StaleSequence = 4,
    BadOffset = 5,
    Incomplete = 6,
}

/// <summary>
/// One message of the protocol in firmware-protocol/README.md: type, sequence, body and CRC-32, in COBS between zero
/// bytes.
/// </summary>
internal sealed record Frame(MessageType Type, ushort Sequence, byte[] Body)
{
    public const byte Delimiter = 0;

    /// <summary>Small enough that COBS never needs a second block.</summary>
    public const int MaxBodyBytes = 246;
    public const int MaxWireBytes = MaxBodyBytes + OverheadBytes;
    public const int OverheadBytes = HeaderBytes + CrcBytes + 3;
    private const int HeaderBytes = 3;
    private const int CrcBytes = 4;

    public byte[] Encode()
    {
        byte[] wire = [Delimiter, 0, (byte)Type, (byte)Sequence, (byte)(Sequence >> 8), .. Body, 0, 0, 0, 0, Delimiter];
        BinaryPrimitives.WriteUInt32LittleEndian(
            wire.AsSpan(^(CrcBytes + 1)),
            Crc32.HashToUInt32(wire.AsSpan(2..^(CrcBytes + 1)))
        );

        // COBS: each zero, and the byte before the message, becomes the distance to the next zero.
        for (int i = wire.Length - 2, nextZero = wire.Length - 1; i > 0; i--)
        {
            if (wire[i] == 0)
            {
                wire[i] = (byte)(nextZero - i);
                nextZero = i;
            }
        }

        return wire;
    }

    /// <param name="stuffed">The bytes between two delimiters.</param>
    /// <returns>Null if they are damaged.</returns>
    public static Frame? Decode(ReadOnlySpan<byte> stuffed)
    {
        if (
            stuffed.Length < 1 + HeaderBytes + CrcBytes
            || stuffed.Length > MaxWireBytes - 2
            || stuffed.Contains(Delimiter)
        )
        {
            return null;
        }

        var bytes = stuffed.ToArray();
        var position = 0;
        for (; position < bytes.Length; position += stuffed[position])
        {
            bytes[position] = 0;
        }

        return
            position == bytes.Length
            && Crc32.HashToUInt32(bytes.AsSpan(1..^CrcBytes))
                == BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^CrcBytes))
            ? new Frame(
                (MessageType)bytes[1],
                BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(2)),
                bytes[(1 + HeaderBytes)..^CrcBytes]
            )
            : null;
    }
}
