using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;
using static IrsController.Formats.Tables.ArrayLayout;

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
        var main = PatternVariable(arrays, hints);
        var others = Array.FindAll(arrays, variable => variable != main);
        if (main is not null)
        {
            Limits.Check($"the size of '{main.Name}'", main.Length, Limits.MaxChannelValues);
            var isAlone =
                main.Kind == VariableKind.Numbers
                && Axes(main).Length == 2
                && others.All(other => Axes(other).Length != 1);
            if (isAlone && WholeTable(main, source, hints) is { } whole)
            {
                return whole;
            }
        }

        var layout =
            main is not null ? ArrayLayout.Of(main, others, hints, HoldsPatterns(main, hints))
            : IsOnlyReadings(arrays, hints) ? new((int)hints.LikelyRows[0], false, null, "")
            : throw new InputException(
                $"no variable of patterns was recognised: {List(variables)}. Call it 'patterns'"
                    + (hints.HasReadings ? ", or give the file of the patterns as --codebook." : ".")
            );
        List<(string Name, string[] Cells)> columns = main is null ? [] : [(NameOf(main), Patterns(main, layout))];
        var traces = TraceVariable.Among(usable, layout.Rows);
        var rest = usable.Where(variable => variable != main).Except(traces).ToArray();
        columns.AddRange(rest.SelectMany(variable => SideColumns(variable, NameOf(variable), layout.Rows)));
        if (layout.GridColumns is { } width && !columns.Exists(column => UserText.Fold(column.Name) == "columns"))
        {
            columns.Add(("columns", [.. Enumerable.Repeat($"{width}", layout.Rows)]));
        }

        var rows = Enumerable
            .Range(0, layout.Rows)
            .Select(row => columns.Select(column => column.Cells[row]).ToArray());
        var table = Table.FromCells(source, new TableHeader([.. columns.Select(column => column.Name)]), rows);
        return (traces is [] ? table : TraceVariable.AddTo(table, traces, variables)) with
        {
            Layout =
                main is null || Axes(main).Length < 2 ? null : $"{string.Join(" x ", main.Shape)}: {layout.Meaning}",
            Arrays = hints.HasReadings
                ? [.. rest.Select(each => layout.ValuesOf(each, NameOf(each))).OfType<RowValues>()]
                : [],
        };

        string NameOf(Variable variable) =>
            usable.Count(other => other.LeafName == variable.LeafName) > 1 || variable.Name == hints.Column
                ? variable.Name
                : variable.LeafName;
    }

    /// <summary>The axes of a log's matrices that no vector describes. One of them may count a codebook's patterns.</summary>
    public static long[] OpenAxes(IReadOnlyList<Variable> variables) =>
        [
            .. variables
                .Where(variable => Axes(variable).Length > 1 && !HoldsKeys(variable))
                .SelectMany(Axes)
                .Where(length =>
                    !variables.Any(vector =>
                        vector.Length == length && Axes(vector).Length == 1 && !IsFrequencies(vector)
                    )
                ),
        ];

    private static bool IsOnlyReadings(Variable[] arrays, PatternHints hints) =>
        hints is { AreKeys: true, LikelyRows: [var rows] } && OpenAxes(arrays).Contains(rows);

    /// <summary>A table of numbers and readings in one matrix has a column of whole numbers.</summary>
    private static bool HoldsKeys(Variable matrix) =>
        Axes(matrix) is [var height, var width]
        && matrix is { Kind: VariableKind.Numbers, Length: <= Limits.MaxChannelValues }
        && matrix.Numbers().Count(value => IsState(value, int.MaxValue)) >= Math.Max(height, width);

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

        if (IsOnlyReadings(arrays, hints))
        {
            return null;
        }

        // Keys go with the readings, where a list of frequencies may be longer.
        var matrices = Array.FindAll(arrays, variable => Axes(variable).Length > 1);
        var vectors = arrays
            .Where(variable => Axes(variable).Length == 1)
            .OrderBy(IsFrequencies)
            .ThenByDescending(vector =>
                hints.LikelyRows.Contains(vector.Length) && matrices.Any(matrix => Axes(matrix).Contains(vector.Length))
            )
            .ThenByDescending(vector => vector.Length);
        if (hints.AreKeys && vectors.FirstOrDefault() is { } keys)
        {
            return keys;
        }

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
                    && variable.Numbers() is var values
                    && (
                        values.All(value => IsState(value, hints.LargestState))
                        || values.All(value => value.Real > 0 && IsState(value, hints.LargestState + 1))
                    )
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

    private static string[] Patterns(Variable main, ArrayLayout layout)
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

    private static string List(IReadOnlyList<Variable> variables) =>
        variables.Count == 0
            ? "it has none"
            : UserText.Printable(string.Join(", ", variables.Select(variable => variable.Description)), 400);
}
