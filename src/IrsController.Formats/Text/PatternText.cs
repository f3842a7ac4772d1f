using System.Text.Json;
using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>
/// A pattern as text: hex with B bits per element and element 0 in the top bits, as OpenSourceRIS
/// writes it, or a list of states.
/// </summary>
public static partial class PatternText
{
    private static readonly char[] Separators = [.. " ,;\t\n|[]()\"'\u00A0"];

    /// <param name="elements">Where it is known, it settles whether bare digits are hex or states, and drops the
    /// padding of hex.</param>
    /// <param name="bareDigitsAreStates">How to read digits without a prefix where the length does not tell.</param>
    /// <param name="isList">It came from a JSON list, so a lone number is one state and never hex.</param>
    public static byte[] Parse(
        string text,
        string source,
        int phaseBits,
        int? elements,
        bool bareDigitsAreStates = false,
        bool isList = false
    )
    {
        var states = PrintedWords(text) switch
        {
            [] => throw new InputException(
                $"{source}: holds no pattern. Write 0x and hex digits, or states such as 0 1 1 0."
            ),
            [var word] when HexDigits(word) is { } digits => FromHex(digits, source, phaseBits, elements),
            [['0', 'b', .. var bits]] when AreBits(bits, phaseBits, elements) =>
            [
                .. bits.Chunk(phaseBits).Select(state => Convert.ToByte(new string(state), 2)),
            ],
            [var word] when !isList && (word.Length == elements || (elements is null && bareDigitsAreStates)) =>
            [
                .. word.Select(digit => State($"{digit}", source, phaseBits)),
            ],
            [var word] when elements != 1 && !isList => FromHex(word, source, phaseBits, elements),
            var words => Array.ConvertAll(words, word => State(word, source, phaseBits)),
        };
        Limits.Check($"{source}: the number of states", states.Length, Limits.MaxElements);
        return elements is null || states.Length == elements
            ? states
            : throw new InputException(
                $"{source}: the pattern has {states.Length} states, "
                    + $"but there are {elements} elements of {phaseBits} bit(s). Give one state per element."
            );
    }

    /// <summary>The text of a JSON pattern: a list, rows of lists, or a string.</summary>
    public static string FromJson(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? string.Join(' ', value.EnumerateArray().Select(FromJson))
        : value.ValueKind == JsonValueKind.String ? value.ToString()
        : value.GetRawText();

    public static string[] Words(string text) => text.Split(Separators, StringSplitOptions.RemoveEmptyEntries);

    internal static string[] PrintedWords(string text) => Words(Printed.WithoutTypes(text));

    /// <summary>Null for a list.</summary>
    internal static string? OnlyWord(string text) => PrintedWords(text) is [var word] ? word : null;

    /// <summary>
    /// Whether a cell is a pattern by its look alone: hex, a run of bits, or a list of small numbers.
    /// </summary>
    internal static bool LooksLikeOne(string text) =>
        PrintedWords(text) switch
        {
            [var word] => HexDigits(word) is not null || BareDigits().IsMatch(word),
            [var first, ..] when HexDigits(first) is not null => true,
            var words => words.Length > 2 && words.All(IsStateWord),
        };

    internal static bool IsStateWord(string word) => StateWord().IsMatch(word);

    /// <summary>
    /// The digits after 0x, which may follow the ! or # of the board's protocol, without a type's suffix.
    /// </summary>
    internal static string? HexDigits(string word) =>
        word.TrimStart('!', '#') is ['0', 'x' or 'X', .. var digits] ? TypeSuffix().Replace(digits, "") : null;

    public static string ToHex(ReadOnlySpan<byte> states, int phaseBits) =>
        "0x" + Convert.ToHexString(PackedStates.Pack(states, phaseBits))[..((states.Length * phaseBits + 3) / 4)];

    /// <summary>
    /// Where the bits do not fill the digits, irsctl's hex ends in zeros, and a printed number begins so.
    /// </summary>
    internal static bool IsNumberOfBits(IReadOnlyList<string> hex, int bits)
    {
        var spareBits = -bits & 3;
        return hex.All(digits => 4 * digits.Length == bits + spareBits && digits.All(char.IsAsciiHexDigit))
            && hex.All(digits => Convert.ToInt32(digits[..1], 16) >> (4 - spareBits) == 0)
            && hex.Any(digits => Convert.ToInt32(digits[^1..], 16) % (1 << spareBits) != 0);
    }

    /// <summary>0b also begins some hex, which is a quarter as long.</summary>
    private static bool AreBits(string bits, int phaseBits, int? elements) =>
        bits.All(bit => bit is '0' or '1')
        && bits.Length % phaseBits == 0
        && (elements is null || bits.Length + 2 != (elements * phaseBits + 3) / 4);

    private static byte[] FromHex(string digits, string source, int phaseBits, int? elements)
    {
        if (digits.Length == 0 || !digits.All(char.IsAsciiHexDigit))
        {
            throw new InputException(
                $"{source}: {UserText.Quote(digits)} is neither hex nor a list of states. "
                    + "Write 0x and hex digits, or states such as 0 1 1 0."
            );
        }

        var count =
            elements is { } known && (known * phaseBits + 3) / 4 == digits.Length
                ? known
                : digits.Length * 4 / phaseBits;
        if (count == elements && IsNumberOfBits([digits], count * phaseBits))
        {
            throw new InputException(
                $"{source}: {UserText.Quote(digits)} sets bits past the last of {count} elements. "
                    + "Hex begins with element 0, so put the spare zero bits at its end, or give a list of states."
            );
        }

        return PackedStates.Unpack(
            Convert.FromHexString(digits.Length % 2 == 0 ? digits : digits + "0"),
            count,
            phaseBits
        );
    }

    private static byte State(string word, string source, int phaseBits) =>
        word switch
        {
            [>= '0' and <= '9' and var digit] when digit - '0' < 1 << phaseBits => (byte)(digit - '0'),
            "False" or "false" or "FALSE" => 0,
            "True" or "true" or "TRUE" when phaseBits == 1 => 1,
            "..." => throw new InputException(
                $"{source}: the pattern was printed with '...' in place of most of its states. Write it with tolist()."
            ),
            _ => Numbers.TryParse(word, out var state)
            && double.IsInteger(state)
            && state >= 0
            && state < 1 << phaseBits
                ? (byte)state
                : throw new InputException(
                    $"{source}: {UserText.Quote(word)} is not a state of a {phaseBits}-bit element. "
                        + $"Use whole numbers from 0 to {(1 << phaseBits) - 1}."
                ),
        };

    /// <summary>Python 2's long, and MATLAB's literals.</summary>
    [GeneratedRegex("(?:L|u(?:8|16|32|64))$")]
    private static partial Regex TypeSuffix();

    [GeneratedRegex(
        "^(?:0b[01]+|[0-3]{6,}|(?=[a-fA-F]*[0-9]|[a-fA-F]{4}|[A-F]+$)(?=[0-9]*[a-fA-F])[0-9a-fA-F]{2,}|[0-9]{20,})$"
    )]
    private static partial Regex BareDigits();

    [GeneratedRegex(@"^(?:-?[0-9]{1,3}(?:\.0*)?|true|false|\.\.\.)$", RegexOptions.IgnoreCase)]
    private static partial Regex StateWord();
}
