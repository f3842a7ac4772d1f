using System.Text;
using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>Recognises formats that labs use and irsctl does not read, so that a refusal can name them.</summary>
internal static class ForeignFormats
{
    private const string SaveArrays = "Save the arrays as .npz, .mat or JSON.";
    private const string SaveTable = "Save a table as CSV, or arrays as .npz or .mat.";
    private const string Unpack = "Unpack it first.";
    private const string SaveTensors = "Save the tensors with numpy.savez.";

    /// <summary>Each pattern matches the start of a file, read as Latin-1.</summary>
    private static readonly (string Pattern, string Name, string Remedy)[] Known =
    [
        (
            @"(# Created by Octave[^\n]*\n(#[^\n]*\n)*?)?# name:|Octave-1-[LB]",
            "in Octave's own format",
            "Save it with -v7: save -v7 channel.mat direct incident reflected"
        ),
        (@"PK\x03\x04.*(xl/|spreadsheet)", "an Excel or OpenDocument workbook", SaveTable),
        (@"\xD0\xCF\x11\xE0", "an Excel 97 workbook, or another Office file", SaveTable),
        (@"PK\x03\x04.{26}[^\0]*/data\.pkl|\x80\x02\x8A\x0Al\xFC\x9C", "a PyTorch file", SaveTensors),
        (@"\x80[\x02-\x05]|\(dp[01]\n", "a Python pickle", "Load it in Python, and save the arrays with numpy.savez."),
        (@".{2}\0{6}\{"".*""data_offsets""", "a safetensors file", SaveTensors),
        (@"\x1F\x8B", "compressed with gzip (as R's files and Octave's -z are)", Unpack),
        (@"BZh[1-9]1AY", "compressed with bzip2", Unpack),
        (@"\xFD7zXZ", "compressed with xz", Unpack),
        (@"\x28\xB5\x2F\xFD", "compressed with Zstandard", Unpack),
        (@"7z\xBC\xAF", "a 7-Zip archive", Unpack),
        (@"Rar!\x1A", "a RAR archive", Unpack),
        (@".{257}ustar", "a tar archive", Unpack),
        (@"PAR1\x15", "a Parquet table", SaveArrays),
        (@"ARROW1\0|FEA1\0", "an Arrow or Feather table", SaveArrays),
        (@"CDF[\x01\x02\x05]", "a classic NetCDF file", SaveArrays),
        (@"SQLite format 3\0", "an SQLite database", SaveArrays),
        (@"TDSm", "a LabVIEW TDMS file", SaveArrays),
        (@"\xD4\xC3\xB2\xA1|\xA1\xB2\xC3\xD4|\x0A\x0D\x0D\x0A", "a packet capture", SaveArrays),
        (@"%PDF-", "a PDF document", "Check the path."),
        (@"\x89PNG|\xFF\xD8\xFF", "a picture", "Check the path."),
        (@"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with git lfs pull."),
        (@"(?i)\s*<(!doctype html|html)", "a web page", "Download the raw file."),
        (@"\s*<\?xml", "an XML document", SaveArrays),
        (
            @"(?i)(\xEF\xBB\xBF)?(?>\s*![^\n]*\n)*\s*(#\s*[kmg]?hz\s+[syzgh]\s|\[version\]\s*2)",
            "a Touchstone file",
            "It holds no path per element; as the states of an element it goes to --calibration."
        ),
    ];

    private static readonly Regex[] Starts = Array.ConvertAll(Known, known => new Regex(
        $@"\A(?:{known.Pattern})",
        RegexOptions.Singleline
    ));

    /// <summary>Such as "a Python pickle"; null if the start of the file is of no format in the list.</summary>
    public static string? Name(ReadOnlySpan<byte> head) => Find(head).Name;

    /// <summary>A message that follows the file's name, or null.</summary>
    public static string? Refusal(ReadOnlySpan<byte> head) =>
        Find(head) is ({ } name, var remedy) ? $"is {name}, which is not read here. {remedy}" : null;

    public static string ZipRefusal(string[] entries) =>
        entries.Any(entry => entry.StartsWith("xl/", StringComparison.Ordinal))
            ? $"is an Excel workbook, which is not read here. {SaveTable}"
            : $"is a zip archive of {UserText.Printable(string.Join(", ", entries.Take(5)))}, not an .npz. {Unpack}";

    private static (string? Name, string? Remedy) Find(ReadOnlySpan<byte> head)
    {
        var text = Encoding.Latin1.GetString(head[..Math.Min(head.Length, BinaryFormats.HeadBytes)]);
        var index = Array.FindIndex(Starts, start => start.IsMatch(text));
        return index < 0 ? default : (Known[index].Name, Known[index].Remedy);
    }
}
