using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>One magnitude, phase, real or imaginary part, with all that the table says of where it belongs.</summary>
/// <param name="RowLabels">The row's state and its other columns, such as a swept voltage.</param>
/// <param name="Labels">The same from the column's name, and from the block that it is in.</param>
internal sealed record ReflectionCell(
    string File,
    TableRow Row,
    ColumnMeaning Column,
    ColumnMeaning? Frequency,
    double? Hz,
    KeyValuePair<string, string>[] RowLabels,
    KeyValuePair<string, string>[] Labels
)
{
    public double Value =>
        Row.Number(
            Column.Column,
            Column.Quantity switch
            {
                Quantity.Db or Quantity.Magnitude => "dB",
                Quantity.Degrees or Quantity.Phase => "(°|deg)",
                _ => "",
            }
        );

    public string? Label(string name) =>
        RowLabels
            .Concat(Labels)
            .FirstOrDefault(label => label.Key.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Value;
}

/// <summary>Takes a calibration table apart, however its rows, columns and blocks are laid out.</summary>
internal static partial class ReflectionCells
{
    public const string Needed =
        "It needs the columns state, magnitude_db (or _linear) and phase_deg (or _rad), or re and im; "
        + "and frequency_hz (or _mhz, _ghz) if it has several frequencies. "
        + CalibrationChoices.ColumnsRemedy;

    private const int MaxColumns = 2_000;

    /// <param name="names">What the user calls the columns, in place of the header.</param>
    public static IEnumerable<ReflectionCell> In(CalibrationFile file, string[]? names, List<string> warnings)
    {
        // An analyser's CSV has comments, and wraps its table in BEGIN and END.
        var text = AnalyserLine().Replace(file.Text, "");
        if (!CstHeader().IsMatch(text))
        {
            return InTable(file.Path, text, [], names, warnings);
        }

        // CST writes a block for each curve, under the parameters of its run.
        var blocks = CstHeader().Matches(text);
        return blocks.SelectMany(
            (header, i) =>
            {
                var body = text[
                    (header.Index + header.Length)..(i + 1 < blocks.Count ? blocks[i + 1].Index : text.Length)
                ];
                return InTable(
                        $"{file.Path}{(blocks.Count > 1 ? $", curve {i + 1}" : "")}",
                        $"{Gap().Replace(header.Groups["names"].Value.Trim(), "\t")}\n\n{Blanks().Replace(body, "\t")}",
                        ColumnMeaning.ParametersIn(header.Groups["parameters"].Value),
                        names,
                        warnings
                    )
                    .Select(cell => cell with { File = file.Path });
            }
        );
    }

    // A title may hold a word such as "phase", so a header with more to it is looked for first.
    private static Table ByHeader(string source, string text) =>
        Table.TryParse(text, source, header => Meanings(header).Any(column => column.IsValue) && Known(header) > 1)
        ?? Table.Parse(text, source, header => Known(header) > 1, Needed);

    /// <summary>An analyser may repeat the frequencies before each trace. Such a repeat loses its name.</summary>
    private static Table WithoutTwinColumns(Table table)
    {
        var names = table.Header.Names.Select(
            (name, column) =>
                table.Header.Find(name) is { } first
                && first < column
                && table.Column(first).SequenceEqual(table.Column(column))
                    ? ""
                    : name
        );
        return WithHeader(table, new([.. names]));
    }

    private static Table WithHeader(Table table, TableHeader header) =>
        table with
        {
            Header = header,
            Rows = [.. table.Rows.Select(row => row with { Header = header })],
        };

    private static Table Renamed(string source, string text, string[] names)
    {
        var table = Table.Guess(text, source)
            ?? throw new InputException($"{source}: has no rows of numbers. Add them.");
        return table.Header.Names.Count >= names.Length
            ? WithHeader(table, new(names))
            : throw new InputException($"{source}: :columns names {names.Length} columns. {table.ListColumns()}");
    }

    private static IEnumerable<ReflectionCell> InTable(
        string source,
        string text,
        KeyValuePair<string, string>[] labels,
        string[]? names,
        List<string> warnings
    )
    {
        var table = names is null ? WithoutTwinColumns(ByHeader(source, text)) : Renamed(source, text, names);
        warnings.AddRange(table.Warnings);
        FormatVersion.Require(
            table.Header.Find("format_version") is { } version ? table.Rows[0].Number(version) : null,
            1,
            source
        );
        var columns = Meanings(table.Header);
        var values = Array.FindAll(columns, column =>
            column.IsValue && !(column.IsDoubtful && columns.Any(IsPlainPhase))
        );
        if (values.Length == 0)
        {
            throw new InputException($"{source}: has no magnitude and no phase among {table.Header.List()}. {Needed}");
        }

        var frequency = columns
            .Where(column => column.Quantity == Quantity.Frequency)
            .MinBy(column => UserText.Fold(column.Name).EndsWith("hz", StringComparison.Ordinal) ? 0 : 1);
        var state = columns.FirstOrDefault(column => column.Quantity == Quantity.State);
        var others = columns
            .Except(values)
            .Where(column => column.Quantity != Quantity.Frequency && column != state)
            .ToArray();
        var columnLabels = Array.ConvertAll(values, column =>
            (KeyValuePair<string, string>[])[.. column.Parameters, .. labels]
        );
        foreach (var row in table.Rows)
        {
            KeyValuePair<string, string>[] rowLabels =
            [
                .. state is null ? [] : new[] { KeyValuePair.Create("state", row.Text(state.Column)) },
                .. others
                    .Take(row.Cells.Length)
                    .Select(column => KeyValuePair.Create(column.Name, row.Cell(column.Column))),
            ];
            var hz = frequency is null ? (double?)null : row.Number(frequency.Column) * frequency.UnitHz;
            foreach (var (i, column) in values.Index())
            {
                yield return new(source, row, column, frequency, hz, rowLabels, columnLabels[i]);
            }
        }

        static bool IsPlainPhase(ColumnMeaning column) =>
            column is { Quantity: Quantity.Degrees or Quantity.Radians or Quantity.Phase, IsDoubtful: false };
    }

    private static ColumnMeaning[] Meanings(TableHeader header) =>
        [.. header.Names.Take(MaxColumns).Select(ColumnMeaning.From)];

    private static int Known(TableHeader header) => Meanings(header).Count(column => column.Quantity != Quantity.Other);

    [GeneratedRegex(@"^ *""?(!.*|BEGIN( \w+)?|END)""?[ \t,;]*$", RegexOptions.Multiline)]
    private static partial Regex AnalyserLine();

    [GeneratedRegex(
        @"^(?:#Parameters[ ]*=(?<parameters>.*)\n)?[ \t]*#?(?<names>""?Frequency[ ]*/.*)\n[ \t]*#?-{5,}[ \t]*$",
        RegexOptions.Multiline
    )]
    private static partial Regex CstHeader();

    [GeneratedRegex(@"[ \t]{2,}")]
    private static partial Regex Gap();

    [GeneratedRegex(@"(?<=\S)[ \t]+")]
    private static partial Regex Blanks();
}
