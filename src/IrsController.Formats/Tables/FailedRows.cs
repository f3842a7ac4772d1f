using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Leaves out the rows whose reading failed, and says so.</summary>
internal static class FailedRows
{
    private const int ListedRows = 5;

    /// <summary>With more words than this among its numbers, a column is more likely the wrong one.</summary>
    private const double MaxShareOfWords = 0.4;

    public static (TableRow Row, Reading[] Readings)[] Remove(
        Table table,
        ReceiverColumns[] receivers,
        Func<TableRow, bool> lacksPattern,
        List<string> warnings
    )
    {
        var kept = new List<(TableRow Row, Reading[] Readings)>();
        var failed = new List<string>();
        var words = new List<string>();
        foreach (var row in table.Rows)
        {
            var readings = Array.ConvertAll(receivers, receiver => receiver.Read(row));
            if (Array.IndexOf(readings, null) is >= 0 and var index)
            {
                failed.Add($"{row.Where}: {receivers[index].DescribeFailure(row)}");
                var cells = receivers[index].Columns.Select(row.Cell);
                if (cells.Any(cell => !Printed.IsMissing(cell) && PowerUnit.Split(cell) is null))
                {
                    words.Add(failed[^1]);
                }
            }
            else if (lacksPattern(row))
            {
                failed.Add($"{row.Where}: there is no pattern");
            }
            else
            {
                kept.Add((row, [.. readings.OfType<Reading>()]));
                RequireSameShapes(kept[^1], kept[0].Readings);
            }
        }

        if (kept.Count == 0 || words.Count > MaxShareOfWords * table.Rows.Count)
        {
            throw new InputException(
                $"{words.Concat(failed).First()}, and {failed.Count} of {table.Rows.Count} rows hold no measurement. "
                    + "Correct them, or name other columns with --power-column and --pattern-column."
            );
        }

        if (failed.Count > 0)
        {
            warnings.Add(
                $"{failed.Count} row(s) with a failed reading are skipped: {string.Join("; ", failed.Take(ListedRows))}"
                    + (failed.Count > ListedRows ? "; ..." : ".")
            );
        }

        return [.. kept];
    }

    private static void RequireSameShapes((TableRow Row, Reading[] Readings) row, Reading[] first)
    {
        if (!row.Readings.Select(Kind).SequenceEqual(first.Select(Kind)))
        {
            throw new InputException(
                $"{row.Row.Where}: the reading is of another kind than the first. Keep one kind in a table."
            );
        }

        static LinkShape? Kind(Reading reading) => reading.Response is null ? null : reading.Shape;
    }
}
