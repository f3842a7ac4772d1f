using System.Text;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Settings;

internal enum OriginKind
{
    File,
    Variable,
    Flag,
}

/// <param name="Where">A file and line, a variable or a flag, for errors.</param>
/// <param name="Folder">Where a relative path starts.</param>
internal sealed record SettingOrigin(string Where, string Folder, OriginKind Kind = OriginKind.File);

/// <summary>
/// The settings as text, before they have types. A list is a node whose children are called 0, 1, 2...
/// </summary>
internal sealed class SettingNode(SettingOrigin origin)
{
    public SettingOrigin Origin { get; private set; } = origin;

    public string? Text { get; private set; }

    public OrderedDictionary<string, SettingNode> Children { get; } = new(StringComparer.OrdinalIgnoreCase);

    public bool WasList { get; private set; }

    public bool IsEmpty => Text is null && Children.Count == 0;

    public static SettingNode FromJson(string json, string source, string folder)
    {
        var root = new SettingNode(new(source, folder));
        var bytes = Encoding.UTF8.GetBytes(json);
        var reader = new Utf8JsonReader(bytes, LenientJson.ReaderOptions);
        try
        {
            // An editor that has emptied the file must not switch a real board to the simulation.
            var first = new Utf8JsonReader(
                Encoding.UTF8.GetBytes($"{json}\n"),
                isFinalBlock: false,
                new(LenientJson.ReaderOptions)
            );
            if (first.Read() && reader.Read())
            {
                root.Fill(ref reader, new LineCounter(bytes, source, folder));

                // Throws if anything follows.
                reader.Read();
            }

            if (root.IsEmpty && first.TokenType != JsonTokenType.StartObject)
            {
                throw new InputException(
                    $"{source}: is empty, or has only comments. Put your settings back, or write {{}} in it for the "
                        + "defaults, which simulate a bench."
                );
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw LenientJson.Invalid(error, json, source);
        }

        return root;
    }

    /// <summary>Replaces whatever stood at a key such as Surface:Elements.</summary>
    public void Override(string key, string text, SettingOrigin origin)
    {
        var node = Descend(key, origin);
        node.Children.Clear();
        node.Text = text;
        node.Origin = origin;
    }

    private SettingNode Descend(string key, SettingOrigin origin) =>
        key.Split(':', StringSplitOptions.TrimEntries)
            .Aggregate(this, (node, name) =>
            {
                node.Children.TryAdd(name, new SettingNode(origin));
                return node.Children[name];
            });

    private void Fill(ref Utf8JsonReader reader, LineCounter lines)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
                {
                    var key = reader.GetString()!;
                    var origin = lines.At(reader.TokenStartIndex);
                    var child = Descend(key, origin);
                    reader.Read();
                    if (!child.IsEmpty && reader.TokenType != JsonTokenType.StartObject)
                    {
                        throw new InputException(
                            $"{origin.Where}: {UserText.Quote(key)} is set twice; "
                                + $"the first is at {child.Origin.Where}. Remove one."
                        );
                    }

                    child.Fill(ref reader, lines);
                }

                break;
            case JsonTokenType.StartArray:
                WasList = true;
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    Descend($"{Children.Count}", lines.At(reader.TokenStartIndex)).Fill(ref reader, lines);
                }

                break;
            case JsonTokenType.String:
                Text = reader.GetString();
                break;
            case not JsonTokenType.Null:
                Text = Encoding.UTF8.GetString(reader.ValueSpan);
                break;
        }
    }

    private sealed class LineCounter(byte[] bytes, string source, string folder)
    {
        private int counted;
        private int line = 1;

        public SettingOrigin At(long offset)
        {
            line += bytes.AsSpan(counted..(int)offset).Count((byte)'\n');
            counted = (int)offset;
            return new($"{source}, line {line}", folder);
        }
    }
}
