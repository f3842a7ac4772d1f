using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>JSON as people write it: with comments, trailing commas, quoted numbers and names in any case.</summary>
public static partial class LenientJson
{
    private const int MaxDepth = 64;

    public static JsonReaderOptions ReaderOptions =>
        new()
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
            MaxDepth = MaxDepth,
        };

    /// <param name="source">The file's name, for errors.</param>
    public static JsonElement Parse(string text, string source, int firstLine = 1) =>
        TryParse(text, out var error) ?? throw Invalid(error!, text, source, firstLine);

    public static JsonElement? TryParse(string text) => TryParse(text, out _);

    /// <summary>Also takes what Python writes: NaN from json.dump, and a printed list or dict.</summary>
    internal static JsonElement? TryParsePrinted(string text) =>
        TryParse(
            PythonValue()
                .Replace(text, value => value.Value switch
                    {
                        ['"', ..] => value.Value,
                        ['\'', .. var quoted, _] => JsonSerializer.Serialize(quoted),
                        "True" or "False" => value.Value.ToLowerInvariant(),
                        _ => $"\"{value.Value}\"",
                    })
        );

    public static InputException Invalid(Exception error, string text, string source, int firstLine = 1)
    {
        // The parser's faults have no kind, so one is told by the change that moves it.
        var syntax = error as JsonException;
        var place = (syntax?.LineNumber, syntax?.BytePositionInLine);
        if (syntax is not null && PlaceOfFault(text, MaxDepth + 1) != place)
        {
            var tooDeep = $"{source}: its JSON is nested more than {MaxDepth} deep. Check that this is the right file.";
            return new InputException(tooDeep, error) { File = source };
        }

        // For a word that begins as a literal does, the parser quotes the rest of the file, which may hold a token.
        var isBareWord = syntax is not null && PlaceOfFault(FalseLiteralStart().Replace(text, "x"), MaxDepth) != place;
        var cause = isBareWord ? "A word has no quotes." : UserText.Printable(error.Message.Split(" LineNumber:")[0]);
        return new InputException(
            $"{source}, line {firstLine + (place.LineNumber ?? 0)}: not valid JSON. "
                + $"{cause} Look for a missing comma, quote or brace there or on the line before.",
            error
        )
        {
            File = source,
        };
    }

    public static JsonElement? Find(this JsonElement element, string name) =>
        element.ValueKind != JsonValueKind.Object
            ? null
            : element
                .EnumerateObject()
                .Where(member =>
                    member.Name.Trim().Equals(name, StringComparison.OrdinalIgnoreCase)
                    && member.Value.ValueKind != JsonValueKind.Null
                )
                .Select(member => (JsonElement?)member.Value)
                .LastOrDefault();

    /// <summary>Empty for what is no list.</summary>
    internal static JsonElement[] ListItems(this JsonElement? list) =>
        list is { ValueKind: JsonValueKind.Array } items ? [.. items.EnumerateArray()] : [];

    public static double? AsNumber(this JsonElement element) =>
        element.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && Numbers.TryParse(element.ToString(), out var value)
            ? value
            : null;

    private static JsonElement? TryParse(string text, out Exception? fault)
    {
        fault = null;
        try
        {
            var root = JsonElement.Parse(
                text,
                new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true }
            );
            RequireWholeCharacters(root);
            return root;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            fault = error;
            return null;
        }
    }

    private static (long? Line, long? Column) PlaceOfFault(string text, int maxDepth)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text), ReaderOptions with { MaxDepth = maxDepth });
        try
        {
            while (reader.Read()) { }
            return default;
        }
        catch (JsonException error)
        {
            return (error.LineNumber, error.BytePositionInLine);
        }
    }

    [GeneratedRegex(@"(?<![\\\w])(?!true|false|null)[tfn]")]
    private static partial Regex FalseLiteralStart();

    [GeneratedRegex("""(?>"(?:[^"\\\n]|\\.)*"?)|'[^'"\n]*'|-?\b(?:NaN|nan|Infinity|inf|None|True|False)\b""")]
    private static partial Regex PythonValue();

    // Half a surrogate pair in an escape parses, and only throws once the text is read.
    private static void RequireWholeCharacters(JsonElement element)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.String:
                _ = element.GetString();
                break;
            case JsonValueKind.Array:
                foreach (var item in element.EnumerateArray())
                {
                    RequireWholeCharacters(item);
                }

                break;
            case JsonValueKind.Object:
                foreach (var member in element.EnumerateObject())
                {
                    _ = member.Name;
                    RequireWholeCharacters(member.Value);
                }

                break;
        }
    }
}
