using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>What a file's arrays, keys or columns are called. It takes little memory, however large the file.</summary>
public static class VariableNames
{
    /// <summary>No text or header that irsctl writes comes near this.</summary>
    private const int BlockBytes = 1 << 20;

    /// <returns>None if the file is damaged.</returns>
    public static IReadOnlyList<string> In(string path)
    {
        using var stream = InputFile.Open(path);
        var block = new byte[BlockBytes];
        var head = block.AsSpan(0, stream.ReadAtLeast(block, BinaryFormats.HeadBytes, throwOnEndOfStream: false));
        try
        {
            return ArrayFile.IsBinary(head) ? ArrayFile.Read(path, all => all.Select(each => each.Name).ToArray())
                : head is [(byte)'{', ..] ? KeysIn(stream, block, head.Length)
                : TextDecoder.Decode(head).Split('\n', 2)[0].TrimEnd('\r').Split(',');
        }
        catch (Exception error) when (error is InputException or JsonException or InvalidOperationException)
        {
            return [];
        }
    }

    private static List<string> KeysIn(Stream stream, byte[] block, int filled)
    {
        List<string> keys = [];
        var state = default(JsonReaderState);
        while (true)
        {
            var reader = new Utf8JsonReader(block.AsSpan(0, filled), isFinalBlock: false, state);
            while (reader.Read() && keys.Count <= Variable.MaxPerFile)
            {
                if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 })
                {
                    keys.Add(reader.GetString()!);
                }
            }

            state = reader.CurrentState;
            var rest = block.AsSpan((int)reader.BytesConsumed..filled);
            rest.CopyTo(block);
            filled = rest.Length + stream.Read(block.AsSpan(rest.Length));
            if (filled == rest.Length)
            {
                return reader is { TokenType: JsonTokenType.EndObject, CurrentDepth: 0 } ? keys : [];
            }
        }
    }
}
