using System.Buffers.Binary;
using System.Numerics;

namespace IrsController.Sounders.ZeroMq;

/// <summary>One message of a GNU Radio ZeroMQ stream sink: an optional tag header, then whole vectors.</summary>
/// <param name="FirstItem">The stream's count of vectors before this message; null without tags.</param>
internal readonly record struct GnuRadioMessage(ulong? FirstItem, int Vectors, ReadOnlyMemory<byte> Samples)
{
    public const int SampleBytes = 8;
    private const int MaxTagDepth = 64;

    /// <summary>
    /// By the element type of a uniform vector: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32, c64.
    /// </summary>
    private static readonly int[] UniformElementBytes = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];

    public int Floats => Samples.Length / sizeof(float);

    /// <exception cref="InvalidDataException">It is damaged, or of another layout.</exception>
    public static GnuRadioMessage Parse(byte[] message, bool tagged, int vectorBytes, string section)
    {
        ReadOnlySpan<byte> rest = message;
        ulong? firstItem = null;
        if (tagged)
        {
            if (Take(ref rest, 3) is not [0xF0, 0x5F, 1])
            {
                throw new InvalidDataException($"had no tag header, though {section}:ZeroMq:Tags is on");
            }

            firstItem = BinaryPrimitives.ReadUInt64LittleEndian(Take(ref rest, 8));
            for (var tags = BinaryPrimitives.ReadUInt64LittleEndian(Take(ref rest, 8)); tags > 0; tags--)
            {
                // The header has no length, so each tag's offset, key, value and source have to be walked.
                Take(ref rest, 8);
                SkipValues(ref rest, 3, 0);
            }
        }
        else if (rest is [0xF0, 0x5F, 1, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, 0, 0, 0, ..])
        {
            // The marker, and after the item's index a small count of tags.
            throw new InvalidDataException($"began with a tag header, though {section}:ZeroMq:Tags is off");
        }

        if (rest.Length > 0 && rest.Length % vectorBytes == 0)
        {
            return new(firstItem, rest.Length / vectorBytes, message.AsMemory(message.Length - rest.Length));
        }

        throw new InvalidDataException(
            rest is [0x07, 0x06 or 0x07 or 0x09, ..] or [0x0A, 0x08 or 0x0A, 0, ..]
                ? "had the header of a ZMQ Message Sink, which is not read (use a stream sink)"
                : $"had {rest.Length} bytes, which are not whole vectors of {vectorBytes} bytes (check the sink's "
                    + $"vector length, {section}:ZeroMq:Items and {section}:ZeroMq:Tags)"
        );
    }

    public float Float(int index) => BinaryPrimitives.ReadSingleLittleEndian(Samples.Span[(index * sizeof(float))..]);

    /// <summary>One vector of complex samples.</summary>
    public Complex[] Vector(int index)
    {
        var values = new Complex[Samples.Length / Vectors / SampleBytes];
        var first = 2 * index * values.Length;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = new(Float(first + 2 * i), Float(first + 2 * i + 1));
        }

        return values;
    }

    /// <summary>Steps over serialised PMTs, whose numbers are big-endian, unlike the header's.</summary>
    private static void SkipValues(ref ReadOnlySpan<byte> rest, long count, int depth)
    {
        if (depth > MaxTagDepth)
        {
            throw new InvalidDataException("had a tag that is nested too deeply");
        }

        for (; count > 0; count--)
        {
            switch (Take(ref rest, 1)[0])
            {
                case 0x00 or 0x01 or 0x06: // true, false, nil
                    break;
                case 0x02: // symbol
                    Take(ref rest, BinaryPrimitives.ReadUInt16BigEndian(Take(ref rest, 2)));
                    break;
                case 0x03: // int32
                    Take(ref rest, 4);
                    break;
                case 0x04 or 0x0B or 0x0D: // double, uint64, int64
                    Take(ref rest, 8);
                    break;
                case 0x05: // complex
                    Take(ref rest, 16);
                    break;
                case 0x07 or 0x09: // pair, dictionary link
                    // Its two values are counted here, since a long dictionary is a long chain.
                    count += 2;
                    break;
                case 0x08 or 0x0C: // vector, tuple
                    SkipValues(ref rest, BinaryPrimitives.ReadUInt32BigEndian(Take(ref rest, 4)), depth + 1);
                    break;
                case 0x0A when (Take(ref rest, 1)[0] & 0x7F) is var type && type < UniformElementBytes.Length:
                    var elements = BinaryPrimitives.ReadUInt32BigEndian(Take(ref rest, 4));
                    Take(ref rest, Take(ref rest, 1)[0] + elements * (long)UniformElementBytes[type]);
                    break;
                default:
                    throw new InvalidDataException("had a tag of an unknown type");
            }
        }
    }

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, long count)
    {
        var taken =
            count <= rest.Length ? rest[..(int)count] : throw new InvalidDataException("ended inside its tag header");
        rest = rest[taken.Length..];
        return taken;
    }
}
