using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using MathNet.Numerics.Statistics;

namespace IrsController.Formats.Tables;

/// <summary>One receiver's readings in a table: a level, a complex number, or a real and an imaginary part.</summary>
internal sealed record ReceiverColumns(Table Table, int Column)
{
    /// <summary>No receiver reads this far above 0 dBm, and no typical reading lies this far below.</summary>
    private const double HighestDbm = 60;
    private const double LowestDbm = -250;

    /// <summary>Null for the only receiver.</summary>
    public string? Name { get; init; }

    /// <summary>Where the table says so.</summary>
    public double? Weight { get; init; }

    public int? Imaginary { get; init; }

    /// <summary>Stands in place of the column, for a reading of many values.</summary>
    public WideReading? Wide { get; init; }

    /// <summary>Null for a response.</summary>
    public PowerUnit? Unit { get; private init; }

    public bool IsGain => Wide?.IsGain ?? Unit?.IsGain ?? true;

    public int[] Columns =>
        Wide is not null ? [.. Wide.Parts.SelectMany(part => part.Columns)]
        : Imaginary is { } second ? [Column, second]
        : [Column];

    public string Title =>
        Wide is not null ? Wide.Title
        : Table.Rows[0].Responses?.GetValueOrDefault(Column) is { } whole
            ? $"{(Name is null ? "" : $"{UserText.Quote(Name)} as ")}complex responses of {whole.Shape}"
        : string.Join(" and ", Columns.Select(Table.Header.Title))
            + (Unit is null ? " as a complex response" : $" in {Unit.Name}{(IsAssumed ? " (assumed)" : "")}");

    private bool IsAssumed { get; init; }

    public static bool IsComplex(Table table, int column) =>
        2 * table.Column(column).Count(cell => Printed.TryParseComplex(cell, out _)) > table.Rows.Count;

    /// <param name="typed">The unit that the user gave, which overrides what the file says.</param>
    public static ReceiverColumns Of(Table table, string source, int column, PowerUnit? typed, List<string> notes)
    {
        if (IsComplex(table, column))
        {
            return new(table, column);
        }

        var cells = table.Column(column).Select(PowerUnit.Split).OfType<(double Value, PowerUnit? Unit)>().ToArray();
        var name = table.Header.Names[column].Split(':', 2);

        // A unit that few cells have is theirs alone.
        var usual = cells.GroupBy(cell => cell.Unit).MaxBy(same => same.Count())?.Key;
        var stated = usual ?? PowerUnit.Ending(name[0]) ?? PowerUnit.Ending(name[^1]);
        var unit = typed ?? stated ?? PowerUnit.Dbm;
        var title = $"{source}: {table.Header.Title(column)}";
        double[] values = [.. cells.Where(cell => cell.Unit == usual).Select(cell => cell.Value)];
        if (unit.IsLinear && 2 * values.Count(value => value < 0) > values.Length)
        {
            throw new InputException(
                $"{title} is mostly negative, so it is not in {unit.Name}. Give --power-unit dBm or dB."
            );
        }

        if (typed is null && !unit.IsLinear && values.Length > 0)
        {
            RequireDecibels(values, title, stated, notes);
        }

        return new(table, column) { Unit = unit, IsAssumed = typed is null && stated is null };
    }

    /// <summary>Null for a reading that failed.</summary>
    public Reading? Read(TableRow row)
    {
        var reading =
            (Wide?.Read(row) ?? row.Responses?.GetValueOrDefault(Column)) is { } whole ? whole
            : Unit is null ? Response(row)
            : Level(row);
        return reading is { IsUsable: true } ? reading : null;
    }

    /// <summary>The cell that failed, for a message.</summary>
    public string DescribeFailure(TableRow row) =>
        Wide is not null
            ? $"{UserText.Quote(Wide.Parts[0].Name)} lacks a value"
            : row.Describe(Columns.FirstOrDefault(column => PowerUnit.Split(row.Cell(column)) is null, Column));

    private static void RequireDecibels(double[] values, string title, PowerUnit? stated, List<string> notes)
    {
        var isStated = stated is not null;
        var low = values.Quantile(0.1);
        var high = values.Quantile(0.9);
        var range = $"{title} runs from about {low:G3} to {high:G3}";
        const string Remedy = "Say what it is in with --power-unit dBm, dB, mW, W or amplitude.";
        var isTiny = low >= 0 && high < (isStated ? 0.1 : 1) && high > low;
        var isHuge = low >= 0 && high > (isStated ? -LowestDbm : HighestDbm) && (high > 1.5 * low || low > -LowestDbm);
        if (isTiny || isHuge || high < LowestDbm)
        {
            throw new InputException($"{range}, which cannot be a level in dB. {Remedy}");
        }

        var usualDb =
            stated is null ? 0
            : stated.IsGain ? HighestDbm
            : HighestDbm / 3;
        if (high > low && low >= usualDb)
        {
            notes.Add($"{range}, which is high: it may be linear, or lack its sign. {Remedy}");
        }
    }

    private Reading? Level(TableRow row) =>
        PowerUnit.Split(row.Text(Column)) is var (value, unit) ? Reading.OfPower((unit ?? Unit!).ToDb(value)) : null;

    private Reading? Response(TableRow row)
    {
        var real = PowerUnit.Split(row.Text(Column))?.Value;
        Complex? value =
            Imaginary is { } column ? real + Complex.ImaginaryOne * PowerUnit.Split(row.Text(column))?.Value
            : Printed.TryParseComplex(row.Text(Column), out var whole) ? whole
            : real;
        return value is { } response ? Reading.OfResponse([response], LinkShape.Scalar) : null;
    }
}
