using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Where a table has its patterns: in one column, or in one for each element.</summary>
internal sealed partial record PatternColumns(Table Table, int[] Columns)
{
    private const int SampleRows = 200;
    private const int ShortestRun = 3;

    private static readonly string[] Names =
    [
        .. "pattern states hex patternhex hexpattern codeword configuration config mask".Split(' '),
        .. "patterns codewords configurations configs masks codebook state bits bitmask".Split(' '),
        .. "rispattern risconfig risconfiguration risstate risstates irspattern irsconfig hexstring hexstr".Split(' '),
    ];

    private static readonly string[] ElementStems = ["s", "e", "m", "element", "cell", .. Names];

    public string Title =>
        Columns is [var only]
            ? Table.Header.Title(only)
            : $"{Table.Header.Title(Columns[0])} to {Table.Header.Title(Columns[^1])}";

    /// <summary>Each column holds a panel or a byte, and not one element.</summary>
    public bool AreParts => Mostly(Table, Columns[0], IsPrefixed);

    public static bool IsName(string name, string? typed) =>
        typed is null ? Names.Contains(UserText.Fold(name)) : UserText.Fold(name) == UserText.Fold(typed);

    /// <summary>Whether this row names a column of patterns, as a header does.</summary>
    public static bool AreNamedIn(TableHeader header, string? typed) =>
        typed is null || Range().IsMatch(typed)
            ? header.Find(Names) is not null
                || header.Families(ShortestRun).Any(family => ElementStems.Contains(family.Key))
            : header.Find(typed) is not null
                || header.Families(ShortestRun).Any(family => family.Key == UserText.Fold(typed));

    /// <summary>By the user's word, by a usual name, or by the look of the cells. Null if none is found.</summary>
    public static PatternColumns? Find(Table table, PatternHints hints)
    {
        var columns = hints.Column is { } typed ? Typed(table.Header, typed) : Recognised(table, hints);
        return columns is [] ? null : new PatternColumns(table, columns);
    }

    /// <param name="ifNumbers">The remedy for a column of a codebook's numbers or names.</param>
    public PatternColumn Read(IEnumerable<TableRow> rows, StatedSurface surface, int? firstState, string ifNumbers)
    {
        var (phaseBits, elements, _) = surface;
        var taken = rows.ToArray();
        var column = PatternColumn.Parse(Array.ConvertAll(taken, Cell), phaseBits, elements, ifNumbers, firstState);
        if (Table.Header.Find("states") is { } states && Table.Header.Find("hex") is { } hex && Columns[0] == states)
        {
            foreach (var (row, pattern) in taken.Zip(column.Patterns).Where(pair => pair.First.Cell(hex).Length > 0))
            {
                if (!PatternText.Parse(row.Cell(hex), row.Where, phaseBits, pattern.Length).SequenceEqual(pattern))
                {
                    throw new InputException($"{row.Where}: 'states' and 'hex' disagree. Keep the one that you mean.");
                }
            }
        }

        return column;
    }

    /// <summary>They cannot be a codebook's numbers or names.</summary>
    public bool AreUnmistakable(int elements) =>
        Columns is [var only]
            ? Mostly(Table, only, cell =>
                IsPrefixedHex(cell) || (PatternText.LooksLikeOne(cell) && cell.Length >= elements)
            )
            : Columns.Length == elements || AreParts;

    public bool IsEmptyIn(TableRow row) => Columns.All(column => Printed.IsMissing(row.Cell(column)));

    private PatternCell Cell(TableRow row) =>
        new(row.Where, Columns is [var only] ? row.Text(only) : string.Join(' ', Columns.Select(c => State(row, c))));

    private static string State(TableRow row, int column) =>
        row.Text(column) is [_] or "-1" || IsTruth(row.Cell(column)) || IsPrefixed(row.Cell(column))
            ? row.Cell(column)
            : $"{row.Number(column)}";

    private static int[] Typed(TableHeader header, string typed)
    {
        if (Range().Match(typed) is { Success: true } range && range.Groups[2].Success)
        {
            var first = int.Parse(range.Groups[1].Value);
            var last = int.Parse(range.Groups[2].Value);
            return first >= 1 && first <= last && last <= header.Names.Count
                ? [.. Enumerable.Range(first - 1, last - first + 1)]
                : [];
        }

        return header.FindTyped(typed) is { } column
            ? [column]
            :
            [
                .. header
                    .Families(ShortestRun)
                    .Where(family => family.Key == UserText.Fold(typed))
                    .SelectMany(family => family),
            ];
    }

    private static int[] Recognised(Table table, PatternHints hints)
    {
        var header = table.Header;
        var named = Names.Select(name => header.Find(name)).OfType<int>().ToArray();
        var byLook = Enumerable.Range(0, header.Names.Count).Where(HoldsPatterns).ToArray();
        if (named.Where(byLook.Contains).ToArray() is [var both, ..])
        {
            return [both];
        }

        var families = header.IsNamed
            ? header.Families(ShortestRun).Where(family => family.All(HoldsSmallNumbers)).ToArray()
            : [];
        if (families.OrderByDescending(family => ElementStems.Contains(family.Key)).FirstOrDefault() is { } elements)
        {
            if (named.Length == 0 || ElementStems.Contains(elements.Key))
            {
                return [.. elements];
            }
        }

        var prefixed = Array.FindAll(byLook, column => Mostly(table, column, IsPrefixedHex));
        return prefixed is [var hex] ? [hex]
            : named is [var first, ..] ? [first]
            : Parts(table, Array.FindAll(byLook, column => Mostly(table, column, IsPrefixed))) is [_, _, ..] parts
                ? parts
            : byLook is [var only] ? [only]
            : byLook.Length > 1 ? []
            : Run(table, hints, hints.LargestState) is { Length: > 0 } run ? run
            : Run(table, hints, 7);

        bool HoldsPatterns(int column) => Mostly(table, column, PatternText.LooksLikeOne) || IsBareHex(table, column);

        bool HoldsSmallNumbers(int column) => Mostly(table, column, cell => IsState(cell, byte.MaxValue));
    }

    private static bool IsPrefixedHex(string cell) => PatternText.HexDigits(Printed.Bare(cell)) is not null;

    private static bool IsPrefixed(string cell) =>
        IsPrefixedHex(cell) || cell.StartsWith("0b", StringComparison.Ordinal);

    /// <summary>Neighbours are panels or bytes of one pattern, unless one is mostly an echo of the other.</summary>
    private static int[] Parts(Table table, int[] columns) =>
        columns is [var first, .., var last]
        && last - first == columns.Length - 1
        && (!table.Header.IsNamed || 2 * table.Rows.Count(row => row.Cell(first) == row.Cell(last)) < table.Rows.Count)
            ? columns
            : [];

    /// <summary>Short hex often has no letter, so it is told by the column as a whole.</summary>
    private static bool IsBareHex(Table table, int column) =>
        Mostly(table, column, cell => Printed.Bare(cell) is { Length: > 0 } word && word.All(char.IsAsciiHexDigit))
        && table
            .Column(column)
            .Take(SampleRows)
            .Any(cell => !Numbers.TryParse(cell, out _) && PatternText.LooksLikeOne(cell));

    /// <summary>The longest run of neighbouring columns that hold states.</summary>
    private static int[] Run(Table table, PatternHints hints, int largestState)
    {
        var header = table.Header;
        var longest = (Start: 0, Length: 0);
        var start = 0;
        for (var column = 0; column < header.Names.Count; column++)
        {
            if (
                !header.Names[column].Any(char.IsAsciiDigit)
                || !Mostly(table, column, cell => IsState(cell, largestState))
            )
            {
                start = column + 1;
            }
            else if (column - start + 1 > longest.Length)
            {
                longest = (start, column - start + 1);
            }
        }

        var run = Enumerable.Range(longest.Start, longest.Length).ToArray();
        return run.Length == hints.Elements + 1 && CountsRows(table, run[0]) ? run[1..]
            : run.Length >= ShortestRun ? run
            : [];
    }

    private static bool CountsRows(Table table, int column) =>
        table.Rows.Count > 2
        && ((int[])[0, 1]).Any(first =>
            table.Column(column).Select((cell, row) => cell == $"{first + row}").All(x => x)
        );

    private static bool IsState(string cell, int largest) =>
        IsTruth(cell)
        || (Numbers.TryParse(cell, out var state) && double.IsInteger(state) && state >= -1 && state <= largest);

    private static bool IsTruth(string cell) => bool.TryParse(cell, out _);

    /// <summary>A spoilt cell must be reported with its line, and not hide its column.</summary>
    private static bool Mostly(Table table, int column, Func<string, bool> test)
    {
        var step = 1 + table.Rows.Count / SampleRows;
        var sampled = (table.Rows.Count + step - 1) / step;
        var misses = 0;
        for (var row = 0; row < table.Rows.Count && misses <= sampled / 10; row += step)
        {
            misses += test(table.Rows[row].Cell(column)) ? 0 : 1;
        }

        return misses <= sampled / 10;
    }

    [GeneratedRegex("^([0-9]{1,6})(?:[-:]([0-9]{1,6}))?$")]
    private static partial Regex Range();
}
