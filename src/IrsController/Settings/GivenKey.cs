using System.Collections;
using IrsController.Formats.Text;

namespace IrsController.Settings;

/// <summary>A key that someone wrote, in the file, a variable or --set.</summary>
/// <param name="Key">As the manual spells it, such as Sounder:Receivers:bob:SkipFrames.</param>
/// <param name="Json">Its value, for comparing.</param>
internal sealed record GivenKey(string Key, SettingOrigin Origin, string Json, bool IsDefault)
{
    /// <param name="section">The settings that the values are taken from.</param>
    public static IEnumerable<GivenKey> In(SettingNode node, object section, string prefix = "")
    {
        var defaults = Activator.CreateInstance(section.GetType());
        return SettingsBinder
            .KeysOf(section.GetType())
            .Where(property => node.Children.GetValueOrDefault(property.Name) is { IsEmpty: false })
            .SelectMany(property =>
            {
                var child = node.Children[property.Name];
                var key = prefix + property.Name;
                var value = property.GetValue(section);
                if (SettingsBinder.IsSection(property.PropertyType))
                {
                    return In(child, value!, $"{key}:");
                }

                if (
                    value is IDictionary named
                    && SettingsBinder.IsSection(property.PropertyType.GenericTypeArguments[1])
                )
                {
                    return child
                        .Children.Where(entry => named.Contains(entry.Key))
                        .SelectMany(entry => In(entry.Value, named[entry.Key]!, $"{key}:{entry.Key}:"));
                }

                var json = JsonOutput.Serialize(value);
                return [new(key, child.Origin, json, json == JsonOutput.Serialize(property.GetValue(defaults)))];
            });
    }

    /// <summary>Whether it is that key, or lies in that section.</summary>
    public bool IsUnder(string key) => $"{Key}:".StartsWith($"{key}:", StringComparison.Ordinal);

    public override string ToString() => $"{UserText.Printable(Key)} ({Origin.Where})";
}
