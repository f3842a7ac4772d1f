using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Commands;

/// <summary>Finds out which command was meant.</summary>
internal static class CommandNames
{
    private const int MaxTypos = 2;

    /// <summary>Options without a command belong to "run", and "help X" is "X --help".</summary>
    /// <exception cref="InputException">No command has that name.</exception>
    public static string[] Resolve(Command root, string[] arguments)
    {
        if (arguments is [] or [['-', ..] and not ("-h" or "-?" or "--help" or "--version"), ..])
        {
            return ["run", .. arguments];
        }

        var group = root;
        var path = "irsctl";
        for (var at = 0; group.Subcommands.Count > 0; at++)
        {
            var word = arguments.ElementAtOrDefault(at);
            var choices = string.Join(", ", group.Subcommands.Select(command => command.Name));
            if (word is "help")
            {
                return Resolve(root, [.. arguments[..at], .. arguments[(at + 1)..], "--help"]);
            }

            if (word is null or ['-', ..])
            {
                return arguments.Any(each => each is "-h" or "-?" or "--help" or "--version")
                    ? arguments
                    : throw new InputException($"'{path}' needs a command after it: one of {choices}.");
            }

            group = group.Subcommands.FirstOrDefault(command => command.Name == word)
                ?? throw new InputException(
                    $"'{path}' has no command {UserText.Quote(word)}. "
                        + $"{Suggest(root, path, word)}Its commands are {choices}."
                );
            path = $"{path} {word}";
        }

        return arguments;
    }

    /// <summary>The nearest name in any group; of equals, one in the group that was typed.</summary>
    private static string Suggest(Command root, string typedGroup, string word)
    {
        var nearest = All(root, "irsctl")
            .Select(each =>
                (each.Group, each.Name, Typos: Fastenshtein.Levenshtein.Distance(each.Name, word.ToLowerInvariant()))
            )
            .Where(each => each.Typos <= MaxTypos && each.Typos < each.Name.Length - 1)
            .OrderBy(each => each.Typos)
            .ThenBy(each => each.Group != typedGroup)
            .FirstOrDefault();
        return nearest.Name is null ? "" : $"Did you mean '{nearest.Group} {nearest.Name}'? ";
    }

    private static IEnumerable<(string Group, string Name)> All(Command group, string path) =>
        group.Subcommands.SelectMany(command => All(command, $"{path} {command.Name}").Prepend((path, command.Name)));
}
