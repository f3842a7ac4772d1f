using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

internal static partial class Comments
{
    /// <summary>
    /// A board's #0x reply and a spreadsheet's #N/A or #DIV/0! are data: skipping them would lose a row in silence.
    /// </summary>
    public static bool BeginAt(string firstCell) =>
        firstCell.StartsWith('#') && PatternText.HexDigits(firstCell) is null && !SpreadsheetError().IsMatch(firstCell);

    [GeneratedRegex("^#(N/[AD]|NV|[A-Z/0]+[!?])$")]
    private static partial Regex SpreadsheetError();
}
