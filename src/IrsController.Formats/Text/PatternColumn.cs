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
    /// <param name="firstState">What the lowest state is called, where the user says so.</param>
    public static PatternColumn Parse(
        IReadOnlyList<PatternCell> cells,
        int phaseBits,
        int? elements,
        string ifNumbers,
        int? firstState
    )
    {
        if (Joined(cells) is { } joined)
        {
            var whole = Parse(joined, phaseBits, elements, ifNumbers, firstState);
            return whole with { Notation = $"{whole.Notation}, the parts of each joined from left to right" };
        }

        if (firstState != 0 && FromOne(cells, phaseBits, elements, isSaid: firstState == 1) is { } lowered)
        {
            return new(ReadAll(lowered, phaseBits, elements, false), "states counted from 1, so that 1 is state 0");
        }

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

    /// <summary>Hex or binary in several parts, one for each panel or byte, as one word. Null for anything else.</summary>
    private static PatternCell[]? Joined(IReadOnlyList<PatternCell> cells)
    {
        if (PatternText.PrintedWords(cells[0].Text) is not [var first, _, ..] || Digits(first) is null)
        {
            return null;
        }

        var isHex = PatternText.HexDigits(first) is not null;
        var parts = cells
            .Select(cell =>
                Array.ConvertAll(PatternText.PrintedWords(cell.Text), word =>
                    (PatternText.HexDigits(word) is not null == isHex ? Digits(word) : null)
                    ?? throw new InputException(
                        $"{cell.Where}: {UserText.Quote(word)} is not written like the first pattern's "
                            + $"{UserText.Quote(first)}. Write all parts in one notation."
                    )
                )
            )
            .ToArray();

        // Parts of one place that differ in length have lost leading zeros, as in 0x4.
        var areEven = parts.All(own =>
            own.Select(part => part.Length).SequenceEqual(parts[0].Select(part => part.Length))
        );
        var length = areEven ? 0 : parts.Max(own => own.Select(part => part.Length).DefaultIfEmpty().Max());
        if (cells.Zip(parts).FirstOrDefault(pair => pair.Second.Length != parts[0].Length) is ({ } odd, { } its))
        {
            throw new InputException(
                $"{odd.Where}: the pattern has {its.Length} part(s), but the first has {parts[0].Length}. Give "
                    + "each pattern all its parts."
            );
        }

        return
        [
            .. cells.Zip(parts, (cell, own) =>
                cell with
                {
                    Text = (isHex ? "0x" : "0b") + string.Concat(own.Select(part => part.PadLeft(length, '0'))),
                }
            ),
        ];

        static string? Digits(string word) =>
            PatternText.HexDigits(word) ?? (Binary().IsMatch(word) ? word[2..] : null);
    }

    /// <summary>MATLAB counts states from 1. That shows where no state is 0, and the highest is one too many.</summary>
    private static PatternCell[]? FromOne(IReadOnlyList<PatternCell> cells, int phaseBits, int? elements, bool isSaid)
    {
        var lowered = new List<PatternCell>();
        var hasHighest = false;
        foreach (var cell in cells)
        {
            var words = PatternText.PrintedWords(cell.Text);
            var areDigits =
                words is [var word]
                && (elements is null ? isSaid || word.Length > LongestNumber : word.Length == elements);
            words = areDigits ? [.. words[0].Select(digit => $"{digit}")] : words;
            var states = Array.ConvertAll(words, each => Numbers.TryParse(each, out var state) ? state : 0);
            if (
                Array.FindIndex(states, state => state < 1 || state > 1 << phaseBits || !double.IsInteger(state))
                is >= 0
                    and var odd
            )
            {
                return isSaid
                    ? throw new InputException(
                        $"{cell.Where}: {UserText.Quote(words[odd])} is not a state from 1 to {1 << phaseBits}. "
                            + "Check --first-state and --bits."
                    )
                    : null;
            }

            hasHighest |= states.Length > 1 && states.Contains(1 << phaseBits);
            lowered.Add(cell with { Text = string.Join(' ', states.Select(state => state - 1)) });
        }

        return isSaid || hasHighest ? [.. lowered] : null;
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
