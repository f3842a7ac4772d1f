using System.Text;

namespace IrsController.Formats.Text;

public static class UserText
{
    /// <summary>
    /// Text from a file or device, made fit for a message: short, on one line, and without terminal controls.
    /// </summary>
    public static string Quote(string text) => $"'{Printable(text, 60)}'";

    public static string Printable(string text, int maxLength = 200) =>
        string.Concat(text.Take(maxLength).Select(letter => char.IsControl(letter) ? '?' : letter))
        + (text.Length > maxLength ? "..." : "");

    /// <summary>Such as "1 row" and "2 rows".</summary>
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A name without its case, spacing and punctuation, so that "Power (dBm)" matches "power_dbm".</summary>
    public static string Fold(string name) =>
        string.Concat(name.EnumerateRunes().Where(Rune.IsLetterOrDigit).Select(Rune.ToLowerInvariant));
}
