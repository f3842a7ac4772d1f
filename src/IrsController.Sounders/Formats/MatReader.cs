using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace IrsController.Sounders.Formats;

/// <summary>MAT level 5, which MATLAB, Octave and SciPy write as -v6 and -v7.</summary>
internal sealed class MatReader(Stream file, bool bigEndian)
{
    public const int HeaderBytes = 128;
    private const int MatrixElement = 14,
        CompressedElement = 15;
    private const int DoubleClass = 6,
        LastNumericClass = 15;
    private const uint ComplexFlag = 0x800;

    /// <summary>By the type code of an element. MATLAB stores a double array in the smallest type that holds its values.</summary>
    private static readonly Dictionary<uint, (char Kind, int Bytes)> StoredTypes = new()
    {
        [1] = ('i', 1),
        [2] = ('u', 1),
        [3] = ('i', 2),
        [4] = ('u', 2),
        [5] = ('i', 4),
        [6] = ('u', 4),
        [7] = ('f', 4),
        [9] = ('f', 8),
        [12] = ('i', 8),
        [13] = ('u', 8),
    };

    private readonly NumberType word = new('u', 4, bigEndian);
    private double unpackedBytes;

    public IEnumerable<Variable> Read()
    {
        for (long next = HeaderBytes; next < file.Length; )
        {
            var position = file.Position = next;
            var (type, bytes) = (ReadWord(file), ReadWord(file));
            next += 8 + (long)bytes;
            if (type is not (MatrixElement or CompressedElement))
            {
                throw new InvalidDataException($"it has an element of the unknown type {type}");
            }

            var variable = InMatrix(position, (stream, size) =>
            {
                ChannelFile.RequireUnpackedSize(unpackedBytes += size);
                return size == 0 ? null : Describe(stream, position);
            });
            if (next > file.Length)
            {
                throw new EndOfStreamException();
            }

            if (variable is not null)
            {
                yield return variable;
            }
        }
    }

    private Variable? Describe(Stream stream, long position)
    {
        var (flags, shape, name) = ReadMatrixHeader(stream);
        return name is null ? null
            : (flags & 0xFF) is >= DoubleClass and <= LastNumericClass
                ? new Variable(name, shape, true, () => InMatrix(position, (values, _) => Load(values)))
            : Variable.Unusable(
                name,
                shape,
                "is a cell, struct, text or sparse array; save it as a full numeric array"
            );
    }

    private Complex[] Load(Stream stream)
    {
        var (flags, shape, name) = ReadMatrixHeader(stream);
        var values = ReadPart(null);
        values = (flags & ComplexFlag) == 0 ? values : ReadPart(values);

        // Reading past the end makes zlib check its checksum.
        return stream is ZLibStream && stream.ReadByte() >= 0
            ? throw new InvalidDataException($"'{name}' holds more than its size says")
            : values;

        Complex[] ReadPart(Complex[]? realParts)
        {
            var (type, bytes, padding) = ReadTag(stream);
            var count = (int)Variable.Count(shape);
            if (!StoredTypes.TryGetValue(type, out var stored) || bytes != (long)count * stored.Bytes)
            {
                throw new InvalidDataException($"the values of '{name}' do not match its size");
            }

            var part = new NumberType(stored.Kind, stored.Bytes, bigEndian).Read(
                stream,
                count,
                interleaved: false,
                realParts
            );
            stream.ReadAtLeast(new byte[padding], padding, throwOnEndOfStream: false);
            return part;
        }
    }

    private T InMatrix<T>(long position, Func<Stream, uint, T> read)
    {
        file.Position = position;
        var (type, bytes) = (ReadWord(file), ReadWord(file));
        if (type == MatrixElement)
        {
            return read(file, bytes);
        }

        using var unpacked = new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true);
        return ReadWord(unpacked) == MatrixElement
            ? read(unpacked, ReadWord(unpacked))
            : throw new InvalidDataException("a compressed element holds no array");
    }

    private (uint Flags, long[] Shape, string? Name) ReadMatrixHeader(Stream stream)
    {
        var flagBytes = ReadSmallElement(stream, 8);
        var flags =
            flagBytes.Length >= 4
                ? (uint)word.Decode(flagBytes)
                : throw new InvalidDataException("an array has no flags");
        if ((flags & 0xFF) > LastNumericClass)
        {
            // Objects and function handles have another layout, and are never a channel.
            return (flags, [], null);
        }

        var shape = ReadSmallElement(stream, 4 * Variable.MaxAxes)
            .Chunk(4)
            .Where(bytes => bytes.Length == 4)
            .Select(bytes => (long)word.Decode(bytes))
            .ToArray();
        return (flags, shape, Encoding.Latin1.GetString(ReadSmallElement(stream, 4096)));
    }

    private byte[] ReadSmallElement(Stream stream, int maxBytes)
    {
        var (_, bytes, padding) = ReadTag(stream);
        var content =
            bytes <= maxBytes
                ? new byte[bytes + padding]
                : throw new InvalidDataException("an array's header is damaged");
        stream.ReadExactly(content);
        return content[..(int)bytes];
    }

    /// <summary>An element of up to four bytes packs its size and type into one word.</summary>
    private (uint Type, uint Bytes, int Padding) ReadTag(Stream stream)
    {
        var first = ReadWord(stream);
        if (first >> 16 is > 0 and var small)
        {
            return small <= 4
                ? (first & 0xFFFF, small, 4 - (int)small)
                : throw new InvalidDataException("an element's tag is damaged");
        }

        var bytes = ReadWord(stream);
        return (first, bytes, (int)(-bytes & 7));
    }

    private uint ReadWord(Stream stream)
    {
        Span<byte> bytes = stackalloc byte[4];
        stream.ReadExactly(bytes);
        return (uint)word.Decode(bytes);
    }
}
