using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

/// <summary>Tells a comment from a row whose first cell begins with #.</summary>
internal static partial class Comments
{
    private const int ListedLines = 5;

    /// <summary>With so many numbers after it, a label is no remark such as "#gain,20".</summary>
    private const int FewestStates = 4;

    /// <summary>
    /// A board's #0x reply and a spreadsheet's #N/A or #DIV/0! are data: skipping them would lose a row in silence.
    /// </summary>
    public static bool BeginAt(string firstCell) =>
        firstCell.StartsWith('#') && PatternText.HexDigits(firstCell) is null && !SpreadsheetError().IsMatch(firstCell);

    /// <summary>By its look alone, for a table whose columns are not known yet.</summary>
    public static bool IsComment(string[] cells) =>
        BeginAt(cells[0])
        && !(
            CouldBeLabel(cells[0])
            && (
                cells.Skip(1).Any(PatternText.LooksLikeOne)
                || (cells.Length > FewestStates && cells.Skip(1).All(PatternText.IsStateWord))
                || (cells.Length > 1 && cells[0][1..].All(char.IsAsciiDigit) && cells.Skip(1).All(TableLayout.IsValue))
            )
        );

    /// <summary>
    /// The rows without the comments. One that has its values where the others do is a row with a label such as #2, or
    /// a row that was commented out. Either way a note says how it was taken.
    /// </summary>
    public static TextRow[] Remove(TextRow[] rows, string source, List<string> notes)
    {
        var marked = Array.FindAll(rows, row => BeginAt(row.Cells[0]));
        if (marked is [])
        {
            return rows;
        }

        var plain = Array.FindAll(rows, row => !BeginAt(row.Cells[0]));
        var usual = plain is [] ? marked : plain;
        int[] valueColumns = [.. Enumerable.Range(1, usual[^1].Cells.Length - 1).Where(HoldsValues)];
        var beginWithPatterns =
            plain is [.., var last] && Array.FindLastIndex(last.Cells, PatternText.LooksLikeOne) == 0;
        var firstStates = plain.Select(row => row.Cells[0]).Where(PatternText.IsStateWord).ToHashSet();
        var alike = marked
            .Where(HasTheirShape)
            .ToLookup(row =>
                !beginWithPatterns && CouldBeLabel(row.Cells[0]) && !firstStates.Contains(row.Cells[0][1..])
            );
        Note(alike[true], "are read as rows. To leave one out, put a space after the #.");
        Note(alike[false], "are left out as comments. To have one read, remove its #.");
        return [.. plain.Concat(alike[true]).OrderBy(row => row.Line)];

        bool HasValue(TextRow row, int column) => column < row.Cells.Length && TableLayout.IsValue(row.Cells[column]);

        bool HoldsValues(int column) => 2 * usual.Count(row => HasValue(row, column)) > usual.Length;

        bool HasTheirShape(TextRow row) =>
            2 * valueColumns.Count(column => HasValue(row, column)) > valueColumns.Length
            || PatternText.LooksLikeOne(row.Cells[0][1..].Trim())
            || row.Cells.Skip(1).Any(PatternText.LooksLikeOne);

        void Note(IEnumerable<TextRow> own, string outcome)
        {
            int[] lines = [.. own.Select(row => row.Line)];
            if (lines.Length > 0)
            {
                var listed = string.Join(", ", lines.Take(ListedLines)) + (lines.Length > ListedLines ? ", ..." : "");
                notes.Add($"{source}: {lines.Length} line(s) that begin with # ({listed}) {outcome}");
            }
        }
    }

    private static bool CouldBeLabel(string firstCell) => firstCell is ['#', not (' ' or '#'), ..];

    [GeneratedRegex("^#(N/[AD]|NV|[A-Z/0]+[!?])$")]
    private static partial Regex SpreadsheetError();
}
