using System.Text;

namespace IrsController.Formats.Text;

/// <summary>Tells the files that are not text, so that a message need not quote their bytes.</summary>
internal static class BinaryFormats
{
    public const int HeadBytes = 4096;

    /// <summary>Null for text.</summary>
    public static string? Describe(ReadOnlySpan<byte> content)
    {
        var head = content[..Math.Min(content.Length, HeadBytes)];
        return Encoding.Latin1.GetString(head) switch
        {
            ['\u0093', 'N', 'U', 'M', 'P', 'Y', ..] => "a numpy .npy array",
            ['\u0089', 'H', 'D', 'F', ..] => "an HDF5 file",
            ['P', 'K', '\x03', '\x04', ..] => ForeignFormats.Name(head) ?? "a zip or .npz archive",
            ['\u0080' or '\x1F', ..] or ['%', 'P', 'D', 'F', ..] => ForeignFormats.Name(head),
            _ when !HasControlCharacters(head) => null,
            ['M', 'A', 'T', 'L', 'A', 'B', ' ', ..] => "a MATLAB .mat file",
            _ => ForeignFormats.Name(head) ?? "a binary file",
        };
    }

    /// <summary>A few are noise from a serial port, and zeros at the end are what a power cut leaves of text.</summary>
    private static bool HasControlCharacters(ReadOnlySpan<byte> head)
    {
        var text = TextDecoder.Decode(head);
        var written = text.TrimEnd('\0');
        var controls = written.Count(letter => letter < ' ' && !char.IsWhiteSpace(letter));
        return written.Length == 0 ? text.Length > 0 : controls > 2 + written.Length / 50;
    }
}
