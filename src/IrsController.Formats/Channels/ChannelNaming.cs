using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Channels;

/// <summary>Paper: direct = Hd^H and reflected = Hr^H, as Feng et al. write it. Forward: as they stand.</summary>
public enum Convention
{
    Paper,
    Forward,
}

public enum DrawAxis
{
    First,
    Last,
}

/// <summary>What a variable is to the channel. The last three are the paper's names.</summary>
internal enum Role
{
    Direct,
    Incident,
    Reflected,
    Cascaded,
    Hd,
    G,
    Hr,
}

/// <summary>What the user says of a channel file: which variables hold the channel, and how to read them.</summary>
public sealed class ChannelNaming
{
    private readonly Dictionary<Role, string> names = [];

    /// <param name="map">Such as direct=A,incident=B,reflected=C.</param>
    public ChannelNaming(string? map = null, Convention? convention = null, string mapKey = "--map")
    {
        Convention = convention;
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        foreach (var entry in (map ?? "").Split([',', ';'], Tidy))
        {
            if (
                entry.Split('=', StringSplitOptions.TrimEntries) is not [var word, { Length: > 0 } name]
                || Enum.GetNames<Role>().FirstOrDefault(known => UserText.Fold(known) == UserText.Fold(word))
                    is not { } role
                || !names.TryAdd(Enum.Parse<Role>(role), name)
            )
            {
                throw new InputException(
                    $"{mapKey} has {UserText.Quote(entry)}. Write it as direct=A,incident=B,reflected=C, "
                        + "naming each of direct, incident, reflected, cascaded, Hd, G, Hr at most once."
                );
            }
        }
    }

    internal IReadOnlyDictionary<Role, string> Map => names;

    public Convention? Convention { get; init; }

    /// <summary>Which realisation to take, from 0.</summary>
    public int? Draw { get; init; }

    public DrawAxis? DrawAxis { get; init; }

    public NamedAxes? Axes { get; init; }
}
