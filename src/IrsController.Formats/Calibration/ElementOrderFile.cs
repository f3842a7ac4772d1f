using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>
/// A board's numbering as a table: a grid that has the board's number of each element in that element's place, or the
/// columns element, row and column.
/// </summary>
public static class ElementOrderFile
{
    private const int MaxBytes = 8 << 20;

    private static readonly string[] ElementNames = ["element", "index", "cell", "number"];
    private static readonly string[] ColumnNames = ["column", "col"];

    /// <param name="name">A named order, or a file.</param>
    public static ElementOrder Load(string name, string key)
    {
        if (ElementOrder.Named(name) is { } named)
        {
            return named;
        }

        if (!File.Exists(name))
        {
            throw new InputException(
                $"{key}: there is no order called {UserText.Quote(Path.GetFileName(name))}, and no file {name}. "
                    + $"Use one of {ElementOrder.Names} (of any size), or a table."
            );
        }

        var (cells, origin) = WithKey(key, () => Read(name));
        return new(name, (elements, columns) => WithKey(key, () => Place(cells, name, elements, columns)))
        {
            Origin = origin,
        };
    }

    private static T WithKey<T>(string key, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
        {
            throw new InputException($"{key}: {error.Message}", error);
        }
    }

    private static bool IsList(TableHeader header) =>
        header.Find(ElementNames) is not null && header.Find("row") is not null && header.Find(ColumnNames) is not null;

    private static (WiredCell[] Cells, string Origin) Read(string path)
    {
        var text = InputFile.ReadText(path, MaxBytes);
        var list = Table.TryParse(text, path, IsList);
        var table = list ?? Table.Guess(text, path, IsList, largestValue: Limits.MaxElements);
        WiredCell[] cells = table is null ? [] : [.. list is null ? OfGrid(table) : OfList(list)];
        if (cells is [])
        {
            throw new InputException(
                $"{path}: has no numbers. Write the board's number of each element in its place, a line for each row."
            );
        }

        var first = cells.Min(cell => cell.Number);
        var top = cells.Min(cell => cell.Row);
        var left = cells.Min(cell => cell.Column);
        var form = list is null ? "a grid of the board's numbers" : "a list of each element's row and column";
        return (
            Array.ConvertAll(cells, cell =>
                cell with
                {
                    Number = cell.Number - first,
                    Row = cell.Row - top,
                    Column = cell.Column - left,
                }
            ),
            $"{path}, read as {form}, counted from {first}"
        );
    }

    private static IEnumerable<WiredCell> OfList(Table table) =>
        table.Rows.Select(row => new WiredCell(
            row.Where,
            Whole(row, table.Header.Find(ElementNames)!.Value),
            Whole(row, table.Header.Find("row")!.Value),
            Whole(row, table.Header.Find(ColumnNames)!.Value)
        ));

    private static IEnumerable<WiredCell> OfGrid(Table table) =>
        from line in table.Rows.Index()
        from column in Enumerable.Range(0, line.Item.Cells.Length)
        where line.Item.Cells[column].Length > 0
        select new WiredCell(line.Item.Where, Whole(line.Item, column), line.Index, column);

    private static int Whole(TableRow row, int column) =>
        row.Number(column) is >= 0 and <= Limits.MaxElements and var number && double.IsInteger(number)
            ? (int)number
            : throw new InputException(
                $"{row.Where}: {row.Describe(column)}. Use a whole number from 0 to {Limits.MaxElements}."
            );

    private static int[] Place(WiredCell[] cells, string path, int elements, int columns)
    {
        var width = cells.Max(cell => cell.Column) + 1;
        if (cells.Length != elements || width != columns)
        {
            throw new InputException(
                $"{path}: has {cells.Length} elements in {width} column(s), but the board has {elements} in {columns}. "
                    + "Give each element once, as a grid without a header or with the columns element, row and column."
            );
        }

        var placeOfCell = new int?[elements];
        var taken = new HashSet<long>();
        foreach (var cell in cells)
        {
            var place = (long)cell.Row * columns + cell.Column;
            if (
                cell.Number >= elements
                || place >= elements
                || placeOfCell[cell.Number] is not null
                || !taken.Add(place)
            )
            {
                throw new InputException(
                    $"{cell.Where}: has a number or a place that is used twice, or is beyond the board's {elements} "
                        + "elements. Give each element one place."
                );
            }

            placeOfCell[cell.Number] = (int)place;
        }

        return Array.ConvertAll(placeOfCell, place => place!.Value);
    }

    private sealed record WiredCell(string Where, int Number, int Row, int Column);
}
