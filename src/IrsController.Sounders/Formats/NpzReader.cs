using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace IrsController.Sounders.Formats;

/// <summary>A zip of .npy arrays, as numpy.savez and savez_compressed write it.</summary>
internal static partial class NpzReader
{
    private const int MaxHeaderBytes = 65_535;

    public static ReadOnlySpan<byte> NpyMagic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static IEnumerable<Variable> Read(ZipArchive archive)
    {
        ChannelFile.RequireUnpackedSize(archive.Entries.Sum(entry => (double)(ulong)entry.Length));
        return archive
            .Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal))
            .Select(Describe);
    }

    private static Variable Describe(ZipArchiveEntry entry)
    {
        var name = entry.FullName[..^".npy".Length];
        using var stream = entry.Open();
        var header = Encoding.Latin1.GetString(ReadHeader(stream, name));
        var (descr, order, dimensions) = (
            Descr().Match(header),
            FortranOrder().Match(header),
            Dimensions().Match(header)
        );
        if (!order.Success || !dimensions.Success)
        {
            throw new InvalidDataException($"the header of '{name}' is damaged");
        }

        var shape = dimensions.Groups[1].Captures.Select(length => long.Parse(length.Value)).ToArray();
        var isComplex = descr.Groups[2].Value == "c";
        var type = descr.Success
            ? new NumberType(
                isComplex ? 'f' : descr.Groups[2].Value[0],
                int.Parse(descr.Groups[3].Value) / (isComplex ? 2 : 1),
                descr.Groups[1].Value == ">"
            )
            : default;
        return type.IsSupported
            ? new Variable(name, shape, order.Groups[1].Value == "True", () =>
                Load(entry, name, type, isComplex, (int)Variable.Count(shape))
            )
            : Variable.Unusable(
                name,
                shape,
                "is not an array of real or complex numbers; convert it with astype(complex)"
            );
    }

    private static Complex[] Load(ZipArchiveEntry entry, string name, NumberType type, bool isComplex, int count)
    {
        // ZipArchive does not check the CRC, and it is what exposes a file that was overwritten in part.
        var crc = new Crc32();
        using var stream = entry.Open();
        crc.Append(ReadHeader(stream, name));
        var values = type.Read(stream, count, isComplex, observe: crc.Append);
        return crc.GetCurrentHashAsUInt32() == entry.Crc32
            ? values
            : throw new InvalidDataException($"'{name}' fails its checksum");
    }

    private static byte[] ReadHeader(Stream stream, string name)
    {
        var start = new byte[12];
        stream.ReadExactly(start);
        var length =
            start[6] == 1
                ? 10L + BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8))
                : 12L + BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8));
        if (!start.AsSpan().StartsWith(NpyMagic) || length is < 12 or > MaxHeaderBytes)
        {
            throw new InvalidDataException($"'{name}' is not a numpy array");
        }

        var rest = new byte[length - start.Length];
        stream.ReadExactly(rest);
        return [.. start, .. rest];
    }

    [GeneratedRegex(@"'descr':\s*'([<>|=])([fciu])([0-9]{1,2})'")]
    private static partial Regex Descr();

    [GeneratedRegex(@"'fortran_order':\s*(True|False)")]
    private static partial Regex FortranOrder();

    [GeneratedRegex(@"'shape':\s*\((?>\s*([0-9]{1,18})L?\s*(?:,|(?=\)))){0,32}\s*\)")]
    private static partial Regex Dimensions();
}
