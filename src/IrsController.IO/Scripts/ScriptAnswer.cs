using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.IO.Scripts;

/// <summary>A line of JSON with an id and a result. A line without a result, such as an echo, is no answer.</summary>
public sealed partial class ScriptAnswer(long id, JsonElement fields)
{
    private static readonly string[] Results = ["ok", "error", "powerDbm", "re", "im"];

    /// <summary>A shell or MATLAB script has no JSON true at hand.</summary>
    private static readonly string[] Affirmations = ["true", "1", "1.0", "yes", "ok"];

    public long Id => id;

    /// <summary>The script's own words, if it says that it failed.</summary>
    public string? Error =>
        this["error"] is { ValueKind: not JsonValueKind.False } error ? UserText.Printable(TextOf(error), 400) : null;

    /// <summary>An "ok" that does not say yes, as the script wrote it. Values beside it are placeholders.</summary>
    public string? Denial =>
        this["ok"] is { } ok && !Affirmations.Contains(TextOf(ok), StringComparer.OrdinalIgnoreCase)
            ? UserText.Printable(ok.GetRawText(), 40)
            : null;

    /// <summary>The script says that no device stands behind this answer.</summary>
    public bool IsSimulated => this["simulated"]?.ValueKind == JsonValueKind.True;

    /// <summary>Null for a field that is absent or null.</summary>
    public JsonElement? this[string name] =>
        fields.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    public static ScriptAnswer? Parse(ReadOnlySpan<byte> line)
    {
        if (!line.StartsWith((byte)'{') || !line.EndsWith((byte)'}'))
        {
            return null;
        }

        // Decoding replaces what is not UTF-8, such as a maker's error text in another code page.
        var text = Encoding.UTF8.GetString(line);
        try
        {
            var fields = JsonElement.Parse(
                StringOrNotANumber().Replace(text, match => match.Groups[1].Success ? match.Value : $"\"{match}\"")
            );
            return
                fields.TryGetProperty("id", out var idField)
                && double.TryParse(TextOf(idField), CultureInfo.InvariantCulture, out var id)
                && double.IsInteger(id)
                && Results.Any(name => fields.TryGetProperty(name, out _))
                ? new ScriptAnswer((long)id, fields)
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>The names of the fields that are neither the id, a result nor one of these.</summary>
    public IEnumerable<string> FieldsBesides(params string[] known) =>
        fields
            .EnumerateObject()
            .Select(field => Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(field)))
            .Except(["id", .. Results, .. known]);

    public override string ToString() => UserText.Printable(fields.GetRawText(), 120);

    private static string TextOf(JsonElement value)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
        }
        catch (InvalidOperationException)
        {
            // Python escapes bytes that it could not decode as halves of surrogate pairs.
            return value.GetRawText();
        }
    }

    /// <summary>Python writes NaN and Infinity bare, which is not JSON. Strings are matched to skip them.</summary>
    [GeneratedRegex("""("(?>[^"\\]+|\\.)*(?:"|$))|NaN|-?Infinity""")]
    private static partial Regex StringOrNotANumber();
}
