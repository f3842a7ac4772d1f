using System.Collections;
using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Formats.Text;

namespace IrsController.Settings;

/// <summary>Where the settings come from: a file, then IRS_Section__Key variables, then --set.</summary>
internal sealed class SettingsSource
{
    private const int MaxFileBytes = 16 << 20;
    private const string VariablePrefix = "IRS_";
    private static readonly string[] UsualFiles =
    [
        "config/appsettings.json",
        "appsettings.json",
        "/etc/irsctl/appsettings.json",
    ];

    private readonly List<(string Key, string Text, SettingOrigin Origin)> overrides = [];

    /// <param name="file">Null takes the first of the usual files that exists, or none.</param>
    /// <param name="assignments">Each is Section:Key=value.</param>
    public SettingsSource(string? file, IEnumerable<string> assignments, IDictionary variables)
    {
        File = file is ""
            ? throw new InputException("--config is empty. Name a settings file.")
            : file ?? UsualFiles.FirstOrDefault(System.IO.File.Exists);
        Folder = File is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(File)) ?? File;

        // Someone who named no file is not thinking of its folder.
        var folder = file is null ? Environment.CurrentDirectory : Folder;
        var names = variables.Keys.Cast<string>().Where(name => name.Contains("__")).Order();
        foreach (var name in names.Where(name => name.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase)))
        {
            var key = name[VariablePrefix.Length..].Replace("__", ":");
            overrides.Add((key, $"{variables[name]}", new($"The variable {name}", folder, OriginKind.Variable)));
        }

        foreach (var assignment in assignments)
        {
            overrides.Add(
                assignment.Split('=', 2) is [var key, var text]
                    ? (key.Replace("__", ":"), text, new("--set", folder, OriginKind.Flag))
                    : throw new InputException(
                        "--set has no '='. Write it as --set Section:Key=value, such as --set Surface:PhaseBits=2."
                    )
            );
        }
    }

    public static string NoFileWarning =>
        "There is no appsettings.json in this folder, so the defaults hold, which simulate a bench. "
        + "For your own, go to its folder, or run 'irsctl init'.";

    public string? File { get; }

    public string Folder { get; }

    public SettingsPlace Place =>
        new(
            File,
            Folder,
            overrides.Exists(entry => entry.Key.StartsWith("Surface", StringComparison.OrdinalIgnoreCase))
        );

    public string ReadText() => File is null ? "{}" : InputFile.ReadText(File, MaxFileBytes);

    public AppSettings Load() => Parse(ReadText());

    public AppSettings Parse(string text) => SettingsBinder.Bind(Tree(text));

    /// <summary>The keys that this text and the overrides set, with their values in some settings.</summary>
    public GivenKey[] Given(string text, AppSettings settings) => [.. GivenKey.In(Tree(text), settings)];

    private SettingNode Tree(string text)
    {
        var root = SettingNode.FromJson(text, File ?? "The defaults", Folder);
        overrides.ForEach(entry => root.Override(entry.Key, entry.Text, entry.Origin));
        return root;
    }
}
