namespace IrsController.IO;

/// <summary>Marks a setting that may be a path, which then starts at the settings file's folder.</summary>
/// <param name="keywords">Values that are names, not paths, and stay as they are. So does a URL.</param>
[AttributeUsage(AttributeTargets.Property)]
public sealed class FilePathAttribute(params string[] keywords) : Attribute
{
    public IReadOnlyList<string> Keywords { get; } = keywords;

    /// <summary>A regular expression for further names, where they are too many to list.</summary>
    public string? KeywordPattern { get; init; }

    /// <summary>
    /// True for a device or program: a name without a folder, such as COM3 or python3, stays as it is.
    /// </summary>
    public bool KeepBareName { get; init; }
}
