using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>An .npy array as numpy.save writes it, or a zip of them from savez and savez_compressed.</summary>
internal static partial class NumpyReader
{
    private const int MaxHeaderBytes = 65_535;

    /// <summary>Lends an array's file, from its first byte, to a function that reads it.</summary>
    private delegate void Lend(Action<Stream> read);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static IEnumerable<Variable> ReadArchive(ZipArchive archive)
    {
        ArrayFile.RequireUnpackedSize(archive.Entries.Sum(entry => (double)(ulong)entry.Length));
        return archive
            .Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal))
            .SelectMany(entry =>
            {
                using var stream = entry.Open();
                return Describe(stream, entry.FullName[..^".npy".Length], read => ReadChecked(entry, read));
            });
    }

    public static Variable[] ReadArray(Stream file, string name) => Describe(file, name, read =>
        {
            file.Position = 0;
            read(file);
        });

    // ZipArchive does not check the CRC, and it is what exposes a file that was overwritten in part.
    private static void ReadChecked(ZipArchiveEntry entry, Action<Stream> read)
    {
        var crc = new Crc32();
        using var stream = new ForwardStream(new BufferedStream(entry.Open()), crc.Append);
        read(stream);
        stream.Position = Math.Max(stream.Position, entry.Length);
        if (crc.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            throw new InvalidDataException($"{UserText.Quote(entry.FullName)} fails its checksum");
        }
    }

    private static Variable[] Describe(Stream stream, string name, Lend lend)
    {
        var headerBytes = ReadHeader(stream, name);
        var header = Encoding.UTF8.GetString(headerBytes);
        var order = FortranOrder().Match(header);
        var dimensions = Dimensions().Match(header);
        if (!order.Success || !dimensions.Success)
        {
            throw new InvalidDataException($"the header of {UserText.Quote(name)} is damaged");
        }

        var shape = Lengths(dimensions);
        var columnMajor = order.Groups[1].Value == "True";
        if (PlainType().Match(header) is { Success: true } plain)
        {
            return [ItemType.Of(plain).Describe(name, shape, columnMajor, new(lend, headerBytes.Length, 1, 0))];
        }

        var fields = RecordType()
            .Match(header)
            .Groups["field"]
            .Captures.Select(field => Field().Match(field.Value))
            .ToArray();
        var sizes = Array.ConvertAll(fields, field =>
            ItemType.Of(field).Bytes * (double)Variable.Count(Lengths(field))
        );
        if (fields.Length == 0 || sizes.Contains(0) || sizes.Sum() > int.MaxValue || (columnMajor && shape.Length > 1))
        {
            return [Variable.Unusable(name, shape, "holds records of objects or of records. Save plain arrays.")];
        }

        var records = new Runs(lend, headerBytes.Length, Variable.Count(shape), (long)sizes.Sum());
        return [.. fields.Select(DescribeField)];

        Variable DescribeField(Match field, int index)
        {
            var path = $"{name}.{field.Groups["name"].Value}";
            var runs = records with { Start = records.Start + (long)sizes[..index].Sum() };
            return ItemType.Of(field).Describe(path, [.. shape, .. Lengths(field)], false, runs);
        }
    }

    private static long[] Lengths(Match match) =>
        [.. match.Groups["length"].Captures.Select(length => long.Parse(length.Value))];

    private static byte[] ReadHeader(Stream stream, string name)
    {
        var start = ArrayFile.ReadBytes(stream, 12);
        var length =
            start[6] == 1
                ? 10L + BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8))
                : 12L + BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8));
        return start.AsSpan().StartsWith(Magic) && length is >= 12 and <= MaxHeaderBytes
            ? [.. start, .. ArrayFile.ReadBytes(stream, length - start.Length)]
            : throw new InvalidDataException($"{UserText.Quote(name)} is not a numpy array");
    }

    private const string TypePattern = @"'(?<order>[<>|=])(?<kind>[a-zA-Z])(?<size>[0-9]{0,7})(?:\[\w+\])?'";
    private const string ShapePattern = @"\((?>\s*(?<length>[0-9]{1,18})L?\s*(?:,|(?=\)))){0,32}\s*\)";
    private const string FieldPattern = $@"\('(?<name>[^']*)',\s*{TypePattern}(?:,\s*{ShapePattern})?\)";

    [GeneratedRegex($@"'descr':\s*{TypePattern}")]
    private static partial Regex PlainType();

    [GeneratedRegex($@"'descr':\s*\[(?>(?<field>{FieldPattern}),?\s*)+\]")]
    private static partial Regex RecordType();

    [GeneratedRegex(FieldPattern)]
    private static partial Regex Field();

    [GeneratedRegex(@"'fortran_order':\s*(True|False)")]
    private static partial Regex FortranOrder();

    [GeneratedRegex($@"'shape':\s*{ShapePattern}")]
    private static partial Regex Dimensions();

    /// <summary>Where values lie: in one run, or in one run per record.</summary>
    private sealed record Runs(Lend Lend, long Start, long Count, long StrideBytes)
    {
        public T[] Read<T>(Func<Stream, T[]> readRun)
        {
            var runs = new List<T[]>();
            Lend(stream =>
            {
                for (var run = 0L; run < Count; run++)
                {
                    stream.Position = Start + run * StrideBytes;
                    runs.Add(readRun(stream));
                }
            });
            return runs is [var only] ? only : [.. runs.SelectMany(run => run)];
        }
    }

    private readonly record struct ItemType(char Kind, int Size, bool BigEndian)
    {
        public int Bytes => Kind == 'U' ? 4 * Size : Size;

        public static ItemType Of(Match match) =>
            new(
                match.Groups["kind"].Value[0],
                int.Parse("0" + match.Groups["size"].Value),
                match.Groups["order"].Value == ">"
            );

        public Variable Describe(string name, long[] shape, bool columnMajor, Runs runs)
        {
            var perRun = Variable.Count(shape) / Math.Max(1, runs.Count);
            var isComplex = Kind == 'c';
            var type = isComplex
                ? new NumberType('f', Size / 2, BigEndian)
                : new(Kind == 'b' ? 'u' : Kind, Size, BigEndian);
            if (type.IsSupported)
            {
                return new(name, shape, columnMajor, slice =>
                    runs.Count == 1 ? ReadNumbers(slice) : slice.Of(ReadNumbers(Slice.All))
                );
            }

            if (Kind is 'U' or 'S')
            {
                var encoding = Kind == 'S' ? Encoding.UTF8 : new UTF32Encoding(BigEndian, byteOrderMark: false);
                var bytes = Bytes;
                return Variable.Text(name, shape, columnMajor, () =>
                    runs.Read<string>(stream =>
                        [
                            .. Enumerable
                                .Range(0, (int)perRun)
                                .Select(_ => encoding.GetString(ArrayFile.ReadBytes(stream, bytes)).TrimEnd('\0')),
                        ]
                    )
                );
            }

            return Variable.Unusable(
                name,
                shape,
                Kind == 'O'
                    ? "holds pickled Python objects, such as a dict or a ragged list, which are not read. "
                        + "Save each array by itself: numpy.savez(file, **arrays)."
                    : "is not an array of numbers or text. Convert it with astype(complex)."
            );

            Complex[] ReadNumbers(Slice slice) => runs.Read(stream => type.Read(stream, perRun, slice, isComplex));
        }
    }
}
