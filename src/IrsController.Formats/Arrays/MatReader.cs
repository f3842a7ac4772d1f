using System.IO.Compression;
using System.Numerics;
using System.Text;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>MAT level 5, which MATLAB, Octave and SciPy write as -v6 and -v7.</summary>
internal sealed class MatReader(Stream file, bool bigEndian) : IDisposable
{
    public const int HeaderBytes = 128;
    private const int MaxFieldName = 64;

    private readonly NumberType word = new('u', 4, bigEndian);
    private double unpackedBytes;
    private int itemsLeft = Containers.MaxItems;

    // The compressed element last read. Items of a cell are loaded in order, so each goes on from the one before.
    private ForwardStream? unpacked;
    private long unpackedElement;

    public IEnumerable<Variable> Read()
    {
        for (long next = HeaderBytes; next < file.Length; )
        {
            var element = next;
            file.Position = element;
            var type = (MatType)ReadWord(file);
            next += 8 + (long)ReadWord(file);
            if (type is not (MatType.Matrix or MatType.Compressed))
            {
                throw new InvalidDataException($"it has an element of the unknown type {type}");
            }

            Dispose();
            var compressed = type == MatType.Compressed;
            var origin = new Origin(element, compressed, 0);
            var stream = Open(origin, compressed ? 0 : element);
            var bytes = ReadMatrixTag(stream);
            unpackedBytes += bytes;
            ArrayFile.RequireUnpackedSize(unpackedBytes);
            var variables = Describe(stream, origin with { End = stream.Position + bytes }, null, 0);
            if (next > file.Length)
            {
                throw new EndOfStreamException();
            }

            foreach (var variable in variables)
            {
                yield return variable;
            }
        }
    }

    public void Dispose()
    {
        unpacked?.Dispose();
        unpacked = null;
    }

    /// <param name="path">Null at the top of the file, where an array carries its own name.</param>
    private Variable[] Describe(Stream stream, Origin origin, string? path, int depth)
    {
        if (stream.Position == origin.End)
        {
            return path is null ? [] : [new Variable(path, [0, 0], true, _ => [])];
        }

        var flagBytes = ReadSmallElement(stream, 8);
        var flags =
            flagBytes.Length >= 4
                ? (uint)word.Decode(flagBytes)
                : throw new InvalidDataException("an array has no flags");
        var kind = (MatClass)(flags & 0xFF);
        long[] shape = kind == MatClass.Opaque ? [] : ReadShape(stream);
        var ownName = Encoding.Latin1.GetString(ReadSmallElement(stream, 4096));
        var name = path ?? ownName;
        var start = stream.Position;
        var isComplex = (flags & MatFlags.Complex) != 0;
        var numbers = new Variable(name, shape, true, slice =>
            Load(origin, start, name, Variable.Count(shape), isComplex, slice)
        );
        return kind switch
        {
            // The nameless array at the end of a file holds the insides of its objects.
            _ when name.Length == 0 => [],
            >= MatClass.Double and <= MatClass.UInt64 => [numbers],
            MatClass.Char => [CharMatrix.AsText(numbers)],
            MatClass.Cell or MatClass.Struct when Containers.IsTooDeep(name, depth) => [Containers.TooLarge(name)],
            MatClass.Cell => DescribeItems(stream, origin, numbers, null, depth),
            MatClass.Struct => DescribeItems(stream, origin, numbers, ReadFieldNames(stream), depth),
            MatClass.Sparse => [Variable.Unusable(name, shape, MatlabAdvice.Sparse)],
            _ => [Variable.Unusable(name, shape, MatlabAdvice.Object)],
        };
    }

    /// <param name="fields">Null for a cell.</param>
    private Variable[] DescribeItems(Stream stream, Origin origin, Variable array, string[]? fields, int depth)
    {
        var wanted = (double)array.Length * Math.Max(1, fields?.Length ?? 1);
        if (wanted > itemsLeft)
        {
            return [Containers.TooLarge(array.Name)];
        }

        itemsLeft -= (int)wanted;
        var items = new List<(string, Variable[])>();
        for (var number = 1; number <= array.Length; number++)
        {
            var path = MatlabAdvice.ItemPath(array.Name, number, array.Length, isCell: fields is null);
            var paths = fields?.Select(field => $"{path}.{field}") ?? [path];
            items.Add((path, [.. paths.SelectMany(item => DescribeItem(stream, origin, item, depth + 1))]));
        }

        return Containers.Stack(array.Name, items);
    }

    private Variable[] DescribeItem(Stream stream, Origin parent, string path, int depth)
    {
        var bytes = ReadMatrixTag(stream);
        var origin = parent with { End = stream.Position + bytes, IsItem = true };
        var variables = origin.End <= parent.End ? Describe(stream, origin, path, depth) : null;
        if (variables is null || stream.Position > origin.End)
        {
            throw new InvalidDataException($"{UserText.Quote(path)} does not match its size");
        }

        stream.Position = origin.End;
        return variables;
    }

    private string[] ReadFieldNames(Stream stream)
    {
        var lengthBytes = ReadSmallElement(stream, 4);
        var length = lengthBytes.Length == 4 ? (int)Math.Clamp(word.Decode(lengthBytes), 1, 4096) : 1;
        var names = ReadSmallElement(stream, 1 << 20);
        return
        [
            .. names
                .Chunk(length)
                .Select(name => Encoding.Latin1.GetString(name, 0, Math.Min(name.Length, MaxFieldName)).Split('\0')[0]),
        ];
    }

    private long[] ReadShape(Stream stream) =>
        [
            .. ReadSmallElement(stream, 4 * Variable.MaxAxes)
                .Chunk(4)
                .Where(bytes => bytes.Length == 4)
                .Select(bytes => (long)word.Decode(bytes)),
        ];

    private Complex[] Load(Origin origin, long start, string name, long count, bool isComplex, Slice slice)
    {
        var stream = Open(origin, start);
        var values = ReadPart(null);
        values = isComplex ? ReadPart(values) : values;

        // Reading past the end makes zlib check its checksum.
        return origin is { Compressed: true, IsItem: false } && stream.ReadByte() >= 0
            ? throw new InvalidDataException($"{UserText.Quote(name)} holds more than its size says")
            : values;

        Complex[] ReadPart(Complex[]? realParts)
        {
            var (type, bytes, padding) = ReadTag(stream);
            var stored = type.AsNumberType(bigEndian);
            Complex[]? part = null;
            if (stored.IsSupported && bytes == count * stored.Bytes)
            {
                part = stored.Read(stream, count, slice, interleaved: false, realParts);
            }
            else if (type == MatType.Utf8 && bytes <= 4 * count && realParts is null)
            {
                var text = Encoding.UTF8.GetString(ArrayFile.ReadBytes(stream, bytes));
                part =
                    text.Length >= count ? [.. text.Take((int)count).Select(letter => new Complex(letter, 0))] : null;
            }

            stream.ReadAtLeast(new byte[padding], padding, throwOnEndOfStream: false);
            return part
                ?? throw new InvalidDataException($"the values of {UserText.Quote(name)} do not match its size");
        }
    }

    /// <param name="position">In the file, or in the element's content if that is compressed.</param>
    private Stream Open(Origin origin, long position)
    {
        if (!origin.Compressed)
        {
            Dispose();
            file.Position = position;
            return file;
        }

        if (unpacked is null || unpackedElement != origin.Element || unpacked.Position > position)
        {
            Dispose();
            file.Position = origin.Element + 8;
            unpacked = new(new BufferedStream(new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true)));
            unpackedElement = origin.Element;
        }

        unpacked.Position = position;
        return unpacked;
    }

    private uint ReadMatrixTag(Stream stream) =>
        (MatType)ReadWord(stream) == MatType.Matrix
            ? ReadWord(stream)
            : throw new InvalidDataException("an element holds no array");

    private byte[] ReadSmallElement(Stream stream, int maxBytes)
    {
        var (_, bytes, padding) = ReadTag(stream);
        return bytes <= maxBytes
            ? ArrayFile.ReadBytes(stream, bytes + padding)[..(int)bytes]
            : throw new InvalidDataException("an array's header is damaged");
    }

    /// <summary>An element of up to four bytes packs its size and type into one word.</summary>
    private (MatType Type, uint Bytes, int Padding) ReadTag(Stream stream)
    {
        var first = ReadWord(stream);
        if (first >> 16 is > 0 and var small)
        {
            return small <= 4
                ? ((MatType)(first & 0xFFFF), small, 4 - (int)small)
                : throw new InvalidDataException("an element's tag is damaged");
        }

        var bytes = ReadWord(stream);
        return ((MatType)first, bytes, (int)(-bytes & 7));
    }

    private uint ReadWord(Stream stream)
    {
        Span<byte> bytes = stackalloc byte[4];
        stream.ReadExactly(bytes);
        return (uint)word.Decode(bytes);
    }

    /// <summary>Where an array lies: in which of the file's elements, and up to which position of its stream.</summary>
    private readonly record struct Origin(long Element, bool Compressed, long End, bool IsItem = false);
}
