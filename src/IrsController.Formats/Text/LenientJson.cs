using System.Text.Json;
using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>JSON as people write it: with comments, trailing commas, quoted numbers and names in any case.</summary>
public static partial class LenientJson
{
    public static JsonReaderOptions ReaderOptions =>
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };

    /// <param name="source">The file's name, for errors.</param>
    public static JsonElement Parse(string text, string source, int firstLine = 1)
    {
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
            throw Invalid(error, source, firstLine);
        }
    }

    public static JsonElement? TryParse(string text)
    {
        try
        {
            return Parse(text, "");
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Also takes what Python writes: NaN from json.dump, and a printed list or dict.</summary>
    public static JsonElement? TryParsePrinted(string text) =>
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

    public static InputException Invalid(Exception error, string source, int firstLine = 1)
    {
        if (error.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            return new($"{source}: its JSON is nested more than 64 deep. Check that this is the right file.", error);
        }

        // That one message quotes the rest of the file, which may hold a token.
        var cause = error.Message.Contains("invalid JSON literal", StringComparison.Ordinal)
            ? "A word has no quotes."
            : UserText.Printable(error.Message.Split(" LineNumber:")[0]);
        return new(
            $"{source}, line {firstLine + ((error as JsonException)?.LineNumber ?? 0)}: not valid JSON. "
                + $"{cause} Look for a missing comma, quote or brace there or on the line before.",
            error
        );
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

    public static double? AsNumber(this JsonElement element) =>
        element.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && Numbers.TryParse(element.ToString(), out var value)
            ? value
            : null;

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
