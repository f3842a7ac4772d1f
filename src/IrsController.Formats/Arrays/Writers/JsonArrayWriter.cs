using System.Text.Json;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays.Writers;

/// <summary>An object of arrays nested by rows; complex ones are {"re": ..., "im": ...}, and NaN is null.</summary>
internal static class JsonArrayWriter
{
    public static void Write(Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        using var writer = new Utf8JsonWriter(stream);
        writer.WriteStartObject();
        foreach (var array in arrays)
        {
            writer.WritePropertyName(array.Name);
            if (array.Type == ArrayType.Text)
            {
                Nest(writer, array.Shape, 0, i => writer.WriteStringValue(array.Strings[i]));
            }
            else if (array.Type == ArrayType.Complex)
            {
                writer.WriteStartObject();
                writer.WritePropertyName("re");
                Nest(writer, array.Shape, 0, i => writer.WriteFigure(array.Value(i).Real));
                writer.WritePropertyName("im");
                Nest(writer, array.Shape, 0, i => writer.WriteFigure(array.Value(i).Imaginary));
                writer.WriteEndObject();
            }
            else
            {
                Nest(writer, array.Shape, 0, i => writer.WriteFigure(array.Value(i).Real));
            }
        }

        writer.WriteEndObject();
        writer.Flush();
        stream.Write("\n"u8);
    }

    private static void Nest(Utf8JsonWriter writer, ReadOnlySpan<int> shape, int position, Action<int> writeValue)
    {
        if (shape.IsEmpty)
        {
            writeValue(position);
            if (writer.BytesPending > 1 << 16)
            {
                writer.Flush();
            }

            return;
        }

        writer.WriteStartArray();
        for (var i = 0; i < shape[0]; i++)
        {
            Nest(writer, shape[1..], position * shape[0] + i, writeValue);
        }

        writer.WriteEndArray();
    }
}
