using System.Numerics;
using System.Text;
using IrsController.Beamforming;

namespace IrsController.Formats.Arrays.Writers;

/// <summary>MAT level 5, uncompressed. A vector becomes a column, and a list of texts a cell.</summary>
internal static class MatWriter
{
    private const int DescriptionBytes = 116;

    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        var writer = new BinaryWriter(new BufferedStream(stream, 1 << 16));
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by irsctl".PadRight(DescriptionBytes)));
        writer.Write([.. new byte[8], 0, 1, .. "IM"u8]);
        foreach (var array in arrays)
        {
            Matrix(array).WriteTo(writer);
        }

        writer.Flush();
    }

    private static Element Matrix(NamedArray array)
    {
        int[] shape = [.. array.Shape, .. Enumerable.Repeat(1, Math.Max(0, 2 - array.Shape.Length))];
        var real = (Complex value) => value.Real;
        return array.Type switch
        {
            ArrayType.Text when array.Shape is [] => Text(array.Name, array.Strings[0]),
            ArrayType.Text => Matrix(
                array.Name,
                (uint)MatClass.Cell,
                shape,
                [.. array.Strings.Select(text => Text("", text))]
            ),
            ArrayType.Byte => Matrix(array.Name, (uint)MatClass.UInt8, shape, Part(array, MatType.UInt8, real)),
            ArrayType.Integer => Matrix(array.Name, (uint)MatClass.Int32, shape, Part(array, MatType.Int32, real)),
            ArrayType.Real => Matrix(array.Name, (uint)MatClass.Double, shape, Part(array, MatType.Double, real)),
            _ => Matrix(
                array.Name,
                (uint)MatClass.Double | MatFlags.Complex,
                shape,
                Part(array, MatType.Double, real),
                Part(array, MatType.Double, value => value.Imaginary)
            ),
        };
    }

    private static Element Text(string name, string text)
    {
        // SciPy counts whole characters and MATLAB counts UTF-16 units, so what needs two units is replaced.
        text = string.Concat(text.EnumerateRunes().Select(letter => letter.IsBmp ? letter : Rune.ReplacementChar));
        return Matrix(
            name,
            (uint)MatClass.Char,
            [1, text.Length],
            Plain(MatType.Utf16, Encoding.Unicode.GetBytes(text))
        );
    }

    private static Element Matrix(string name, uint flags, int[] shape, params Element[] content)
    {
        Element[] parts =
        [
            Plain(MatType.UInt32, BitConverter.GetBytes((ulong)flags)),
            Plain(MatType.Int32, [.. shape.SelectMany(BitConverter.GetBytes)]),
            Plain(MatType.Int8, Encoding.ASCII.GetBytes(name)),
            .. content,
        ];
        var bytes = parts.Sum(part => 8 + part.Bytes + part.Padding);
        return bytes <= int.MaxValue
            ? new(MatType.Matrix, bytes, writer => Array.ForEach(parts, part => part.WriteTo(writer)))
            : throw new InputException($"'{name}' is past the 2 GiB that a .mat variable holds. Write an .npz.");
    }

    private static Element Plain(MatType type, byte[] content) =>
        new(type, content.Length, writer => writer.Write(content));

    private static Element Part(NamedArray array, MatType type, Func<Complex, double> part) =>
        new(type, (long)array.Length * type.AsNumberType(bigEndian: false).Bytes, writer =>
        {
            foreach (var position in Enumerable.Range(0, array.Length))
            {
                array.WritePart(writer, part(array.Value(RowMajor(position, array.Shape))));
            }
        });

    private static int RowMajor(int columnMajor, int[] shape)
    {
        var position = 0;
        foreach (var length in shape)
        {
            position = position * length + columnMajor % length;
            columnMajor /= length;
        }

        return position;
    }

    private sealed record Element(MatType Type, long Bytes, Action<BinaryWriter> WriteContent)
    {
        public int Padding => (int)(-Bytes & 7);

        public void WriteTo(BinaryWriter writer)
        {
            writer.Write((uint)Type);
            writer.Write((uint)Bytes);
            WriteContent(writer);
            writer.Write(new byte[Padding]);
        }
    }
}
