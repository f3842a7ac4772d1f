using System.IO.Compression;
using System.Text;

namespace IrsController.Formats.Arrays.Writers;

/// <summary>What numpy.savez writes: a zip of arrays in version 1.0 of the .npy format.</summary>
internal static class NpzWriter
{
    private const int PreambleBytes = 10;
    private const int HeaderAlignment = 64;

    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var array in arrays)
        {
            var entry = archive.CreateEntry($"{array.Name}.npy", CompressionLevel.NoCompression);
            using var writer = new BinaryWriter(new BufferedStream(entry.Open(), 1 << 16));
            if (array.Type == ArrayType.Text)
            {
                WriteTexts(writer, array);
            }
            else
            {
                WriteNumbers(writer, array);
            }
        }
    }

    private static void WriteNumbers(BinaryWriter writer, NamedArray array)
    {
        var type = array.Type switch
        {
            ArrayType.Byte => "|u1",
            ArrayType.Integer => "<i4",
            ArrayType.Real => "<f8",
            _ => "<c16",
        };
        WriteHeader(writer, type, array.Shape);
        foreach (var value in Enumerable.Range(0, array.Length).Select(array.Value))
        {
            array.WritePart(writer, value.Real);
            if (array.Type == ArrayType.Complex)
            {
                array.WritePart(writer, value.Imaginary);
            }
        }
    }

    private static void WriteTexts(BinaryWriter writer, NamedArray array)
    {
        var texts = array.Strings.Select(text => Encoding.UTF32.GetBytes(text)).ToArray();
        var bytes = texts.Select(text => text.Length).Append(4).Max();
        WriteHeader(writer, $"<U{bytes / 4}", array.Shape);
        foreach (var text in texts)
        {
            writer.Write(text);
            writer.Write(new byte[bytes - text.Length]);
        }
    }

    private static void WriteHeader(BinaryWriter writer, string type, int[] shape)
    {
        var lengths = string.Concat(shape.Select(length => $"{length},"));
        var header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({lengths}), }}";
        header += new string(' ', -(PreambleBytes + header.Length + 1) & (HeaderAlignment - 1)) + "\n";
        writer.Write([.. NumpyReader.Magic, 1, 0]);
        writer.Write((ushort)header.Length);
        writer.Write(Encoding.ASCII.GetBytes(header));
    }
}
