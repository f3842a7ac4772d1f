using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO.Text;

namespace IrsController.Fitting.Tables;

/// <summary>What the user said about a table's readings, where its header does not tell.</summary>
/// <param name="Powers">One column, or one for each receiver.</param>
internal sealed record ReadingHints(IReadOnlyList<string> Powers, string? Real, string? Imaginary, PowerUnit? Unit)
{
    public static ReadingHints None { get; } = new([], null, null, null);
}

/// <summary>Finds the columns of each receiver's readings.</summary>
internal static class ReadingColumns
{
    private const string Flags = "--power-column, or --real-column and --imaginary-column, by name or by number from 1";

    private static readonly string[] PowerStems =
    [
        .. "receivedpower rxpower powerrx recvpower measuredpower prx pwr rxpwr".Split(' '),
        .. "power powers rssi rss rsrp level levels rxlevel signal".Split(' '),
    ];

    private static readonly string[] GainStems = ["gain", "s21", "s12", "magnitude", "mag", "s21mag", "snr"];

    /// <summary>
    /// A sweep's own column comes first, and a name that says "received" before one that may mean "sent".
    /// </summary>
    private static readonly string[] LevelNames =
    [
        "powerdbm",
        .. PowerStems.SelectMany(stem => PowerUnit.All.Select(unit => stem + unit.Name).Prepend(stem)),
        .. GainStems.Select(stem => stem + "db"),
        .. "pdbm pmw pw dbm".Split(' '),
    ];

    private static readonly string[] RealNames = "re real realpart s21re s21real res21 reals21 hre hreal".Split(' ');
    private static readonly string[] ImaginaryNames =
        "im imag imaginary imaginarypart s21im s21imag ims21 imags21 him himag".Split(' ');

    /// <summary>Powers that are not the wanted signal's at the receiver.</summary>
    private static readonly string[] OtherPowers =
    [
        "tx",
        "transmit",
        "source",
        "gen",
        "noise",
        "floor",
        "ref",
        "predict",
        "codebook",
    ];

    /// <summary>Whether this row names a column of readings, as a header does.</summary>
    public static bool AreNamedIn(TableHeader header, ReadingHints hints)
    {
        string[] typed =
        [
            .. hints.Powers.Append(hints.Real).OfType<string>().Where(name => !int.TryParse(name, out _)),
        ];
        return typed.Length > 0
            ? header.Find(typed) is not null
            : header.Find([.. LevelNames, .. RealNames]) is not null || ReceiverNames(header).Length > 0;
    }

    /// <param name="taken">The columns that hold something else.</param>
    public static ReceiverColumns[] Find(
        Table table,
        string source,
        ReadingHints hints,
        IReadOnlyCollection<int> taken,
        List<string> notes
    )
    {
        var header = table.Header;
        if (hints.Powers.Count > 0)
        {
            var columns = hints.Powers.Select(name => Typed(name, "--power-column")).ToArray();
            return Array.ConvertAll(columns, column =>
                Single(column) with
                {
                    Name = columns.Length == 1 ? null : header.Names[column].Split(':', 2)[^1].Trim(),
                }
            );
        }

        if (hints.Real is not null || hints.Imaginary is not null)
        {
            var real = hints.Real is null ? header.Find(RealNames) : Typed(hints.Real, "--real-column");
            var imaginary = hints.Imaginary is null
                ? header.Find(ImaginaryNames)
                : Typed(hints.Imaginary, "--imaginary-column");
            return real is not null && imaginary is not null && real != imaginary
                ? [new ReceiverColumns(table, real.Value) { Imaginary = imaginary }]
                : throw new InputException(
                    $"{source}: a response needs two columns. Give --real-column and --imaginary-column."
                );
        }

        if (ReceiverNames(header).Select(OfReceiver).OfType<ReceiverColumns>().ToArray() is { Length: > 0 } receivers)
        {
            Limits.Check($"{source}: the number of receivers", receivers.Length, ReceiverSet.MaxReceivers);
            return receivers;
        }

        int[] free = [.. Enumerable.Range(0, header.Names.Count).Except(taken).Where(IsFilled)];
        return
        [
            Parts("")
                ?? (
                    free.Where(column => ReceiverColumns.IsComplex(table, column)).ToArray() is [var complex]
                        ? Single(complex)
                        : null
                )
                ?? Single(
                    (header.IsNamed ? ByName(table, free, notes) : null)
                        ?? (NamesTellLittle(table, free) ? ByLook(table, free) : null)
                        ?? throw NotFound(table, source, free)
                ),
        ];

        int Typed(string name, string flag) =>
            header.FindTyped(name)
            ?? throw new InputException($"{source}: has no column {UserText.Quote(name)} for {flag}. {Columns(table)}");

        bool IsFilled(int column) => table.Column(column).Any(cell => cell.Length > 0);

        int? Filled(IEnumerable<string> names, string suffix) =>
            names.Select(name => Column(name, suffix)).FirstOrDefault(column => column is { } found && IsFilled(found));

        int? Column(string name, string suffix) =>
            suffix.Length == 0
                ? header.Find(name)
                : header
                    .Names.Index()
                    .Where(other =>
                        other.Item.Split(':', 2) is [var stem, var receiver]
                        && receiver.Trim() == suffix
                        && UserText.Fold(stem) == UserText.Fold(name)
                    )
                    .Select(other => (int?)other.Index)
                    .FirstOrDefault();

        ReceiverColumns Single(int column) => ReceiverColumns.Of(table, source, column, hints.Unit, notes);

        ReceiverColumns? Parts(string suffix) =>
            hints.Unit is null
            && Filled(RealNames, suffix) is { } real
            && Filled(ImaginaryNames, suffix) is { } imaginary
                ? new ReceiverColumns(table, real) { Imaginary = imaginary }
                : null;

        ReceiverColumns? OfReceiver(string name)
        {
            var found = Parts(name) ?? (Filled(LevelNames, name) is { } level ? Single(level) : null);
            var weight = Filled(["weight"], name) is { } column ? table.Rows[^1].Number(column) : (double?)null;
            return found is null ? null : found with { Name = name, Weight = weight };
        }
    }

    /// <summary>From columns such as power_dbm:alice.</summary>
    private static string[] ReceiverNames(TableHeader header) =>
        [
            .. header
                .Names.Select(name => name.Split(':', 2, StringSplitOptions.TrimEntries))
                .Where(parts =>
                    parts is [_, { Length: > 0 }]
                    && (IsLevelName(parts[0]) || RealNames.Contains(UserText.Fold(parts[0])))
                )
                .Where(parts => PowerUnit.Ending(parts[0]) is not null || PowerUnit.Named(parts[1]) is null)
                .Select(parts => parts[1])
                .Distinct(),
        ];

    /// <summary>There is no header, or the one variable beside the patterns has a name such as P or arr_1.</summary>
    private static bool NamesTellLittle(Table table, int[] free) =>
        !table.Header.IsNamed || (table.Layout is not null && free.Length == 1);

    private static bool IsLevelName(string name) =>
        LevelNames.Contains(UserText.Fold(name), StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// A column that takes few values beside one that takes many is a setting, such as the transmit power.
    /// </summary>
    private static int? ByName(Table table, int[] free, List<string> notes)
    {
        var header = table.Header;
        int[] named = [.. LevelNames.Select(name => header.Find(name)).OfType<int>().Distinct().Where(free.Contains)];
        var byUnit = free.Except(named)
            .Where(column => PowerUnit.Ending(header.Names[column]) == PowerUnit.Dbm)
            .Where(column => !OtherPowers.Any(UserText.Fold(header.Names[column]).Contains))
            .ToArray();
        int[] candidates = [.. named, .. byUnit.Length == 1 ? byUnit : []];
        var likeliest = ByLook(table, free) is { } other && IsNegative(Values(table, other)) ? other : (int?)null;
        var most = candidates.Cast<int?>().Append(likeliest).Max(column => column is null ? 0 : Count(column.Value));
        var varying = Array.FindAll(candidates, column => Count(column) == most || !IsSetting(column, Count(column)));
        if (varying.Length > 1)
        {
            notes.Add(
                $"{header.Title(varying[0])} is taken as the reading, but {header.Title(varying[1])} could be it too. "
                    + "Choose with --power-column."
            );
        }

        return varying.Cast<int?>().FirstOrDefault();

        int Count(int column) => table.Column(column).Distinct().Count();

        bool IsSetting(int column, int values) =>
            values == 1
            || (values <= 3 && most > 2 * values)
            || (table.Column(column).All(cell => PowerUnit.Split(cell)?.Value > -10) && most > 2 * values);
    }

    /// <summary>
    /// Without a header: the one column of numbers that varies, and neither counts nor tells the time.
    /// </summary>
    private static int? ByLook(Table table, int[] free)
    {
        var varying = free.Select(column => (Column: column, Values: Values(table, column)))
            .Where(column => 2 * column.Values.Length > table.Rows.Count && column.Values.Distinct().Count() > 1)
            .ToArray();
        var unordered = Array.FindAll(varying, column => !column.Values.Order().SequenceEqual(column.Values));
        var negative = Array.FindAll(varying, column => IsNegative(column.Values));
        return varying.Length == 1 ? varying[0].Column
            : negative.Length == 1 ? negative[0].Column
            : unordered.Length == 1 ? unordered[0].Column
            : null;
    }

    /// <summary>As received levels are, and angles or positions seldom.</summary>
    private static bool IsNegative(double[] values) => values.Count(value => value < -5) > 0.8 * values.Length;

    private static double[] Values(Table table, int column) =>
        [.. table.Column(column).Select(cell => PowerUnit.Split(cell)?.Value).OfType<double>()];

    private static InputException NotFound(Table table, string source, int[] free)
    {
        var likely = table.Header.IsNamed && ByLook(table, free) is { } column ? table.Header.Names[column] : null;
        return new InputException(
            $"{source}: no power column was recognised. {Columns(table)} Name it with {Flags}"
                + (likely is null or "" ? "." : $", such as --power-column {UserText.Quote(likely)}.")
        );
    }

    /// <summary>A sentence that lets the user choose among them.</summary>
    public static string Columns(Table table) =>
        table.Header.IsNamed
            ? $"The columns are {table.Header.List()}."
            : $"It has no header, and {table.Header.Names.Count} column(s) that begin "
                + $"{new TableHeader(table.Rows[0].Cells).List()}.";
}
