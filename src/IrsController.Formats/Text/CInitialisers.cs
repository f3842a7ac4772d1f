using System.Text;
using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>Patterns as a firmware's source has them: {0x4A, 0x41}, alone or within an array's declaration.</summary>
internal static partial class CInitialisers
{
    /// <summary>Each pattern's numbers, on the line where it begins. Null for any other text.</summary>
    public static string? ToLines(string text)
    {
        if (!text.Contains('{'))
        {
            return null;
        }

        var code = Ignored().Replace(text, match => new string('\n', match.ValueSpan.Count('\n')));
        if (
            !code.Contains('{')
            || !Token().Replace(code, "").All(letter => char.IsWhiteSpace(letter) || letter is ',' or ';' or '=' or '*')
        )
        {
            return null;
        }

        var tokens = Token().Matches(code).ToArray();
        var depth = 0;
        int[] depths =
        [
            .. tokens.Select(token =>
                depth += token.Value switch
                {
                    "{" => 1,
                    "}" => -1,
                    _ => 0,
                }
            ),
        ];
        if (
            depth != 0
            || tokens
                .Zip(depths)
                .Any(pair =>
                    IsNumber(pair.First) ? pair.Second < 1 : pair.Second > 0 && pair.First.Value is not ("{" or "}")
                )
        )
        {
            return null;
        }

        // One array with braces inside holds several patterns. Deeper braces are their rows.
        var isOneArray = tokens.Zip(depths).Count(pair => pair is { First.Value: "{", Second: 1 }) == 1;
        var patternDepth = isOneArray ? Math.Min(2, depths.Max()) : 1;
        var lines = new StringBuilder();
        var passed = 0;
        foreach (var (token, own) in tokens.Zip(depths))
        {
            if (token.Value == "{" && own == patternDepth)
            {
                lines.Append('\n', Math.Max(passed > 0 ? 1 : 0, code.AsSpan(passed, token.Index - passed).Count('\n')));
                passed = token.Index + 1;
            }
            else if (IsNumber(token))
            {
                var number = token.Groups["number"].Value;
                lines.Append(number[0] == 'B' ? $"0b{number[1..]}" : number).Append(' ');
            }
        }

        return tokens.Any(IsNumber) ? lines.ToString() : null;
    }

    private static bool IsNumber(Match token) => token.Groups["number"].Success;

    /// <summary>Comments, the preprocessor's lines, and an array's sizes.</summary>
    [GeneratedRegex(@"//.*|/\*(?>(?s:.*?)(?:\*/|\z))|^[ \t]*#.*|(?<=[\w\]])\[[\w /*+]*\]", RegexOptions.Multiline)]
    private static partial Regex Ignored();

    /// <summary>Arduino writes binary as B0101.</summary>
    [GeneratedRegex(@"[{}]|(?<number>0[xX][0-9a-fA-F]+|(?:0b|B)[01]+|-?[0-9]+|true|false)[uUlL]*\b|[A-Za-z_]\w*")]
    private static partial Regex Token();
}
