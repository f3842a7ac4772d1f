using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <param name="Where">The file and line, for errors.</param>
internal sealed record TableRow(string Where, TableHeader Header, string[] Cells)
{
    /// <summary>By column: the whole response of several antennas or subcarriers, whose gain is in the cell.</summary>
    public IReadOnlyDictionary<int, Reading>? Responses { get; init; }

    /// <summary>Its place in the table's arrays.</summary>
    public int Index { get; init; }

    public string Cell(int column) => column < Cells.Length ? Cells[column] : "";

    /// <summary>The cell of a column that was chosen by its name, which must therefore be its own.</summary>
    public string Text(int column) =>
        Header.Repeats(column)
            ? throw new InputException(
                $"{Where}: the header has two columns called {Header.Title(column)}. Rename one of them."
            )
            : Cell(column);

    /// <param name="unit">May follow the number in the cell.</param>
    public double Number(int column, string unit = "") =>
        Numbers.TryParse(
            unit.Length == 0 ? Text(column) : Regex.Replace(Text(column), $"{unit}$", "", RegexOptions.IgnoreCase),
            out var value
        )
            ? value
            : throw new InputException(
                $"{Where}: {Describe(column)}, which is not a finite number. Correct the cell or remove the row."
            );

    public string Describe(int column) =>
        $"{Header.Title(column)} is {(Cell(column).Length == 0 ? "empty" : UserText.Quote(Cell(column)))}";
}

/// <summary>Many values in each row, as of subcarriers: an array's, a list in a cell, or numbered columns.</summary>
/// <param name="Of">As [subcarrier][rx][tx]. NaN stands for a missing value.</param>
/// <param name="Columns">Those of the table that show the values.</param>
internal sealed record RowValues(string Name, LinkShape Shape, Func<TableRow, Complex[]> Of, int[] Columns);
