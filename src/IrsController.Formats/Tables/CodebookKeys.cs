using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The column of a log whose numbers or names stand for a codebook's patterns.</summary>
/// <param name="Column">Null for a log that has one row for each pattern, in the codebook's order.</param>
internal sealed record CodebookKeys(int? Column, string Title, Func<TableRow, byte[]?> PatternOf)
{
    /// <summary>The last ones may as well count a log's rows, so they come last.</summary>
    private static readonly string[] Names =
    [
        .. (
            (string[])["pattern", "beam", "codeword", "config", "configuration", "codebook", "code", "mask"]
        ).SelectMany(stem =>
            ((string[])["", "id", "index", "idx", "number", "no", "nr", "name"]).Select(suffix => stem + suffix)
        ),
        .. "name label id index idx number no nr n".Split(' '),
    ];

    public static bool AreNamedIn(TableHeader header, Codebook codebook) =>
        header.Find([.. Names, .. codebook.LabelNames]) is not null;

    /// <param name="table">All its rows, since more numbers tell better where the count starts.</param>
    /// <param name="firstNumber">The number of the codebook's first pattern, where the user gave it.</param>
    /// <param name="chosen">The rows to be fitted.</param>
    public static CodebookKeys Find(
        Table table,
        Table chosen,
        string source,
        Codebook codebook,
        string? typed,
        int? firstNumber
    )
    {
        var header = table.Header;
        var column = typed is null
            ? Recognise(table, codebook)
            : header.FindTyped(typed) ?? throw table.NoColumn(source, typed, "--pattern-column");
        if (column is not { } keys)
        {
            return InOrder(chosen, source, codebook);
        }

        var rows = table.Rows.Where(row => !Printed.IsMissing(row.Text(keys))).ToArray();
        var values = rows.Select(row => RowFilter.Canonical(row.Cell(keys))).ToHashSet();
        var label = firstNumber is null ? Label(codebook, header.Names[keys], values) : null;
        var first = label is null ? firstNumber ?? FirstNumber(values, codebook, $"{source}: {header.Title(keys)}") : 0;
        var patterns = codebook
            .Entries.Select(
                (entry, place) =>
                    (Key: label is { } own ? RowFilter.Canonical(entry.Labels[own]) : $"{first + place}", entry.States)
            )
            .ToDictionary(entry => entry.Key, entry => entry.States);
        var meaning = label is { } named
            ? $"the {UserText.Quote(codebook.LabelNames[named])} of a pattern in {codebook.Source}"
            : $"the number, from {first}, of a pattern in {codebook.Source}";
        if (Array.Find(rows, row => !patterns.ContainsKey(RowFilter.Canonical(row.Cell(keys)))) is { } stray)
        {
            throw new InputException(
                $"{stray.Where}: {stray.Describe(keys)}, which is not {meaning}: "
                    + $"those are {RowFilter.List(patterns.Keys)} "
                    + $"({patterns.Count} in all). Check --codebook and --pattern-column."
            );
        }

        return new(keys, $"{header.Title(keys)}, as {meaning}", row =>
            patterns.GetValueOrDefault(RowFilter.Canonical(row.Cell(keys)))
        );
    }

    private static int? Recognise(Table table, Codebook codebook)
    {
        var header = table.Header;
        var labels = Labels(codebook).Select(label => codebook.LabelNames[label]);
        if (header.Find([.. Names[..^6], .. labels, .. Names]) is { } named)
        {
            return named;
        }

        var alike = Enumerable.Range(0, header.Names.Count).Where(CouldBeKeys).ToArray();
        return alike.Length < 2
            ? alike.Cast<int?>().FirstOrDefault()
            : throw new InputException(
                $"{table.Rows[0].Where}: {header.Title(alike[0])} and {header.Title(alike[1])} could both "
                    + "number the codebook's patterns. Choose with --pattern-column."
            );

        bool CouldBeKeys(int column)
        {
            var values = table
                .Column(column)
                .Where(cell => !Printed.IsMissing(cell))
                .Select(RowFilter.Canonical)
                .ToHashSet();
            return values.Count > 2
                && (
                    values.All(value =>
                        int.TryParse(value, out var number) && number >= 0 && number <= codebook.Entries.Count
                    ) || Labels(codebook).Any(label => values.IsSubsetOf(Cells(codebook, label)))
                );
        }
    }

    /// <summary>The codebook's own column of these keys. Numbers must not be taken for, say, its angles.</summary>
    private static int? Label(Codebook codebook, string name, HashSet<string> values)
    {
        var areNumbers = values.All(value => int.TryParse(value, out _));
        var candidates = Labels(codebook)
            .Where(label =>
                !areNumbers
                || IsNamed(label, name)
                || (IsIdentifier(label) && Cells(codebook, label).All(cell => int.TryParse(cell, out _)))
            );
        return candidates
            .OrderByDescending(label => IsNamed(label, name))
            .ThenByDescending(label => Cells(codebook, label).Count(values.Contains))
            .Cast<int?>()
            .FirstOrDefault();

        bool IsNamed(int label, string wanted) => UserText.Fold(codebook.LabelNames[label]) == UserText.Fold(wanted);

        bool IsIdentifier(int label) =>
            Names.Any(known => IsNamed(label, known))
            || (IsNamed(label, "column1") && values.IsSubsetOf(Cells(codebook, label)));
    }

    private static int FirstNumber(HashSet<string> values, Codebook codebook, string title) =>
        values.Contains("0") || !values.All(value => int.TryParse(value, out _)) ? 0
        : values.Any(value => int.Parse(value) >= codebook.Entries.Count) ? 1
        : throw new InputException(
            $"{title} holds neither 0 nor {codebook.Entries.Count}, so the patterns of {codebook.Source} could be "
                + "numbered from 0 or from 1. Give --first-number 0 or --first-number 1."
        );

    private static CodebookKeys InOrder(Table table, string source, Codebook codebook)
    {
        if (table.Rows.Count != codebook.Entries.Count)
        {
            throw new InputException(
                $"{source}: no column of numbers or names for {codebook.Source} was recognised, "
                    + $"and its {table.Rows.Count} rows are not one for each of {codebook.Entries.Count} patterns. "
                    + $"{table.ListColumns()} Give --pattern-column."
            );
        }

        var patterns = table.Rows.Zip(codebook.Entries).ToDictionary(pair => pair.First, pair => pair.Second.States);
        return new(null, $"{codebook.Source}, one for each row in order", row => patterns[row]);
    }

    private static IEnumerable<int> Labels(Codebook codebook) =>
        Enumerable.Range(0, codebook.LabelNames.Count).Where(label => IsUnique(codebook, label));

    private static bool IsUnique(Codebook codebook, int label) =>
        Cells(codebook, label).Distinct().Count() == codebook.Entries.Count;

    private static IEnumerable<string> Cells(Codebook codebook, int label) =>
        codebook.Entries.Select(entry => RowFilter.Canonical(entry.Labels[label]));
}
