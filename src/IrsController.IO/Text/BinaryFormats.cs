using System.Text;

namespace IrsController.IO.Text;

/// <summary>Names the files that are not text, so that a message need not quote their bytes.</summary>
internal static class BinaryFormats
{
    public const int HeadBytes = 4096;

    /// <summary>Null for text.</summary>
    public static string? Describe(ReadOnlySpan<byte> content)
    {
        var head = content[..Math.Min(content.Length, HeadBytes)];
        return Encoding.Latin1.GetString(head) switch
        {
            ['P', 'K', '\x03', '\x04', ..] zip => DescribeZip(zip),
            ['\u00D0', '\u00CF', '\x11', '\u00E0', ..] => "an Excel 97 workbook (.xls) or another Office file",
            ['\u0093', 'N', 'U', 'M', 'P', 'Y', ..] => "a numpy .npy array",
            ['\u0089', 'H', 'D', 'F', ..] => "an HDF5 file",
            ['\u0089', 'P', 'N', 'G', ..] => "a PNG image",
            ['\u00FF', '\u00D8', '\u00FF', ..] => "a JPEG image",
            ['\u0080', >= '\x02' and <= '\x05', ..] => "a Python pickle",
            ['\x1F', '\u008B', ..] => "a gzip archive",
            ['\u00FD', '7', 'z', 'X', 'Z', ..] => "an xz archive",
            ['%', 'P', 'D', 'F', '-', ..] => "a PDF document",
            _ when !HasControlCharacters(head) => null,
            ['M', 'A', 'T', 'L', 'A', 'B', ' ', ..] => "a MATLAB .mat file",
            ['O', 'c', 't', 'a', 'v', 'e', '-', '1', ..] => "a file in Octave's binary format",
            ['P', 'A', 'R', '1', ..] => "a Parquet file",
            ['A', 'R', 'R', 'O', 'W', '1', ..] => "a Feather file",
            ['S', 'Q', 'L', 'i', 't', 'e', ..] => "an SQLite database",
            ['T', 'D', 'S', 'm', ..] => "a LabVIEW TDMS file",
            _ => "a binary file",
        };
    }

    private static string DescribeZip(string head)
    {
        return Has("xl/") ? "an Excel workbook (.xlsx)"
            : Has("opendocument.spreadsheet") ? "an OpenDocument spreadsheet (.ods)"
            : Has("[Content_Types].xml") ? "an Excel workbook (.xlsx) or another Office file"
            : Has(".npy") ? "a numpy .npz archive"
            : Has("data.pkl") ? "a PyTorch file"
            : "a zip archive";

        bool Has(string part) => head.Contains(part, StringComparison.Ordinal);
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
