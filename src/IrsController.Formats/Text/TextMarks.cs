using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>What the user said of a text table's marks. Null leaves one to be told from the file.</summary>
public readonly partial record struct TextMarks(string? Delimiter, char? DecimalMark)
{
    /// <summary>
    /// 1,024 is one number in English and another in German. Alone it is read as a fraction, but not in a column whose
    /// other cells show the other mark to be the decimal one. There the mark is taken out of its cell.
    /// </summary>
    /// <returns>A note for each column that was changed.</returns>
    internal List<string> RemoveThousands(IReadOnlyList<TableRow> rows, TableHeader header, string source)
    {
        var notes = new List<string>();
        for (var column = 0; column < header.Names.Count; column++)
        {
            var open = rows.Where(row => IsOpen(row.Cell(column))).ToArray();
            if (open is [] || (DecimalMark ?? ShownMark(rows.Select(row => row.Cell(column)))) is not { } mark)
            {
                continue;
            }

            var thousands = mark == '.' ? "," : ".";
            var grouped = Array.FindAll(open, row => row.Cells[column].Contains(thousands, StringComparison.Ordinal));
            if (grouped is [var first, ..])
            {
                notes.Add(
                    $"{source}: {header.Title(column)} has '{mark}' as its decimal mark, so the mark in "
                        + $"{UserText.Quote(first.Cells[column])} is read as that of the thousands."
                );
            }

            Array.ForEach(grouped, row => row.Cells[column] = row.Cells[column].Replace(thousands, ""));
        }

        return notes;
    }

    private static bool IsOpen(string cell) =>
        cell is [.., '.' or ',', _, _, _] && ThreeDigitsAfterMark().IsMatch(cell);

    /// <summary>Null unless the cells that are beyond doubt agree. Levels in dB never reach the thousands.</summary>
    private static char? ShownMark(IEnumerable<string> cells) =>
        !cells.Any(cell => cell.StartsWith('-'))
        && cells
            .Where(cell => !IsOpen(cell))
            .Select(cell => Fraction().Match(cell))
            .Where(match => match.Success)
            .Select(match => match.Groups[1].Value[0])
            .Distinct()
            .ToArray()
            is [var only]
            ? only
            : null;

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex ThreeDigitsAfterMark();

    [GeneratedRegex(@"^[-+]?[0-9.,]*?([.,])(?<!\1.*\1)[0-9]+(?:[eE][-+]?[0-9]+)?$")]
    private static partial Regex Fraction();
}
