using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;
using Entry = IrsController.Formats.Channels.Catalogue.Entry;

namespace IrsController.Formats.Channels;

/// <summary>The variables of a channel: cascaded, or incident and reflected, and then direct if there is one.</summary>
/// <param name="IsHr">The second hop has the paper's name, and so may follow the paper's convention.</param>
internal sealed record ChannelParts(Variable[] Paths, Variable? Direct, bool IsHr)
{
    public Variable[] All => Direct is null ? Paths : [.. Paths, Direct];

    public bool IsCascade => Paths.Length == 1;

    /// <summary>What each of <see cref="All"/> is to the channel.</summary>
    public string[] Roles => IsCascade ? ["cascaded", "direct"] : ["incident", "reflected", "direct"];

    public ChannelParts Select(Func<Variable, Variable> change) =>
        new(Array.ConvertAll(Paths, path => change(path)), Direct is null ? null : change(Direct), IsHr);
}

/// <summary>Finds a channel's variables by --map or by name, in whichever struct or group they are.</summary>
internal sealed class RoleFinder
{
    private static readonly Role[][] Forms =
    [
        [Role.Incident, Role.Reflected],
        [Role.Cascaded],
        [Role.G, Role.Hr],
        [Role.Incident, Role.Hr],
        [Role.G, Role.Reflected],
    ];

    /// <summary>Folded, so that "hd" also stands for h_d and H_D.</summary>
    private static readonly Dictionary<Role, string[]> Spellings = new()
    {
        [Role.Direct] = ["direct", "hdirect", "hdir", "directchannel", "directpath"],
        [Role.Incident] = ["incident", "hincident", "hinc", "incidentchannel"],
        [Role.Reflected] = ["reflected", "hreflected", "hrefl", "reflectedchannel"],
        [Role.Cascaded] = ["cascaded", "cascade", "hcascaded", "hcascade", "hcasc", "hcas", "cascadedchannel"],
        [Role.Hd] = ["hd", "hbu", "hbsue", "htxrx"],
        [Role.G] = ["g", "hbr", "hbi", "hbsris", "hbsirs", "htxris", "htxirs"],
        [Role.Hr] = ["hr", "hru", "hiu", "hrisue", "hirsue", "hrisrx", "hirsrx"],
    };

    /// <summary>Endings which say that a variable is not the channel itself, as G_abs and Hr_H are not.</summary>
    private static readonly string[] Derived =
        "re im real imag abs mag db phase angle deg rad pow power gain var norm h t herm conj".Split(' ');

    private readonly Catalogue catalogue;
    private readonly Dictionary<Role, Entry> mapped;
    private readonly Entry[] unmapped;

    public RoleFinder(Catalogue catalogue, ChannelNaming naming)
    {
        this.catalogue = catalogue;
        mapped = naming.Map.ToDictionary(pair => pair.Key, pair => catalogue.Named(pair.Value));
        var taken = mapped.Values.ToArray();

        // Beside a mapped item, such as ch(2).G, its neighbours are found too.
        var neighbours = catalogue.Entries.SelectMany(
            entry => entry.Variable.Items.Where(item => item.Name != entry.Variable.Name && item.LeafName != item.Name),
            (entry, item) => new Entry(item, entry.File, false)
        );
        unmapped =
        [
            .. catalogue
                .Entries.Concat(neighbours.Where(item => taken.Any(entry => entry.Scope == item.Scope)))
                .Where(entry => !taken.Any(other => ReferenceEquals(other.Variable, entry.Variable))),
        ];
    }

    /// <summary>How far a name may be from the role's own.</summary>
    private enum Likeness
    {
        Same,
        Spelling,
        Suffixed,
    }

    public ChannelParts Find(List<string> notes)
    {
        var named = unmapped
            .Where(entry => Spellings.Keys.Any(role => Matches(entry, role, Likeness.Suffixed)))
            .ToArray();
        var scopes = named.ToLookup(entry => entry.Scope);
        foreach (var likeness in Enum.GetValues<Likeness>())
        {
            var complete = scopes
                .Where(scope => FormIn([.. scope], likeness) is not null)
                .Select(scope => scope.Key)
                .ToArray();
            var preferred = mapped.Values.Select(entry => entry.Scope).Append("");
            var scope = preferred.FirstOrDefault(key => FormIn([.. scopes[key]], likeness) is not null)
                ?? (
                    complete.Length > 1 ? throw SeveralChannels(complete, scopes, likeness) : complete.FirstOrDefault()
                );
            Entry[] near = scope is null ? named : [.. scopes[scope]];
            if (FormIn(near, likeness) is not { } form)
            {
                continue;
            }

            // The direct path may also lie in a struct or group that encloses the rest.
            var enclosing = Array.FindAll(named, entry =>
                scope?.StartsWith(entry.Scope, StringComparison.Ordinal) == true
            );
            var direct = DirectIn(near, likeness) ?? DirectIn(enclosing, likeness);
            var paths = Array.ConvertAll(form, role => Titled(Pick(near, role, likeness)!));
            if (likeness == Likeness.Suffixed)
            {
                var names = string.Join(" and ", paths.Select(path => UserText.Quote(path.Name)));
                notes.Add($"Took {names} by how their names begin. If others are meant, give --map (Sounder:Map).");
            }

            return new(paths, direct is null ? null : Titled(direct), form.Contains(Role.Hr));
        }

        throw NoChannel();
    }

    private static bool Matches(Entry entry, Role role, Likeness likeness)
    {
        var name = NameOf(entry);
        var suffixed = name.Split('_') is [_, .., var suffix] && !Derived.Contains(suffix.ToLowerInvariant());
        return name.Equals($"{role}", StringComparison.OrdinalIgnoreCase)
            || (likeness >= Likeness.Spelling && Spells(name, role))
            || (likeness == Likeness.Suffixed && suffixed && Spells(name[..name.LastIndexOf('_')], role));
    }

    private static bool Spells(string name, Role role) => Spellings[role].Contains(UserText.Fold(name));

    /// <summary>A file of one array that is named after a hop says more than a letter such as G.</summary>
    private static string NameOf(Entry entry)
    {
        var name = entry.Variable.LeafName;
        return
            entry.IsOnlyArray
            && !Spellings.Keys.Any(role => role < Role.Hd && Spells(name, role))
            && Spellings.Keys.Any(role => Spells(entry.FileStem, role))
            ? entry.FileStem
            : name;
    }

    /// <summary>The first form that has every mapped hop, and whose other roles are among the entries.</summary>
    private Role[]? FormIn(Entry[] entries, Likeness likeness)
    {
        var hops = mapped.Keys.Except([Role.Direct, Role.Hd]).ToArray();
        return Forms
            .Where(form => hops.Length == 0 || form.Intersect(hops).Any())
            .OrderByDescending(form => form.Intersect(hops).Count())
            .FirstOrDefault(form =>
                form.All(role => mapped.ContainsKey(role) || entries.Any(entry => Matches(entry, role, likeness)))
            );
    }

    private Entry? DirectIn(Entry[] entries, Likeness likeness) =>
        mapped.GetValueOrDefault(Role.Direct)
        ?? mapped.GetValueOrDefault(Role.Hd)
        ?? Enum.GetValues<Likeness>()
            .Where(each => each <= likeness || each == Likeness.Spelling)
            .Select(each => Pick(entries, Role.Direct, each) ?? Pick(entries, Role.Hd, each))
            .FirstOrDefault(found => found is not null);

    private Entry? Pick(Entry[] entries, Role role, Likeness likeness)
    {
        var word = role < Role.Hd ? $"{role}".ToLowerInvariant() : $"{role}";
        Predicate<Entry>[] tests =
        [
            entry => NameOf(entry) == word,
            .. Enum.GetValues<Likeness>()
                .Where(each => each <= likeness)
                .Select(each => (Predicate<Entry>)(entry => Matches(entry, role, each))),
        ];
        return mapped.GetValueOrDefault(role)
            ?? tests
                .Select(test => Array.FindAll(entries, test))
                .Where(found => found.Length > 0)
                .Select(found => catalogue.Single(found, word))
                .FirstOrDefault();
    }

    private Variable Titled(Entry entry) => entry.Variable with { Name = catalogue.Title(entry) };

    private InputException SeveralChannels(string[] complete, ILookup<string, Entry> scopes, Likeness likeness)
    {
        Entry[] first = [.. scopes[complete[0]]];
        var role = FormIn(first, likeness)!.First(each => !mapped.ContainsKey(each));
        var names = UserText.Printable(string.Join(", ", complete.Take(10).Select(scope => scope[..^1])));
        var example = UserText.Printable(catalogue.Title(Pick(first, role, likeness)!));
        return new(
            $"holds {complete.Length} channels, in {names}{(complete.Length > 10 ? ", ..." : "")}. Choose one by "
                + $"naming a variable of it, as in --map {role}={example} (Sounder:Map in the settings)."
        );
    }

    private InputException NoChannel()
    {
        var example =
            catalogue.Entries is [{ IsOnlyArray: true } only]
            && !Spellings.Keys.Any(role => Matches(only, role, Likeness.Suffixed))
                ? $"cascaded={UserText.Printable(catalogue.Title(only))} if that is one path per element"
                : "direct=A,incident=B,reflected=C";
        var message =
            "needs the variables incident and reflected, or cascaded, or G and Hr; it has "
            + $"{catalogue.List(catalogue.Entries)}. Rename them, or give --map (Sounder:Map in the settings) as "
            + $"{example}. If they lie in several files, give solve all of them.";
        try
        {
            // The channel may be inside something that cannot be read, and loading that says why.
            catalogue
                .Entries.FirstOrDefault(entry => entry.Variable.Kind == VariableKind.Unusable)
                ?.Variable.Load(Slice.All);
            return new(message);
        }
        catch (InputException cause)
        {
            return new($"{message} {cause.Message}");
        }
    }
}
