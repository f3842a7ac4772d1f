using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Sounders.Formats;

/// <summary>Paper: direct = Hd^H and reflected = Hr^H, as Feng et al. write it. Forward: no conjugate transposes.</summary>
internal enum Convention
{
    Paper,
    Forward,
}

/// <summary>Which variables of a file hold the channel.</summary>
internal sealed class ChannelNaming
{
    private static readonly string[] Roles = ["direct", "incident", "reflected", "cascaded", "Hd", "G", "Hr"];
    private readonly Dictionary<string, string> nameOfRole = new(StringComparer.OrdinalIgnoreCase);

    /// <param name="map">Such as direct=A,incident=B,reflected=C.</param>
    public ChannelNaming(string? map = null, Convention? convention = null, string mapKey = "--map")
    {
        Convention = convention;
        foreach (
            var entry in (map ?? "").Split(
                [',', ';'],
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            )
        )
        {
            if (
                entry.Split('=', StringSplitOptions.TrimEntries) is not [var role, { Length: > 0 } name]
                || !Roles.Contains(role, StringComparer.OrdinalIgnoreCase)
                || !nameOfRole.TryAdd(role, name)
            )
            {
                throw new InputException(
                    $"{mapKey} has {UserText.Quote(entry)}. Write it as direct=A,incident=B,reflected=C, naming each of {string.Join(", ", Roles)} at most once."
                );
            }
        }
    }

    public Convention? Convention { get; }

    public Variable? Find(IReadOnlyList<Variable> variables, string role)
    {
        var mapped = nameOfRole.TryGetValue(role, out var name);
        name ??= role;
        var matches = variables
            .Where(variable => variable.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .ToArray();
        return (matches.Length > 1 ? Array.FindAll(matches, variable => variable.Name == name) : matches) switch
        {
            [var only] => only,
            _ when matches.Length > 1 => throw new InputException(
                $"has several variables called '{name}'. Keep one, or name it exactly with --map or Sounder:Map."
            ),
            _ when mapped => throw new InputException(
                $"has no variable {UserText.Quote(name)}; it has {List(variables)}. Correct --map or Sounder:Map."
            ),
            _ => null,
        };
    }

    public static string List(IEnumerable<Variable> variables) =>
        UserText.Printable(string.Join(", ", variables.Select(variable => variable.Name).DefaultIfEmpty("none")));
}
