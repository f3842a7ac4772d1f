using System.Collections;
using System.Reflection;
using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Formats.Text;

namespace IrsController.Settings;

/// <summary>
/// Gives the settings their types. Unlike the framework's binder it refuses what it does not know, and names the line.
/// </summary>
internal static class SettingsBinder
{
    public static AppSettings Bind(SettingNode root)
    {
        root.Children.Remove("$schema");
        if (
            root.Children.TryGetValue(nameof(AppSettings.Version), out var version)
            && Numbers.TryParse(version.Text ?? "", out var number)
        )
        {
            FormatVersion.Require(number, AppSettings.NewestVersion, version.Origin.Where);
        }

        return (AppSettings)BindSection(root, typeof(AppSettings), "");
    }

    public static IEnumerable<PropertyInfo> KeysOf(Type section) =>
        section
            .GetProperties()
            .Where(property => property.CanWrite)
            .OrderBy(property => property.DeclaringType == section);

    public static bool IsSection(Type type) => type.IsClass && type != typeof(string);

    public static bool IsList(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);

    public static bool IsDictionary(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>);

    public static InputException Error(SettingNode node, string key, string problem) =>
        new($"{node.Origin.Where}: {key} {problem}");

    private static object BindSection(SettingNode node, Type type, string prefix)
    {
        RequireNoText(
            node,
            prefix.Length == 0 ? "The file" : prefix.TrimEnd(':'),
            $"{{ \"{KeysOf(type).First().Name}\": ... }}"
        );
        var section = Activator.CreateInstance(type)!;
        foreach (var (name, child) in node.Children)
        {
            var property = KeysOf(type).FirstOrDefault(key => key.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw Error(
                    child,
                    UserText.Quote(prefix + name),
                    $"is not a setting. Did you mean {Nearest(name, type, prefix)}?"
                );
            if (!child.IsEmpty)
            {
                property.SetValue(section, BindValue(child, property.PropertyType, property, prefix + property.Name));
            }
        }

        return section;
    }

    private static object? BindValue(SettingNode node, Type type, PropertyInfo property, string key) =>
        IsSection(type) ? BindSection(node, type, $"{key}:")
        : IsList(type) ? BindList(node, type.GenericTypeArguments[0], property, key)
        : IsDictionary(type) ? BindDictionary(node, type, property, key)
        : node.Children.Count > 0
            ? throw Error(node, key, "takes one value, not a list or a section. Remove the brackets.")
        : SettingValue.Parse(node, type, property, key);

    private static Array BindList(SettingNode node, Type itemType, PropertyInfo property, string key)
    {
        if (node.Text?.Trim() is { } text)
        {
            // On the command line a list is JSON, or numbers with commas, or one text.
            var json = text.StartsWith('[')
                ? text
                : JsonOutput.Serialize(
                    itemType == typeof(string) && text != "" ? [node.Text] : PatternText.Words(text)
                );
            node = SettingNode.FromJson(json, $"{node.Origin.Where}: {key}", node.Origin.Folder);
        }

        var items = Array.CreateInstance(itemType, node.Children.Count);
        for (var i = 0; i < items.Length; i++)
        {
            var item = node.Children.GetValueOrDefault($"{i}")
                ?? throw Error(node, key, $"is a list, but has no entry {i}. Write it as [first, second, ...].");
            items.SetValue(BindValue(item, itemType, property, $"{key}:{i}"), i);
        }

        return items;
    }

    private static IDictionary BindDictionary(SettingNode node, Type type, PropertyInfo property, string key)
    {
        var example = IsSection(type.GenericTypeArguments[1]) ? "{ \"left\": { ... } }" : "{ \"17\": 0 }";
        RequireNoText(node, key, example);
        if (node.WasList && !IsSection(type.GenericTypeArguments[1]))
        {
            throw Error(node, key, $"is a list, which does not say what each number means. Write it as {example}.");
        }

        var entries = (IDictionary)
            Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(type.GenericTypeArguments))!;
        foreach (var (name, child) in node.Children)
        {
            entries[name] = BindValue(
                child,
                type.GenericTypeArguments[1],
                property,
                $"{key}:{UserText.Printable(name)}"
            );
        }

        return entries;
    }

    private static void RequireNoText(SettingNode node, string key, string example)
    {
        if (!string.IsNullOrEmpty(node.Text))
        {
            throw Error(node, key, $"holds keys, not one value. Write it as {example}.");
        }
    }

    /// <summary>The nearest key of this section, or a much nearer one of another.</summary>
    private static string Nearest(string name, Type type, string prefix)
    {
        const int OtherSectionPenalty = 2;
        var nearest = KeysOf(type)
            .Select(key => (Prefix: prefix, key.Name))
            .Concat(AllKeys(typeof(AppSettings), ""))
            .MinBy(key => Distance(key.Name) + (key.Prefix == prefix ? 0 : OtherSectionPenalty));
        return nearest.Prefix + nearest.Name;

        int Distance(string key) =>
            name.Length > 2 && key.Contains(name, StringComparison.OrdinalIgnoreCase)
                ? 1
                : Fastenshtein.Levenshtein.Distance(UserText.Fold(UserText.Printable(name)), UserText.Fold(key));
    }

    private static IEnumerable<(string Prefix, string Name)> AllKeys(Type type, string prefix) =>
        KeysOf(type)
            .SelectMany(key =>
                IsSection(key.PropertyType) ? AllKeys(key.PropertyType, $"{prefix}{key.Name}:") : [(prefix, key.Name)]
            );
}
