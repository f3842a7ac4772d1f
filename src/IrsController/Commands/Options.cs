using System.CommandLine;
using System.CommandLine.Parsing;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Commands;

/// <summary>Options whose errors name the flag, the value and what would do.</summary>
internal static class Options
{
    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<bool> Json() => Flag("--json", "Print JSON.");

    public static Option<string?> From() =>
        Text(
            "--from",
            BearingText.HelpName,
            "Where the transmitter is, in degrees to the right and upwards as seen from the front. "
                + "By default Link:Transmitter, else as last given, else straight ahead."
        );

    public static Option<double?> Distance(string description) => Number("--distance", description, 0.001, 100_000);

    public static Option<string[]> Where() =>
        Repeatable(
            "--where",
            "NAME=VALUE",
            "Take only the rows with this value in a column. Repeat it for more columns or values."
        );

    public static Option<string[]> Repeatable(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    /// <summary>A list of files takes any word, so a misspelt flag would pass for a missing file.</summary>
    public static string[] Files(ParseResult parsed, Argument<string[]> files)
    {
        var paths = parsed.GetValue(files) ?? [];
        var command = parsed.CommandResult.Command.Name;
        return
            Array.Find(paths, path => path.StartsWith("--", StringComparison.Ordinal) && !File.Exists(path)) is { } flag
            ? throw new InputException(
                $"{command} has no option {UserText.Quote(flag)}. See 'irsctl {command} --help'."
            )
            : paths;
    }

    public static Option<string?> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    public static Option<double?> Number(string name, string description, double lowest, double highest) =>
        new(name)
        {
            Description = description,
            HelpName = "X",
            CustomParser = result =>
                Numbers.TryParse(Typed(result), out var value) && value >= lowest && value <= highest
                    ? value
                    : Refuse<double>(result, name, $"a number from {lowest} to {highest}"),
        };

    public static Option<int?> Whole(string name, string description, int lowest, int highest) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
                int.TryParse(Typed(result), out var value) && value >= lowest && value <= highest
                    ? value
                    : Refuse<int>(result, name, $"a whole number from {lowest} to {highest}"),
        };

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum =>
        new(name)
        {
            Description = description,
            HelpName = string.Join('|', Enum.GetNames<T>()),
            CustomParser = result =>
                Enum.GetNames<T>().FirstOrDefault(known => UserText.Fold(known) == UserText.Fold(Typed(result)))
                    is { } match
                    ? Enum.Parse<T>(match)
                    : Refuse<T>(result, name, $"one of {string.Join(", ", Enum.GetNames<T>())}"),
        };

    private static string Typed(ArgumentResult result) => result.Tokens[0].Value;

    private static T? Refuse<T>(ArgumentResult result, string name, string wanted)
        where T : struct
    {
        result.AddError($"{name} is {UserText.Quote(Typed(result))}. Use {wanted}.");
        return null;
    }
}
