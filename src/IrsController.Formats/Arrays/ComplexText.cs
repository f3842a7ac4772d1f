using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>A number as Python and MATLAB print it: 2.5, (1-2j), 1 + 2i or 3j.</summary>
internal static partial class ComplexText
{
    private const string Unsigned = @"[0-9.]+(?:[eE][-+]?[0-9]+)?";

    public static bool TryParse(string text, out Complex value)
    {
        if (Numbers.TryParse(text, out var real))
        {
            value = real;
            return true;
        }

        var match = Parts().Match(text.Replace(" ", ""));
        var hasImaginary = Numbers.TryParse(match.Groups["im"].Value, out var imaginary);
        var hasReal = Numbers.TryParse(match.Groups["re"].Success ? match.Groups["re"].Value : "0", out real);
        value = new(real, imaginary);
        return hasReal && hasImaginary;
    }

    [GeneratedRegex($@"^\(?(?:(?<re>[-+]?(?>{Unsigned}))(?=[-+]))?(?<im>[-+]?(?>{Unsigned}))[ij]\)?$")]
    private static partial Regex Parts();
}
