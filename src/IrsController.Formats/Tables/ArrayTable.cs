using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>
/// The variables of a .mat, .npz, .npy or HDF5 file as a table: each that has one item per row is a column.
/// </summary>
internal static class ArrayTable
{
    private const int MaxSideColumns = 64;

    public static Table Parse(IReadOnlyList<Variable> variables, string source, PatternHints hints)
    {
        var usable = variables
            .Where(variable => variable.Kind != VariableKind.Unusable && variable.Length > 0)
            .ToArray();
        var arrays = Array.FindAll(usable, variable => variable.Length > 1 || variable.Kind == VariableKind.Text);
        var main = PatternVariable(arrays, hints)
            ?? throw new InputException(
                $"no variable of patterns was recognised: {List(variables)}. Call it 'patterns'."
            );
        Limits.Check($"the size of '{main.Name}'", main.Length, Limits.MaxChannelValues);
        var others = Array.FindAll(arrays, variable => variable != main);
        var vectorLengths = others
            .Where(variable => Axes(variable).Length == 1)
            .Select(vector => vector.Length)
            .ToArray();
        if (main.Kind == VariableKind.Numbers && Axes(main).Length == 2 && vectorLengths.Length == 0)
        {
            if (WholeTable(main, source, hints) is { } whole)
            {
                return whole;
            }
        }

        var layout = LayoutOf(main, vectorLengths, hints);
        List<(string Name, string[] Cells)> columns = [(NameOf(main), Patterns(main, layout))];
        var traces = Array.Find(usable, variable => TraceVariable.Is(variable, layout.Rows));
        foreach (var variable in usable.Where(variable => variable != main && variable != traces))
        {
            columns.AddRange(SideColumns(variable, NameOf(variable), layout.Rows));
        }

        if (layout.GridColumns is { } width && !columns.Exists(column => UserText.Fold(column.Name) == "columns"))
        {
            columns.Add(("columns", [.. Enumerable.Repeat($"{width}", layout.Rows)]));
        }

        var rows = Enumerable
            .Range(0, layout.Rows)
            .Select(row => columns.Select(column => column.Cells[row]).ToArray());
        var table = Table.FromCells(source, new TableHeader([.. columns.Select(column => column.Name)]), rows);
        return (traces is null ? table : TraceVariable.AddTo(table, traces, variables)) with
        {
            Layout = Axes(main).Length < 2 ? null : $"{string.Join(" x ", main.Shape)}: {layout.Meaning}",
        };

        string NameOf(Variable variable) =>
            usable.Count(other => other.LeafName == variable.LeafName) > 1 || variable.Name == hints.Column
                ? variable.Name
                : variable.LeafName;
    }

    private static Variable? PatternVariable(Variable[] arrays, PatternHints hints)
    {
        var named = Array.FindAll(arrays, variable =>
            variable.Name == hints.Column || PatternColumns.IsName(variable.LeafName, hints.Column)
        );
        if (named.Length > 0)
        {
            // The same name in two structs or groups leaves the choice to the user.
            return named.DistinctBy(variable => variable.LeafName).Count() == named.Length
                ? named.MaxBy(v => v.Length)
                : null;
        }

        if (
            hints.AreKeys
            && arrays.Where(variable => Axes(variable).Length == 1).MaxBy(vector => vector.Length) is { } longest
        )
        {
            return longest;
        }

        var matrices = Array.FindAll(arrays, variable => Axes(variable).Length > 1);
        var alike = Array.FindAll(arrays, variable => HoldsPatterns(variable, hints));
        return alike is [var patterns] ? patterns
            : alike.Length > 1 ? null
            : matrices is [var matrix] ? matrix
            : matrices.Length == 0 ? arrays.MaxBy(variable => variable.Length)
            : null;
    }

    private static bool HoldsPatterns(Variable variable, PatternHints hints) =>
        variable.Length <= Limits.MaxChannelValues
        && (
            variable.Kind == VariableKind.Text
                ? variable.Texts().Any(PatternText.LooksLikeOne)
                : (Axes(variable).Length > 1 || variable.Length == hints.Elements)
                    && variable.Numbers().All(value => IsState(value, hints.LargestState))
        );

    /// <summary>
    /// One matrix that holds the readings or labels too, beside the states. Null if it holds only states.
    /// </summary>
    private static Table? WholeTable(Variable matrix, string source, PatternHints hints)
    {
        var values = matrix.Numbers();
        var height = (int)Axes(matrix)[0];
        var width = (int)Axes(matrix)[1];
        var others = Enumerable
            .Range(0, values.Length)
            .Where(i => !IsState(values[i], Math.Max(hints.LargestState, 7)))
            .ToArray();
        if (
            (others.Length == 0 && !hints.AreKeys)
            || height == hints.Elements
            || width == hints.Elements
            || values.Length == hints.Elements
        )
        {
            return null;
        }

        var isTransposed = others.DistinctBy(i => i / width).Count() < others.DistinctBy(i => i % width).Count();
        var rows = isTransposed
            ? Enumerable.Range(0, width).Select(row => Cells(row, width, height))
            : Enumerable.Range(0, height).Select(row => Cells(row * width, 1, width));
        return Table.FromCells(source, TableHeader.Numbered(isTransposed ? height : width), rows) with
        {
            Layout = $"{matrix.Description}: a table{(isTransposed ? " on its side" : "")}",
        };

        string[] Cells(int start, int step, int count) =>
            [.. Enumerable.Range(0, count).Select(i => Text(values[start + i * step]))];
    }

    private static Layout LayoutOf(Variable main, long[] vectorLengths, PatternHints hints)
    {
        var axes = Axes(main);
        var length = (int)main.Length;
        if (main.Kind == VariableKind.Text)
        {
            return new(length, false, null, "one pattern per text");
        }

        if (axes.Length == 1)
        {
            var isColumn = hints.AreKeys || (vectorLengths.Contains(length) && !HoldsPatterns(main, hints));
            return new(isColumn ? length : 1, false, null, "a list");
        }

        if (length == hints.Elements && axes.Length == 2)
        {
            return new(1, false, (int)axes[1], "the rows and columns of one pattern");
        }

        var first = (int)axes[0];
        var last = (int)axes[^1];
        var isLast =
            Score(last) > Score(first)
            || (Score(last) == Score(first) && axes.Length == 3 && axes[0] == axes[1] && first != last);
        var meaning = $"{(isLast ? last : first)} patterns along its {(isLast ? "last" : "first")} axis";
        return new(isLast ? last : first, isLast, axes.Length < 3 ? null : (int)axes[isLast ? ^2 : ^1], meaning);

        int Score(int rows) => (length / rows == hints.Elements ? 2 : 0) + (vectorLengths.Contains(rows) ? 1 : 0);
    }

    private static string[] Patterns(Variable main, Layout layout)
    {
        if (main.Kind == VariableKind.Text)
        {
            return Array.ConvertAll(main.Texts(), text => text.Trim());
        }

        var values = main.Numbers();
        var each = values.Length / layout.Rows;
        return [.. Enumerable.Range(0, layout.Rows).Select(row => string.Join(' ', States(row)))];

        IEnumerable<string> States(int row) =>
            Enumerable
                .Range(0, each)
                .Select(m => Text(values[layout.RowIsLast ? m * layout.Rows + row : row * each + m]));
    }

    /// <summary>
    /// A vector is one column, a narrow matrix several, and a scalar that describes the surface a constant one.
    /// </summary>
    private static IEnumerable<(string Name, string[] Cells)> SideColumns(Variable variable, string name, int rows)
    {
        var axes = Axes(variable);
        var isConstant = variable.Length == 1 && StatedSurface.IsName(name);
        var isNarrow = axes.Length == 2 && axes.Contains(rows) && variable.Length <= (long)rows * MaxSideColumns;
        if (!isConstant && !isNarrow && (variable.Length != rows || axes.Length > 1))
        {
            return [];
        }

        var cells =
            variable.Kind == VariableKind.Text
                ? Array.ConvertAll(variable.Texts(), text => text.Trim())
                : Array.ConvertAll(variable.Numbers(), Text);
        if (!isNarrow)
        {
            return [(name, isConstant ? [.. Enumerable.Repeat(cells[0], rows)] : cells)];
        }

        var count = cells.Length / rows;
        return Enumerable.Range(0, count).Select(column => ($"{name}_{column + 1}", Column(column)));

        string[] Column(int column) =>
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(row => cells[axes[0] == rows ? row * count + column : column * rows + row]),
            ];
    }

    private static bool IsState(Complex value, int largest) =>
        value.Imaginary == 0 && double.IsInteger(value.Real) && value.Real >= -1 && value.Real <= largest;

    private static string Text(Complex value) =>
        value.Imaginary == 0
            ? $"{value.Real + 0.0}"
            : $"{value.Real}{(value.Imaginary < 0 ? "" : "+")}{value.Imaginary}j";

    private static long[] Axes(Variable variable) => Array.FindAll(variable.Shape, length => length != 1);

    private static string List(IReadOnlyList<Variable> variables) =>
        variables.Count == 0
            ? "it has none"
            : UserText.Printable(string.Join(", ", variables.Select(variable => variable.Description)), 400);

    private sealed record Layout(int Rows, bool RowIsLast, int? GridColumns, string Meaning);
}
