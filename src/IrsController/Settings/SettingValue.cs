using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Settings;

/// <summary>Reads one value of the settings.</summary>
internal static partial class SettingValue
{
    public static object? Parse(SettingNode node, Type declared, PropertyInfo property, string key)
    {
        var text = node.Text ?? "";
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        var mayBeNull =
            type != declared || new NullabilityInfoContext().Create(property).WriteState == NullabilityState.Nullable;
        if (mayBeNull && string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        if (type == typeof(string))
        {
            // The items of a list are a program's arguments, whose spaces count.
            return text.Contains('\0') ? throw SettingsBinder.Error(node, key, "holds a NUL character. Remove it.")
                : SettingsBinder.IsList(property.PropertyType) ? text
                : Resolve(text.Trim(), property.GetCustomAttribute<FilePathAttribute>(), node.Origin.Folder);
        }

        if (type.IsEnum)
        {
            return Enum.GetNames(type).FirstOrDefault(name => UserText.Fold(name) == UserText.Fold(text)) is { } known
                ? Enum.Parse(type, known)
                : throw Refuse($"Use one of {string.Join(", ", Enum.GetNames(type))}.");
        }

        if (type == typeof(bool))
        {
            return UserText.Fold(text) switch
            {
                "true" or "yes" or "on" or "1" => true,
                "false" or "no" or "off" or "0" => false,
                _ => throw Refuse("Use true or false."),
            };
        }

        var whole = type == typeof(int);
        var (lowest, highest) = RangeOf(property);
        if (Numbers.IsAmbiguous(whole ? text.Replace('.', ',') : text))
        {
            throw Refuse(
                "That mark could be a decimal one or a thousands separator. "
                    + "Write the number without a separator, and a fraction with a point."
            );
        }

        return
            Number(text.Trim()) is { } number
            && number >= lowest
            && number <= highest
            && (!whole || double.IsInteger(number))
            ? Convert.ChangeType(number, type, CultureInfo.InvariantCulture)
            : throw Refuse($"Use a {(whole ? "whole " : "")}number from {lowest} to {highest}.");

        Exception Refuse(string remedy) => SettingsBinder.Error(node, key, $"is {UserText.Quote(text)}. {remedy}");
    }

    public static (double Lowest, double Highest) RangeOf(PropertyInfo property) =>
        property.GetCustomAttribute<RangeAttribute>() is { } range
            ? (
                Convert.ToDouble(range.Minimum, CultureInfo.InvariantCulture),
                Convert.ToDouble(range.Maximum, CultureInfo.InvariantCulture)
            )
            : (int.MinValue, int.MaxValue);

    private static double? Number(string text) =>
        text is ['0', 'x' or 'X', .. var digits]
        && uint.TryParse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out var code)
            ? code
        : Numbers.TryParse(text, out var number) ? number
        : null;

    private static string Resolve(string text, FilePathAttribute? path, string folder) =>
        path is null
        || text.Length == 0
        || path.Keywords.Contains(text, StringComparer.OrdinalIgnoreCase)
        || (path.KeywordPattern is { } pattern && Regex.IsMatch(text, pattern, RegexOptions.IgnoreCase))
        || UrlOrWindowsPort().IsMatch(text)
        || (path.KeepBareName && Path.GetFileName(text) == text)
            ? text
            : Path.GetFullPath(text, folder);

    [GeneratedRegex("://|^COM[0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex UrlOrWindowsPort();
}
