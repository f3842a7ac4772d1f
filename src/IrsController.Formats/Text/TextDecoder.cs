using System.Text;
using System.Text.Unicode;

namespace IrsController.Formats.Text;

/// <summary>Decodes text as editors and spreadsheets save it. Line ends become LF.</summary>
public static class TextDecoder
{
    // UTF-32 LE comes before UTF-16 LE, whose mark is the start of its own.
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF8,
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Detect(bytes).GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');

    internal static Encoding Detect(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        return bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,

            // Keys, numbers and patterns are ASCII, which every Windows code page spells alike.
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
    }
}
