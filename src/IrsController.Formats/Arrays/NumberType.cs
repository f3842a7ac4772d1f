using System.Buffers.Binary;
using System.Numerics;

namespace IrsController.Formats.Arrays;

/// <summary>How a file stores one real number.</summary>
/// <param name="Kind">f, i or u, as numpy names them.</param>
internal readonly record struct NumberType(char Kind, int Bytes, bool BigEndian)
{
    public bool IsSupported => (Kind, Bytes) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8);

    public double Decode(ReadOnlySpan<byte> source)
    {
        Span<byte> bytes = stackalloc byte[8];
        source[..Bytes].CopyTo(bytes);
        if (BigEndian)
        {
            bytes[..Bytes].Reverse();
        }

        var bits = BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        return (Kind, Bytes) switch
        {
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('i', _) => (long)bits << (64 - 8 * Bytes) >> (64 - 8 * Bytes),
            _ => bits,
        };
    }

    /// <summary>The array grows as values really arrive, so a file that only claims to be large costs little.</summary>
    /// <param name="interleaved">Each value is a real part and an imaginary part.</param>
    /// <param name="imaginaryPartsOf">Fills in the imaginary parts of this array instead of making one.</param>
    public Complex[] Read(Stream stream, long count, Slice slice, bool interleaved, Complex[]? imaginaryPartsOf = null)
    {
        const int BlockValues = 4096;
        var values = imaginaryPartsOf ?? [];
        var stride = interleaved ? 2 * Bytes : Bytes;
        var block = new byte[Math.Min(count, BlockValues) * stride];
        var kept = 0;
        for (var done = 0L; done < count; done += BlockValues)
        {
            var inBlock = (int)Math.Min(BlockValues, count - done);
            stream.ReadExactly(block, 0, inBlock * stride);
            if (imaginaryPartsOf is null && values.Length < kept + inBlock)
            {
                Array.Resize(ref values, (int)Math.Min(count / slice.AxisLength, 4 * (kept + inBlock)));
            }

            for (var i = 0; i < inBlock; i++)
            {
                if (!slice.Keeps(done + i))
                {
                    continue;
                }

                var first = Decode(block.AsSpan(i * stride));
                values[kept] = imaginaryPartsOf is null
                    ? new(first, interleaved ? Decode(block.AsSpan(i * stride + Bytes)) : 0)
                    : new(values[kept].Real, first);
                kept++;
            }
        }

        return values;
    }
}
