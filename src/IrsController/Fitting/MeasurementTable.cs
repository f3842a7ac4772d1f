using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Fitting;

/// <summary>Finds the patterns and readings in a lab's own table.</summary>
internal static partial class MeasurementTable
{
    public const int FormatVersion = 1;

    private static readonly string[] PatternNames =
    [
        "pattern",
        "states",
        "hex",
        "pattern hex",
        "hex pattern",
        "codeword",
        "configuration",
        "config",
        "mask",
    ];
    private static readonly string[] PowerNames =
    [
        "power dbm",
        "power",
        "received power dbm",
        "received power",
        "rx power dbm",
        "rx power",
        "rssi dbm",
        "rssi",
        "level dbm",
        "level",
        "p dbm",
        "dbm",
    ];

    private static readonly string[] GainNames = ["gain db", "power db", "s21 db", "magnitude db", "level db"];
    private static readonly string[] RealNames = ["re", "real", "real part", "s21 re", "s21 real", "re s21", "h re"];
    private static readonly string[] ImaginaryNames =
    [
        "im",
        "imag",
        "imaginary",
        "imaginary part",
        "s21 im",
        "s21 imag",
        "im s21",
        "h im",
    ];

    public static MeasurementLog Parse(string text, string source, LogColumns named, bool needsReadings)
    {
        var table = Table.TryParse(text, source, IsHeader);
        if (table is null && !needsReadings)
        {
            return new(
                [
                    .. PatternFile
                        .DataLines(text)
                        .Select(line => new LogRow($"{source}, line {line.Number}", line.Text, null)),
                ],
                null,
                null,
                []
            );
        }

        table ??= Table.Parse(text, source, IsHeader, Needed(named));
        var (header, first) = (table.Header, table.Rows[0]);
        IO.Text.FormatVersion.Require(Cell("format_version"), FormatVersion, source);
        var (patternColumns, power, parts) = (
            PatternColumns(header, named),
            LevelColumn(header, named),
            Parts(header, named)
        );
        return new(
            [.. table.Rows.Select(row => new LogRow(row.Where, PatternOf(row), needsReadings ? ReadingOf(row) : null))],
            Cell("phase_bits"),
            Cell("elements"),
            []
        )
        {
            InDb = parts is not null || power == header.Find(GainNames),
        };

        bool IsHeader(TableHeader candidate) =>
            PatternColumns(candidate, named).Length > 0
            && (!needsReadings || LevelColumn(candidate, named) is not null || Parts(candidate, named) is not null);

        int? Cell(string name) =>
            header.Find(name) is not { } column ? null
            : table.Rows.FirstOrDefault(row => row.Number(column) != first.Number(column)) is { } odd
                ? throw new InputException(
                    $"{odd.Where}: {name} differs from the first row's. Keep one surface in a table."
                )
            : (int)first.Number(column);

        string PatternOf(TableRow row) =>
            patternColumns is [var only]
                ? row.Text(only)
                : string.Join(' ', patternColumns.Select(column => row.Number(column)));

        Reading ReadingOf(TableRow row) =>
            parts is var (real, imaginary)
                ? Reading.OfResponse([new Complex(row.Number(real), row.Number(imaginary))], LinkShape.Scalar)
                : Reading.OfPower(row.Number(power!.Value, "dBm?"));
    }

    private static string Needed(LogColumns named) =>
        named == new LogColumns()
            ? "It needs a column 'pattern', and 'power' or 're' and 'im'. Name other columns with --pattern-column, --power-column, --real-column and --imaginary-column."
            : $"It needs a pattern and a power, or real and imaginary parts, with the columns {string.Join(", ", new[] { named.Pattern, named.Power, named.Real, named.Imaginary }.OfType<string>().Select(UserText.Quote))}. Check their spelling.";

    /// <summary>One column, or one for each element: s0, s1, s2...</summary>
    private static int[] PatternColumns(TableHeader header, LogColumns named) =>
        Find(header, named.Pattern, PatternNames) is { } column ? [column]
        : named.Pattern is not null ? []
        : header
            .Names.Index()
            .Select(name => (name.Index, Match: ElementColumn().Match(UserText.Fold(name.Item))))
            .Where(name => name.Match.Success)
            .OrderBy(name => int.Parse(name.Match.Groups[1].Value))
            .Select(name => name.Index)
            .ToArray()
            is { Length: > 2 } columns
            ? columns
        : [];

    private static int? LevelColumn(TableHeader header, LogColumns named) =>
        Find(header, named.Power, [.. PowerNames, .. GainNames]);

    /// <summary>Null if a power column was asked for.</summary>
    private static (int Real, int Imaginary)? Parts(TableHeader header, LogColumns named) =>
        named.Power is null
        && Find(header, named.Real, RealNames) is { } real
        && Find(header, named.Imaginary, ImaginaryNames) is { } imaginary
            ? (real, imaginary)
            : null;

    private static int? Find(TableHeader header, string? named, string[] usual) =>
        header.Find(named is null ? usual : [named]);

    [GeneratedRegex("^(?:s|e|m|state|element|cell)([0-9]{1,5})$")]
    private static partial Regex ElementColumn();
}
