using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>What the user said about a table's readings, where its header does not tell.</summary>
/// <param name="Powers">One column, or one for each receiver.</param>
public sealed record ReadingHints(IReadOnlyList<string> Powers, string? Real, string? Imaginary, PowerUnit? Unit)
{
    public static ReadingHints None { get; } = new([], null, null, null);

    /// <summary>The phases that go with the levels.</summary>
    public string? Phase { get; init; }

    public PhaseUnit? PhaseUnit { get; init; }
}

/// <summary>Finds the columns of each receiver's readings.</summary>
internal sealed class ReadingColumns(Table table, string source, ReadingHints hints, List<string> warnings)
{
    private static readonly string[] RealNames = "re real realpart s21re s21real res21 reals21 hre hreal".Split(' ');
    private static readonly string[] ImaginaryNames =
    [
        .. "im imag imaginary imaginarypart".Split(' '),
        .. "s21im s21imag ims21 imags21 him himag".Split(' '),
    ];

    private readonly TableHeader header = table.Header;

    /// <summary>Whether this row names a column of readings, as a header does.</summary>
    public static bool AreNamedIn(TableHeader header, ReadingHints hints)
    {
        var typed = hints
            .Powers.Append(hints.Real)
            .OfType<string>()
            .Where(name => !int.TryParse(name, out _))
            .ToArray();
        return typed.Length > 0
            ? header.Find(typed) is not null
                || header.Families(fewest: 2).Any(family => typed.Select(UserText.Fold).Contains(family.Key))
            : header.Find([.. LevelColumn.Names, .. RealNames]) is not null || ReceiverNames(header).Length > 0;
    }

    /// <param name="taken">The columns that hold something else.</param>
    public ReceiverColumns[] Find(IReadOnlyCollection<int> taken)
    {
        var wide = new WideColumns(table, source, hints, taken);
        ReceiverColumns[] named =
            hints.Powers.Count > 0 ? [.. hints.Powers.Select(name => TypedPower(name, wide))]
            : hints.Real is not null || hints.Imaginary is not null ? [Wide(wide.Typed(power: null)) ?? TypedParts()]
            : [.. ReceiverNames(header).Select(OfReceiver).OfType<ReceiverColumns>()];
        Limits.Check($"{source}: the number of receivers", Math.Max(1, named.Length), ReceiverSet.MaxReceivers);
        return named.Length > 0 ? named : [Recognised(taken, wide)];
    }

    /// <summary>From columns such as power_dbm:alice, but not "Power: dBm".</summary>
    private static string[] ReceiverNames(TableHeader header) =>
        [
            .. header
                .Names.Select(name => name.Split(':', 2, StringSplitOptions.TrimEntries))
                .Where(parts => parts is [_, { Length: > 0 }])
                .Where(parts => LevelColumn.Names.Concat(RealNames).Contains(UserText.Fold(parts[0])))
                .Where(parts =>
                    !parts[0].Equals("power", StringComparison.OrdinalIgnoreCase) || PowerUnit.Named(parts[1]) is null
                )
                .Select(parts => parts[1])
                .Distinct(),
        ];

    private ReceiverColumns? Wide(WideReading? reading) => reading is null ? null : new(table, -1) { Wide = reading };

    private ReceiverColumns TypedPower(string name, WideColumns wide)
    {
        if (Wide(wide.Typed(name)) is { } found)
        {
            return found with { Name = hints.Powers.Count == 1 ? null : name };
        }

        var column = header.FindTyped(name) ?? throw table.NoColumn(source, name, "--power-column");
        var receiver = header.Names[column].Split(':', 2)[^1].Trim();
        return Level(column) with { Name = hints.Powers.Count == 1 ? null : receiver };
    }

    private ReceiverColumns TypedParts()
    {
        var real = Column(hints.Real, RealNames, "--real-column");
        var imaginary = Column(hints.Imaginary, ImaginaryNames, "--imaginary-column");
        return real is not null && imaginary is not null && real != imaginary
            ? new ReceiverColumns(table, real.Value) { Imaginary = imaginary }
            : throw new InputException(
                $"{source}: a response needs two columns. Give --real-column and --imaginary-column."
            );

        int? Column(string? typed, string[] usual, string flag) =>
            typed is null ? header.Find(usual) : header.FindTyped(typed) ?? throw table.NoColumn(source, typed, flag);
    }

    private ReceiverColumns? OfReceiver(string name)
    {
        var found = Parts(name) ?? (Filled(LevelColumn.Names, name) is { } level ? Level(level) : null);
        var weight = Filled(["weight"], name) is { } column
            ? PowerUnit.Split(table.Rows[^1].Cell(column))?.Value
            : null;
        return found is null ? null : found with { Name = name, Weight = weight };
    }

    private ReceiverColumns? Parts(string? receiver) =>
        hints.Unit is null
        && Filled(RealNames, receiver) is { } real
        && Filled(ImaginaryNames, receiver) is { } imaginary
            ? new ReceiverColumns(table, real) { Imaginary = imaginary }
            : null;

    private ReceiverColumns Level(int column) => ReceiverColumns.Of(table, source, column, hints.Unit, warnings);

    private ReceiverColumns Recognised(IReadOnlyCollection<int> taken, WideColumns wide)
    {
        var lists = wide.All.Where(each => each.Columns.Length == 1).SelectMany(each => each.Columns).ToArray();
        int[] free = [.. Enumerable.Range(0, header.Names.Count).Except([.. taken, .. lists]).Where(IsFilled)];
        if (lists is [] && Parts(receiver: null) is { } parts)
        {
            return parts;
        }

        var complex = Array.FindAll(free, column => ReceiverColumns.IsComplex(table, column));
        var named = complex is [var only] ? only : LevelColumn.ByName(table, free, warnings);
        if (named is null && Wide(wide.Recognised()) is { } whole)
        {
            return whole;
        }

        if ((named ?? LevelColumn.Unnamed(table, free)) is { } found)
        {
            return (hints.Phase is null ? null : Wide(wide.Typed($"{found + 1}"))) ?? Level(found);
        }

        var likely = LevelColumn.ByLook(table, free) is { } column ? header.Names[column] : "";
        throw new InputException(
            $"{source}: no power column was recognised. {table.ListColumns()} Name it with --power-column, "
                + "or --real-column and --imaginary-column, by name or by number from 1"
                + (likely.Length == 0 ? "." : $", such as --power-column {UserText.Quote(likely)}.")
        );
    }

    /// <summary>The first column with one of these names, for this receiver, that is not empty.</summary>
    private int? Filled(IEnumerable<string> names, string? receiver)
    {
        var own = header
            .Names.Select((name, column) => (Parts: name.Split(':', 2, StringSplitOptions.TrimEntries), Column: column))
            .Where(name => name.Parts.ElementAtOrDefault(1) == receiver)
            .ToLookup(name => UserText.Fold(name.Parts[0]), name => name.Column);
        return names.SelectMany(name => own[name]).Where(IsFilled).Cast<int?>().FirstOrDefault();
    }

    private bool IsFilled(int column) => table.Column(column).Any(cell => cell.Length > 0);
}
