using System.Globalization;
using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>Numbers as people type them and spreadsheets save them.</summary>
public static partial class Numbers
{
    /// <summary>
    /// Takes a point or a comma as the decimal mark, a typographic minus, and thousands in groups
    /// where that is unmistakable.
    /// NaN and infinity are not numbers here.
    /// </summary>
    public static bool TryParse(string text, out double value)
    {
        text = text.Trim().TrimStart('\'').Replace('\u2212', '-').Replace('\u2013', '-');
        var grouped = Grouped().Match(text);
        var separator = grouped.Groups["separator"];
        if (
            grouped.Success
            && (
                grouped.Groups["more"].Success
                || grouped.Groups["fraction"].Success
                || separator.Value is not ("," or ".")
            )
        )
        {
            text = text.Replace(separator.Value, "");
        }

        return double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>True for a text such as 1,024, which is one number in English and another in German.</summary>
    public static bool IsAmbiguous(string text) => OneComma().IsMatch(text.Trim());

    [GeneratedRegex(
        @"^[-+]?[1-9][0-9]{0,2}(?<separator>[,.'\u2019 \u00A0\u202F])[0-9]{3}"
            + @"(?<more>\k<separator>[0-9]{3})*(?<fraction>(?!\k<separator>)[.,][0-9]+)?$"
    )]
    private static partial Regex Grouped();

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex OneComma();
}
