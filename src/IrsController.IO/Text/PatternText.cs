using System.Text.Json;
using IrsController.Beamforming;

namespace IrsController.IO.Text;

/// <summary>A pattern as text: hex with B bits per element and element 0 in the top bits, as OpenSourceRIS writes it, or a list of states.</summary>
internal static class PatternText
{
    private static readonly char[] Separators =
    [
        ' ',
        ',',
        ';',
        '\t',
        '\n',
        '|',
        '[',
        ']',
        '(',
        ')',
        '"',
        '\'',
        '\u00A0',
    ];

    /// <param name="elements">Where it is known, it settles whether bare digits are hex or states, and drops the padding of hex.</param>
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
        var states = Words(text) switch
        {
            [] => throw new InputException(
                $"{source}: holds no pattern. Write 0x and hex digits, or states such as 0 1 1 0."
            ),
            [var word] when HexDigits(word) is { } digits => FromHex(digits, source, phaseBits, elements),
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
                $"{source}: the pattern has {states.Length} states, but there are {elements} elements of {phaseBits} bit(s). Give one state per element."
            );
    }

    /// <summary>The text of a JSON pattern: a list, rows of lists, or a string.</summary>
    public static string FromJson(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? string.Join(' ', value.EnumerateArray().Select(FromJson))
        : value.ValueKind == JsonValueKind.String ? value.ToString()
        : value.GetRawText();

    public static string[] Words(string text) => text.Split(Separators, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The digits after 0x, which may follow the ! or # of the board's protocol.</summary>
    public static string? HexDigits(string word) =>
        word.TrimStart('!', '#') is ['0', 'x' or 'X', .. var digits] ? digits : null;

    public static string ToHex(ReadOnlySpan<byte> states, int phaseBits) =>
        "0x" + Convert.ToHexString(PackedStates.Pack(states, phaseBits))[..((states.Length * phaseBits + 3) / 4)];

    private static byte[] FromHex(string digits, string source, int phaseBits, int? elements)
    {
        if (digits.Length == 0 || !digits.All(char.IsAsciiHexDigit))
        {
            throw new InputException(
                $"{source}: {UserText.Quote(digits)} is neither hex nor a list of states. Write 0x and hex digits, or states such as 0 1 1 0."
            );
        }

        var count =
            elements is { } known && (known * phaseBits + 3) / 4 == digits.Length
                ? known
                : digits.Length * 4 / phaseBits;
        return PackedStates.Unpack(
            Convert.FromHexString(digits.Length % 2 == 0 ? digits : digits + "0"),
            count,
            phaseBits
        );
    }

    private static byte State(string word, string source, int phaseBits) =>
        Numbers.TryParse(word, out var state) && double.IsInteger(state) && state >= 0 && state < 1 << phaseBits
            ? (byte)state
            : throw new InputException(
                $"{source}: {UserText.Quote(word)} is not a state of a {phaseBits}-bit element. Use whole numbers from 0 to {(1 << phaseBits) - 1}."
            );
}
