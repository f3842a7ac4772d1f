using System.Text.RegularExpressions;

namespace IrsController.Beamforming;

/// <summary>How a board's own numbering runs over its grid.</summary>
/// <param name="Name">As the settings spell it.</param>
/// <param name="PlaceOfCell">
/// From the number of elements and of columns: where each of the board's cells lies, counted row by row.
/// </param>
public sealed partial record ElementOrder(string Name, Func<int, int, int[]> PlaceOfCell)
{
    /// <summary>Matches every name, so that a setting can tell one from a path.</summary>
    public const string NamePattern =
        "^(?:(?:Serpentine)?(?:Rows|Columns)|ReversedBytes|Blocks([1-9][0-9]{0,4})x([1-9][0-9]{0,4}))$";

    public const string Names = "Rows, Columns, SerpentineRows, SerpentineColumns, ReversedBytes, Blocks8x8";

    private const int CellsPerByte = 8;

    public static ElementOrder Rows { get; } = Sorted("Rows", (row, column) => (row, column));

    /// <summary>The orders that boards commonly have. Of two that look alike, the more common is first.</summary>
    public static IReadOnlyList<ElementOrder> Common { get; } =
    [
        Rows,
        Sorted("SerpentineRows", (row, column) => (row, row % 2 == 0 ? column : -column)),
        new("ReversedBytes", (elements, _) =>
            [.. Enumerable.Range(0, elements).Chunk(CellsPerByte).SelectMany(Enumerable.Reverse)]
        ),
        Blocks(8, 8),
        Blocks(4, 4),
        Sorted("Columns", (row, column) => (column, row)),
        Sorted("SerpentineColumns", (row, column) => (column, column % 2 == 0 ? row : -row)),
    ];

    /// <summary>For a table: how it was read.</summary>
    public string? Origin { get; init; }

    /// <summary>Null if the text is no name, whatever its case.</summary>
    public static ElementOrder? Named(string text) =>
        NameText().Match(text) is { Success: true, Groups: var sizes } && sizes[1].Success
            ? Blocks(int.Parse(sizes[1].Value), int.Parse(sizes[2].Value))
            : Common.FirstOrDefault(order => order.Name.Equals(text, StringComparison.OrdinalIgnoreCase));

    private static ElementOrder Blocks(int rows, int columns) =>
        Sorted($"Blocks{rows}x{columns}", (row, column) => (row / rows, column / columns, row, column));

    private static ElementOrder Sorted<TKey>(string name, Func<int, int, TKey> keyOfRowAndColumn) =>
        new(name, (elements, columns) =>
            [.. Enumerable.Range(0, elements).OrderBy(place => keyOfRowAndColumn(place / columns, place % columns))]
        );

    [GeneratedRegex(NamePattern, RegexOptions.IgnoreCase)]
    private static partial Regex NameText();
}
