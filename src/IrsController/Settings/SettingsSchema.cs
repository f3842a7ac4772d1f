using System.ComponentModel;
using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Control.Settings;
using IrsController.Formats.Text;

namespace IrsController.Settings;

/// <summary>The JSON schema with which editors complete and explain the settings.</summary>
internal static class SettingsSchema
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text()
    {
        var schema = Section(typeof(AppSettings));
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "irsctl settings");
        schema["properties"]!["$schema"] = new JsonObject { ["type"] = "string" };
        return schema.ToJsonString(Readable);
    }

    private static JsonObject Section(Type type)
    {
        var defaults = Activator.CreateInstance(type);
        var keys = new JsonObject();
        foreach (var property in SettingsBinder.KeysOf(type))
        {
            var key = keys[property.Name] = Value(property.PropertyType, property);
            if (property.GetCustomAttribute<DescriptionAttribute>() is { } description)
            {
                key["description"] = description.Description;
            }

            if (property.GetValue(defaults) is (ValueType or string) and var value)
            {
                key["default"] = JsonSerializer.SerializeToNode(value, JsonOutput.Options);
            }
        }

        return new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = keys,
        };
    }

    private static JsonObject Value(Type declared, PropertyInfo property)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        var (lowest, highest) = SettingValue.RangeOf(property);
        return SettingsBinder.IsSection(type) ? Section(type)
            : SettingsBinder.IsList(type)
                ? new() { ["type"] = "array", ["items"] = Value(type.GenericTypeArguments[0], property) }
            : SettingsBinder.IsDictionary(type)
                ? new()
                {
                    ["type"] = "object",
                    ["additionalProperties"] = Value(type.GenericTypeArguments[1], property),
                }
            : type.IsEnum ? new() { ["enum"] = JsonSerializer.SerializeToNode(Enum.GetNames(type)) }
            : type == typeof(string) ? new() { ["type"] = "string" }
            : type == typeof(bool) ? new() { ["type"] = "boolean" }
            : new()
            {
                ["type"] = type == typeof(int) ? "integer" : "number",
                ["minimum"] = lowest,
                ["maximum"] = highest,
            };
    }
}
