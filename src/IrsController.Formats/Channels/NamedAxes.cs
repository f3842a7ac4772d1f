using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Channels;

/// <summary>What --axes says of each axis of each variable. It leaves nothing to guess.</summary>
public sealed partial class NamedAxes
{
    public const string Example = "incident=M,Nt,K,reflected=draw,Nr,M,K";

    private const string Flag = "--axes (Sounder:Axes in the settings)";
    private const string PathWord = "path";
    private const string DrawWord = "draw";

    private readonly Dictionary<string, string[]> wordsOfRole = [];

    private NamedAxes(string text, string key)
    {
        var pieces = RoleAndSign().Split(text);
        var understood = pieces.Length > 1 && string.IsNullOrWhiteSpace(pieces[0]);
        foreach (var entry in pieces.Skip(1).Chunk(2))
        {
            var role = UserText.Fold(entry[0]) switch
            {
                "hd" => "direct",
                "g" => "incident",
                "hr" => "reflected",
                var other => other,
            };
            var words = Array.ConvertAll(
                entry[1].Split([',', ';', ':', ' '], StringSplitOptions.RemoveEmptyEntries),
                word => word.ToLowerInvariant().TrimEnd('s')
            );
            understood &=
                role is "direct" or "incident" or "reflected" or "cascaded"
                && words.Length <= Variable.MaxAxes
                && words.All(KnownWord().IsMatch)
                && wordsOfRole.TryAdd(role, words);
        }

        if (!understood)
        {
            throw new InputException(
                $"{key} is {UserText.Quote(text)}. Write it as {Example}. Each axis is M, Nr, Nt, K, "
                    + "path (summed), draw (chosen by --draw), or the index to keep, from 0."
            );
        }
    }

    internal bool HasDraws => wordsOfRole.Values.Any(words => words.Contains(DrawWord));

    public static NamedAxes? Parse(string? text, string key = "--axes") => text is null ? null : new(text, key);

    /// <summary>The variables with the documented axes.</summary>
    internal ChannelParts Apply(ChannelParts parts, Convention convention, int? draw, List<string> notes)
    {
        var documented = AxisLayout.Documented(parts, convention);
        Variable[] all = [.. parts.All.Select((variable, i) => Arrange(variable, parts.Roles[i], documented[i]))];
        return new(all[..parts.Paths.Length], parts.Direct is null ? null : all[^1], IsHr: false);

        Variable Arrange(Variable variable, string role, Axis[] axes)
        {
            string[] wanted = [.. axes.Select(axis => $"{axis}".ToLowerInvariant())];
            var words = WordsFor(variable, role, axes);
            var said = new List<string>();
            for (var place = words.Count - 1; place >= 0; place--)
            {
                var length = variable.Axis(place);
                if (Array.IndexOf(wanted, words[place]) is >= 0 and var axis)
                {
                    said.Add($"{axes[axis]}");
                    continue;
                }

                var index = words[place] == PathWord ? 0 : IndexFor(words[place], draw, variable, place);
                said.Add(words[place] == PathWord ? $"the sum of {length} path(s)" : $"index {index} of {length}");
                variable = (words[place] == PathWord ? variable.Summed(place) : variable).At(place, index);
                words.RemoveAt(place);
            }

            said.Reverse();
            notes.Add($"Took the axes of {UserText.Quote(variable.Name)} as told: {string.Join(", ", said)}.");
            int[][] places =
            [
                .. wanted.Select(name => Enumerable.Range(0, words.Count).Where(i => words[i] == name).ToArray()),
            ];
            return new(
                variable.Name,
                [.. places.Select(merged => Variable.Count(merged.Select(variable.Axis)))],
                false,
                () => variable.Read([.. places.SelectMany(merged => merged)])
            );
        }
    }

    private static int IndexFor(string word, int? draw, Variable variable, int place)
    {
        var length = variable.Axis(place);
        var index =
            word != DrawWord ? int.Parse(word)
            : length == 1 ? 0
            : draw;
        return index < length
            ? index.Value
            : throw new InputException(
                $"axis {place + 1} of {UserText.Quote(variable.Name)} has {length} entries. Choose one from 0 to "
                    + $"{length - 1}, with {(word == DrawWord ? "--draw (Sounder:Draw in the settings)" : Flag)}."
            );
    }

    /// <summary>Axes of length 1 at the end may be absent from the file, as MATLAB drops them, or go unnamed.</summary>
    private List<string> WordsFor(Variable variable, string role, Axis[] axes)
    {
        var words = wordsOfRole.GetValueOrDefault(role, []);
        if (variable.Shape.Skip(words.Length).Any(length => length != 1))
        {
            throw new InputException(
                $"{variable.Description}, but {Flag} names {words.Length} of its axes. Name each after '{role}='."
            );
        }

        var foreign = Enum.GetValues<Axis>().Except(axes).Select(axis => $"{axis}");
        return foreign.FirstOrDefault(axis => words.Contains(axis, StringComparer.OrdinalIgnoreCase)) is { } odd
            ? throw new InputException($"{Flag} gives {role} the axis {odd}. It has only {string.Join(", ", axes)}.")
            : [.. words.Take(variable.Shape.Length)];
    }

    [GeneratedRegex(@"(\w+)\s*=")]
    private static partial Regex RoleAndSign();

    [GeneratedRegex("^(m|nr|nt|k|path|draw|[0-9]{1,9})$")]
    private static partial Regex KnownWord();
}
