using System.Numerics;
using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>
/// Values as Python and MATLAB print them: np.float64(-53.1), array([0, 1]), b'0xF0', {'F0'}, (1+2j).
/// </summary>
internal static partial class Printed
{
    private static readonly char[] Enclosing = ['[', ']', '(', ')', '\'', '"', ' '];

    /// <summary>Without the names of types. Brackets and quotes stay.</summary>
    public static string WithoutTypes(string text) =>
        text.AsSpan().ContainsAny("('{\\=") ? TypeNames().Replace(text, " ") : text;

    /// <summary>One value without its type, brackets and quotes.</summary>
    public static string Bare(string text) => WithoutTypes(text).Trim(Enclosing);

    /// <summary>True for what scripts and spreadsheets write where there is no value.</summary>
    public static bool IsMissing(string text) => Missing().IsMatch(Bare(text));

    /// <summary>Takes only a number with an imaginary part.</summary>
    public static bool TryParseComplex(string text, out Complex value)
    {
        value = default;
        var parts = ComplexNumber().Match(Bare(text).Replace(" ", "").Replace("+-", "-"));
        var real = 0.0;
        if (
            !parts.Success
            || (parts.Groups["re"].Success && !Numbers.TryParse(parts.Groups["re"].Value, out real))
            || !Numbers.TryParse(parts.Groups["im"].Value, out var imaginary)
        )
        {
            return false;
        }

        value = new Complex(real, imaginary);
        return true;
    }

    [GeneratedRegex(@"(?<![\w.])[A-Za-z][\w.]{0,30}(?=\()|\b(?:dtype|device)=[\w.'<>|:]+|\b[bu](?=')|\\[rn]|[{}]")]
    private static partial Regex TypeNames();

    [GeneratedRegex(
        @"^(?:-*|[-+]?(?:nan\S*|inf|infinity)|none|null|<?n/?a>?|<missing>|#\S+)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Missing();

    [GeneratedRegex(
        @"^(?:(?<re>[-+]?[0-9.,]+(?:e[-+]?[0-9]+)?)(?=[-+]))?(?<im>[-+]?[0-9.,]+(?:e[-+]?[0-9]+)?)[ij]$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ComplexNumber();
}
