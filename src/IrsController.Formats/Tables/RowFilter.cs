using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>
/// The rows that --where asks for. Values for one column are alternatives; different columns must all match.
/// </summary>
public sealed class RowFilter(IEnumerable<string> conditions)
{
    private const int ListedValues = 10;

    private readonly (string Name, string Value)[] wanted = [.. conditions.Select(Parse)];

    internal bool Names(string column) => wanted.Any(condition => UserText.Fold(condition.Name) == column);

    /// <summary>The same text for every spelling of one value, such as 5.2 and "5,20".</summary>
    public static string Canonical(string cell) =>
        Numbers.TryParse(Printed.Bare(cell), out var number)
            ? $"{number + 0.0:G15}"
            : Printed.Bare(cell).ToLowerInvariant();

    public static string List(IEnumerable<string> cells)
    {
        var values = cells
            .DistinctBy(Canonical)
            .Take(ListedValues + 1)
            .Select(cell => cell.Length == 0 ? "(empty)" : UserText.Printable(cell, 40))
            .ToArray();
        return string.Join(", ", values.Length > ListedValues ? [.. values[..ListedValues], "..."] : values);
    }

    internal Table Apply(Table table, string source) => table with { Rows = [.. Apply(table, table.Rows, source)] };

    /// <param name="table">Gives the header.</param>
    internal IEnumerable<TableRow> Apply(Table table, IEnumerable<TableRow> rows, string source)
    {
        foreach (var column in wanted.GroupBy(condition => ColumnOf(table, source, condition.Name)))
        {
            var values = column.Select(condition => Canonical(condition.Value)).ToHashSet();
            rows = rows.Where(row => values.Contains(Canonical(row.Text(column.Key))));
        }

        return rows;
    }

    /// <summary>For a filter that leaves nothing: says what there is to choose from.</summary>
    internal InputException NoRows(Table table, string source)
    {
        var choices = wanted
            .Select(condition => ColumnOf(table, source, condition.Name))
            .Distinct()
            .Select(column => $"{table.Header.Title(column)} takes the values {List(table.Column(column))}");
        return new InputException($"{source}: no row matches --where. {string.Join("; ", choices)}.");
    }

    private static int ColumnOf(Table table, string source, string name) =>
        table.Header.FindTyped(name) ?? throw table.NoColumn(source, name, "--where");

    private static (string, string) Parse(string condition) =>
        condition.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var value]
        && name[^1] is not ('!' or '<' or '>')
            ? (name, value.TrimStart('=', ' '))
            : throw new InputException(
                $"--where is {UserText.Quote(condition)}. Write NAME=VALUE, such as --where position=3."
            );
}
