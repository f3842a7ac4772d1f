using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Finds a wideband reading among a table's arrays, lists in cells and numbered columns.</summary>
/// <param name="taken">The columns that hold something else.</param>
internal sealed partial class WideColumns(
    Table table,
    string source,
    ReadingHints hints,
    IReadOnlyCollection<int> taken
)
{
    /// <summary>Received levels lie below this, and amplitudes never do.</summary>
    private const double LevelBelowDb = -5;

    public RowValues[] All => field ??= FindAll();

    /// <summary>What the flags name. Null if those are single columns, with no phase.</summary>
    public WideReading? Typed(string? power)
    {
        if (power is null)
        {
            return Named(hints.Real) is { } real && Named(hints.Imaginary) is { } imaginary
                ? Checked(WideReading.OfParts(real, imaginary))
                : null;
        }

        var values = Named(power) ?? (hints.Phase is null ? null : Single(power, "--power-column"));
        return values is null ? null
            : IsComplex(values) ? Checked(WideReading.OfComplex(values))
            : WithPhase(values);
    }

    /// <summary>Null if there is none. Several that fit equally are refused.</summary>
    public WideReading? Recognised()
    {
        var complex = Array.FindAll(All, IsComplex);
        if (Only(Array.FindAll(complex, each => !Sent().IsMatch(each.Name))) is { } responses)
        {
            return Checked(WideReading.OfComplex(responses));
        }

        if (Only(Matching(Real())) is { } real && Only(Matching(Imaginary())) is { } imaginary)
        {
            return Checked(WideReading.OfParts(real, imaginary));
        }

        var levels = Matching(Level()) is [_, ..] named ? named : Array.FindAll(All, AreLevels);
        return Only([.. levels.Except(Matching(Phase()))]) is { } found ? WithPhase(found) : null;
    }

    private static Complex Value(string cell) =>
        Printed.TryParseComplex(cell, out var value) ? value : PowerUnit.Split(cell)?.Value ?? double.NaN;

    private static WideReading Checked(WideReading reading)
    {
        var (rx, tx, subcarriers) = reading.Parts[0].Shape;
        Limits.CheckChannel(1, rx, tx, subcarriers);
        return reading;
    }

    private RowValues[] FindAll()
    {
        var header = table.Header;
        var free = Enumerable.Range(0, header.Names.Count).Except(taken).ToHashSet();
        RowValues[] families =
        [
            .. from family in header.IsNamed ? header.Families(fewest: 2) : []
            where family.All(free.Contains)
            select InColumns(family.Key, [.. family]),
        ];

        // A narrow array is also shown as numbered columns.
        var arrays = table.Arrays.Select(array =>
            array with
            {
                Columns = Array.Find(families, family => family.Name == UserText.Fold(array.Name))?.Columns ?? [],
            }
        );
        return
        [
            .. arrays
                .Concat(families)
                .Concat(free.Select(InLists).OfType<RowValues>())
                .DistinctBy(each => UserText.Fold(each.Name)),
        ];
    }

    private static RowValues InColumns(string name, int[] columns) =>
        new(
            name,
            new(1, 1, columns.Length),
            row => Array.ConvertAll(columns, column => Value(row.Cell(column))),
            columns
        );

    private RowValues? InLists(int column)
    {
        var count = table.Column(column).Select(cell => Items(cell).Length).Max();
        return
            count < 2
            || !table
                .Column(column)
                .Any(cell => Items(cell).All(item => !Complex.IsNaN(Value(item))) && cell.Contains('['))
            ? null
            : new(table.Header.Names[column], new(1, 1, count), Of, [column]);

        // A list that is cut short is a failed reading.
        Complex[] Of(TableRow row) =>
            [.. Items(row.Cell(column)).Select(Value).Concat(Enumerable.Repeat(Complex.NaN, count)).Take(count)];

        static string[] Items(string cell) =>
            cell.Contains('[') ? PatternText.PrintedWords(SpaceInNumber().Replace(cell, "")) : [];
    }

    private RowValues Single(string typed, string flag) =>
        InColumns(typed, [table.Header.FindTyped(typed) ?? throw table.NoColumn(source, typed, flag)]);

    private RowValues? Named(string? typed) =>
        typed is null
            ? null
            : Array.Find(All, each =>
                UserText.Fold(each.Name) == UserText.Fold(typed)
                || (each.Columns is [var only] && only == table.Header.FindTyped(typed))
            );

    private RowValues[] Matching(Regex name) =>
        Array.FindAll(All, each => name.IsMatch(each.Name) && !Sent().IsMatch(each.Name));

    private RowValues? Only(RowValues[] found) =>
        found.Length < 2
            ? found.FirstOrDefault()
            : throw new InputException(
                $"{source}: {UserText.Quote(found[0].Name)} and {UserText.Quote(found[1].Name)} could both be the "
                    + "readings. Choose with --power-column."
            );

    private bool IsComplex(RowValues values) =>
        table.Rows.SelectMany(values.Of).Any(value => Math.Abs(value.Imaginary) > 0);

    private bool AreLevels(RowValues values) =>
        2 * table.Rows.SelectMany(values.Of).LongCount(value => value.Real < LevelBelowDb)
        > (long)table.Rows.Count * values.Shape.Length;

    private WideReading WithPhase(RowValues levels)
    {
        var phases =
            hints.Phase is { } typed ? Named(typed) ?? Single(typed, "--phase-column")
            : Matching(Phase()).Where(each => each.Shape == levels.Shape).ToArray() is [var only] ? only
            : null;
        return Checked(
            phases is null
                ? WideReading.OfLevels(levels, UnitOf(levels))
                : WideReading.OfPolar(table, levels, UnitOf(levels), phases, hints.PhaseUnit)
        );
    }

    private PowerUnit UnitOf(RowValues levels)
    {
        var name = UserText.Fold(levels.Name);
        var isPower = Power().IsMatch(name);
        var hasSign = table.Rows.SelectMany(levels.Of).Any(value => value.Real < 0);
        return hints.Unit
            ?? PowerUnit.Ending(levels.Name)
            ?? (
                name.Contains("log") || AreLevels(levels) ? (isPower ? PowerUnit.Dbm : PowerUnit.Db)
                : !hasSign && Amplitude().IsMatch(name) ? PowerUnit.Named("amplitude")!
                : throw new InputException(
                    $"{source}: the unit of {UserText.Quote(levels.Name)} is unknown. Give --power-unit dBm, dB, "
                        + "mW, W or amplitude."
                )
            );
    }

    [GeneratedRegex("^(tx|transmit|sent|pilot|ref|noise)", RegexOptions.IgnoreCase)]
    private static partial Regex Sent();

    [GeneratedRegex("real|(^|[^a-z]|^h|21)re([^a-z]|$)|^i$", RegexOptions.IgnoreCase)]
    private static partial Regex Real();

    [GeneratedRegex("imag|(^|[^a-z]|^h|21)im([^a-z]|$)|^q$", RegexOptions.IgnoreCase)]
    private static partial Regex Imaginary();

    [GeneratedRegex("(?<!i)mag|amp(?!le)|abs|level|gain|power|rssi|rsrp|dbm?$", RegexOptions.IgnoreCase)]
    private static partial Regex Level();

    [GeneratedRegex("phase|^arg|^angle$", RegexOptions.IgnoreCase)]
    private static partial Regex Phase();

    [GeneratedRegex("power|rssi|rsrp")]
    private static partial Regex Power();

    [GeneratedRegex("mag|amp|abs")]
    private static partial Regex Amplitude();

    /// <summary>As in MATLAB's 1 + 2i, and numpy's 1. +2.j.</summary>
    [GeneratedRegex(@"(?<=[0-9.]) +(?=[-+] *[0-9.]+(e[-+]?[0-9]+)?[ij])|(?<=[-+]) +", RegexOptions.IgnoreCase)]
    private static partial Regex SpaceInNumber();
}
