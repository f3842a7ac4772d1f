using System.Text;

namespace IrsController.Formats.Arrays;

/// <summary>MAT level 4: matrices one after another, each behind five numbers and its name.</summary>
internal static class Mat4Reader
{
    private const int HeaderBytes = 20;
    private const int TextForm = 1;
    private const int SparseForm = 2;

    private static readonly (char Kind, int Bytes)[] Precisions =
    [
        ('f', 8),
        ('f', 4),
        ('i', 4),
        ('i', 2),
        ('u', 2),
        ('u', 1),
    ];

    /// <summary>The format has no magic number, so its first header has to make sense.</summary>
    public static bool Begins(ReadOnlySpan<byte> head) =>
        Parse(head) is { } header
        && head.Length >= HeaderBytes + header.NameBytes
        && char.IsAsciiLetter((char)head[HeaderBytes])
        && head[HeaderBytes + header.NameBytes - 1] == 0;

    public static IEnumerable<Variable> Read(Stream file)
    {
        for (var next = 0L; next < file.Length; )
        {
            file.Position = next;
            var header = Parse(ArrayFile.ReadBytes(file, HeaderBytes))
                ?? throw new InvalidDataException("a matrix's header is damaged");
            var name = Encoding.Latin1.GetString(ArrayFile.ReadBytes(file, header.NameBytes)).TrimEnd('\0');
            var start = file.Position;
            var count = Variable.Count(header.Shape);
            next = start + count * header.Type.Bytes * (header.IsComplex ? 2 : 1);
            if (next > file.Length)
            {
                throw new EndOfStreamException();
            }

            var numbers = new Variable(name, header.Shape, true, slice =>
            {
                file.Position = start;
                var values = header.Type.Read(file, count, slice, interleaved: false);
                return header.IsComplex ? header.Type.Read(file, count, slice, interleaved: false, values) : values;
            });
            yield return header.Form switch
            {
                TextForm => CharMatrix.AsText(numbers),
                SparseForm => Variable.Unusable(name, [], MatlabAdvice.Sparse),
                _ => numbers,
            };
        }
    }

    private static Header? Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderBytes)
        {
            return null;
        }

        // The first number's decimal digits are the byte order, 0, the precision and the form.
        var word = new NumberType('u', 4, BigEndian: bytes[2] != 0);
        var words = bytes[..HeaderBytes].ToArray().Chunk(4).Select(part => (long)word.Decode(part)).ToArray();
        var precision = words[0] / 10 % 100;
        var form = (int)(words[0] % 10);
        if (
            words[0] / 1000 != (word.BigEndian ? 1 : 0)
            || precision >= Precisions.Length
            || form > SparseForm
            || words[3] > 1
            || words[4] is < 2 or > 1024
        )
        {
            return null;
        }

        var type = new NumberType(Precisions[precision].Kind, Precisions[precision].Bytes, word.BigEndian);
        return new(type, form, words[1..3], words[3] == 1, (int)words[4]);
    }

    private sealed record Header(NumberType Type, int Form, long[] Shape, bool IsComplex, int NameBytes);
}
