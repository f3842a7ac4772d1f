using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.Campaigns;

/// <summary>The cells of a table. Each row is one line, so a torn one can be told from a whole one.</summary>
public static partial class Csv
{
    /// <summary>What a spreadsheet keeps of a number.</summary>
    private const int KeptDigits = 15;

    public static string Line(IEnumerable<string> cells) => string.Join(',', cells.Select(Quoted));

    /// <summary>
    /// A user's text as a cell holds it. What a spreadsheet would run gets an apostrophe before it, and so does such a
    /// text that has one already, so that a reader can always take one off.
    /// </summary>
    public static string Text(string text)
    {
        var plain = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter)).Trim();
        return Formula().IsMatch(plain) ? $"'{plain}" : plain;
    }

    /// <summary>A saved name as <see cref="Text"/> gives it, whether or not it has kept its apostrophe.</summary>
    public static string Name(string saved) => saved.StartsWith('\'') ? saved : Text(saved);

    /// <summary>One spelling for all that a spreadsheet may make of a cell: +45 and 45.0, or TRUE and true.</summary>
    public static string Value(string cell)
    {
        var text = cell.TrimStart('\'');
        var unit = text.EndsWith('%') ? "%" : "";
        var isSerialNumber = text.Length > KeptDigits && text.All(char.IsAsciiDigit);
        return bool.TryParse(text, out var truth) ? $"{truth}"
            : !isSerialNumber && Numbers.TryParse(text[..^unit.Length], out var number)
                ? (number + 0.0).ToString($"G{KeptDigits}") + unit
            : text;
    }

    public static bool IsSameText(string one, string other) => one.TrimStart('\'') == other.TrimStart('\'');

    /// <summary>Two texts with commas may be pairs, such as the places 0,1 and 0,10.</summary>
    public static bool IsSameValue(string one, string other) =>
        one.Contains(',') && other.Contains(',') ? IsSameText(one, other) : one == other || Value(one) == Value(other);

    private static string Quoted(string cell) =>
        cell.AsSpan().ContainsAny(",\";#") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;

    /// <summary>A sign runs nothing if it stands alone or before a number. Python has the same rule.</summary>
    [GeneratedRegex(@"^'*([=@]|[-+](?!(([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?)?\z))")]
    private static partial Regex Formula();
}
