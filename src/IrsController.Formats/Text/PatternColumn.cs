using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

internal readonly record struct PatternCell(string Where, string Text);

/// <summary>
/// The patterns of one surface, all in one notation. Together they settle what one alone leaves open: whether digits
/// are hex, states or numbers in a codebook, and whether leading zeros were dropped.
/// </summary>
/// <param name="Notation">How they were read, for the user to check.</param>
internal sealed partial record PatternColumn(byte[][] Patterns, string Notation, bool IsHex = false)
{
    private const int LongestNumber = 9;
    private const int TellingDigits = 40;
    private const long MaxStates = 1 << 28;

    /// <param name="ifNumbers">The remedy for cells that hold numbers or names in place of patterns.</param>
    public static PatternColumn Parse(IReadOnlyList<PatternCell> cells, int phaseBits, int? elements, string ifNumbers)
    {
        var words = cells.Select(cell => PatternText.OnlyWord(cell.Text)).ToArray();
        if (words.Any(word => word is null))
        {
            return FromLists(cells, phaseBits, elements);
        }

        string[] all = [.. words.OfType<string>()];
        if (all.All(word => Binary().IsMatch(word)))
        {
            var bits = Padded([.. all.Select(word => word[2..])], cells[0].Where);
            return Read([.. bits.Select(digits => "0b" + digits)], "binary numbers");
        }

        var prefixed = all.Any(word => PatternText.HexDigits(word) is not null);
        if (!prefixed && AreStateDigits(all, phaseBits, elements))
        {
            return Read(Padded(all, cells[0].Where), "one digit per element", digitsAreStates: true);
        }

        if (!prefixed)
        {
            RequireHex(all, cells[0].Where, phaseBits, elements, ifNumbers);
        }

        var hex = Padded([.. all.Select(word => PatternText.HexDigits(word) ?? word)], cells[0].Where);
        var column =
            elements * phaseBits is { } length && PatternText.IsNumberOfBits(hex, length)
                ? Read([.. hex.Select(digits => "0b" + ToBinary(digits)[^length..])], "hex, with the spare bits first")
                : Read([.. hex.Select(digits => "0x" + digits)], "hex");
        return column with { IsHex = true };

        PatternColumn Read(string[] texts, string notation, bool digitsAreStates = false)
        {
            var shorter = all.Any(word => word.Length != all[0].Length);
            var spelt = cells.Zip(texts, (cell, text) => cell with { Text = text });
            var patterns = ReadAll(spelt, phaseBits, elements, digitsAreStates);
            return new(patterns, shorter ? $"{notation}, with leading zeros restored" : notation);
        }
    }

    private static PatternColumn FromLists(IReadOnlyList<PatternCell> cells, int phaseBits, int? elements)
    {
        var areSigns =
            phaseBits == 1
            && cells.Any(cell => cell.Text.Contains("-1", StringComparison.Ordinal))
            && cells.All(cell => PatternText.PrintedWords(cell.Text).All(word => Sign(word) != 0));
        return areSigns
            ? new(ReadAll(cells.Select(AsStates), phaseBits, elements, false), "signs: +1 is state 0, -1 is state 1")
            : new(ReadAll(cells, phaseBits, elements, false), "lists of states");

        static int Sign(string word) => Numbers.TryParse(word, out var value) && Math.Abs(value) == 1 ? (int)value : 0;

        static PatternCell AsStates(PatternCell cell) =>
            cell with
            {
                Text = string.Join(' ', PatternText.PrintedWords(cell.Text).Select(word => Sign(word) > 0 ? '0' : '1')),
            };
    }

    private static byte[][] ReadAll(IEnumerable<PatternCell> cells, int phaseBits, int? elements, bool digitsAreStates)
    {
        var patterns = new List<byte[]>();
        foreach (var (where, text) in cells)
        {
            patterns.Add(PatternText.Parse(text, where, phaseBits, elements, digitsAreStates));
            elements = patterns[^1].Length;
        }

        return [.. patterns];
    }

    private static bool AreStateDigits(string[] words, int phaseBits, int? elements)
    {
        var longest = words.Max(word => word.Length);
        var couldBeNumbers = longest < 4 || (phaseBits > 1 && words.Any(word => word.Length < longest && longest < 8));
        return words.All(word => word.All(digit => digit >= '0' && digit - '0' < Math.Min(10, 1 << phaseBits)))
            && (elements is null ? !couldBeNumbers || IsShortBinary() : longest == elements);

        bool IsShortBinary() => phaseBits == 1 && longest > 1 && words.All(word => word.Length == longest);
    }

    /// <summary>Words without 0x are hex only if they do not look like something else.</summary>
    private static void RequireHex(string[] words, string where, int phaseBits, int? elements, string ifNumbers)
    {
        var distinct = words.Distinct().ToArray();
        var examples = string.Join(", ", distinct.Take(3).Select(UserText.Quote));
        var allDecimal = distinct.All(word => word.All(char.IsAsciiDigit));
        var sameLength = distinct.All(word => word.Length == distinct[0].Length);
        if (allDecimal && sameLength && distinct[0].Length > 4 && elements is null)
        {
            var largest = distinct.Max(word => word.Max()) - '0';
            if (largest < 8 && distinct.Length * distinct[0].Length >= TellingDigits && largest >= 1 << phaseBits)
            {
                throw new InputException(
                    $"{where}: the patterns ({examples}) have no digit above {largest}, so they look like states of "
                        + $"{(largest < 4 ? 2 : 3)} bits. Give --bits, or write 0x before hex."
                );
            }
        }

        var areNumbers = allDecimal
            ? !sameLength || (distinct[0].Length <= LongestNumber && (elements is null || CountUp(distinct)))
            : distinct.All(word => WholeNumber().IsMatch(word));
        var areNames =
            2 * distinct.Count(word => !word.All(char.IsAsciiHexDigit)) > distinct.Length
            || (distinct.Length > 4 && distinct.All(word => word[0] == distinct[0][0] && Label().IsMatch(word)));
        if (areNumbers || areNames)
        {
            throw new InputException(
                $"{where}: {examples} look like {(areNumbers ? "numbers" : "names")} from a codebook, "
                    + $"not like patterns. {ifNumbers}"
            );
        }
    }

    private static bool CountUp(string[] numbers) =>
        numbers.Length > 2 && numbers.Max(int.Parse) - numbers.Min(int.Parse) < numbers.Length;

    /// <summary>
    /// Python and spreadsheets drop leading zeros. If any word has kept them, a short one is a fault.
    /// </summary>
    private static string[] Padded(string[] words, string where)
    {
        var longest = words.Max(word => word.Length);
        if (words.Any(word => word is ['0', _, ..] or []))
        {
            return words;
        }

        return (long)longest * words.Length <= MaxStates
            ? Array.ConvertAll(words, word => word.PadLeft(longest, '0'))
            : throw new InputException($"{where}: the patterns have over {MaxStates} digits in all. Use fewer.");
    }

    private static string ToBinary(string hex) =>
        string.Concat(hex.Select(digit => $"{Convert.ToInt32($"{digit}", 16):B4}"));

    [GeneratedRegex("^0b[01]+$")]
    private static partial Regex Binary();

    [GeneratedRegex(@"^[0-9]+(\.[0-9]*([eE]\+[0-9]+)?)?$")]
    private static partial Regex WholeNumber();

    [GeneratedRegex("^[a-fA-F][0-9]{1,3}$")]
    private static partial Regex Label();
}
