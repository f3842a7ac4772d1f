using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>Tells which state each cell of a calibration belongs to.</summary>
internal static partial class StateLabels
{
    private const int MaxStates = 1 << Limits.MaxPhaseBits;

    /// <summary>By a label called state, else by the one parameter that was swept, else by file.</summary>
    public static (ReflectionCell[][] States, string Origin) Part(ReflectionCell[] cells, string source)
    {
        if (cells.Any(cell => (cell.Hz is null) != (cells[0].Hz is null)))
        {
            throw new InputException($"{source}: only some have a frequency column. Give it to all or to none.");
        }

        if (cells.All(cell => cell.Label("state") is not null))
        {
            return (ByNumber(cells, source), "by state");
        }

        var swept = cells[0]
            .RowLabels.Concat(cells[0].Labels)
            .Select(label => label.Key)
            .Where(name => name.Length > 0 && cells.Select(cell => cell.Label(name)).Distinct().Skip(1).Any())
            .OrderBy(name => name == "run")
            .Select(name => (Name: name, States: cells.GroupBy(cell => cell.Label(name) ?? "").ToArray()))
            .Where(parameter => parameter.States.Length <= MaxStates && parameter.States.All(IsOneCurve))
            .FirstOrDefault(parameter => !CountsFrequencies(parameter.States));
        var files = cells.GroupBy(cell => cell.File).ToArray();
        if (
            files.Length > 1
            && (swept.States is null || swept.States.All(state => state.DistinctBy(cell => cell.File).Count() == 1))
        )
        {
            return ([.. files.Select(file => file.ToArray())], "one file for each state");
        }

        if (swept.States is null)
        {
            throw new InputException(
                $"{source}: has no column state among {cells[0].Row.Header.List()}. {ReflectionCells.Needed}"
            );
        }

        var values = UserText.Printable(string.Join(", ", swept.States.Select(state => state.Key)));
        return (
            [.. swept.States.Select(state => state.ToArray())],
            $"with the states {UserText.Quote(swept.Name)} = {values}"
        );
    }

    /// <summary>An analyser's number of the point, or its second frequency column, is no state.</summary>
    private static bool CountsFrequencies(IGrouping<string, ReflectionCell>[] states) =>
        states.All(state => state.All(cell => cell.Hz == state.First().Hz))
        && states.Any(state => state.First().Hz != states[0].First().Hz);

    private static bool IsOneCurve(IEnumerable<ReflectionCell> state) =>
        state.CountBy(cell => (cell.Hz, cell.Column.Quantity)).All(count => count.Value == 1);

    private static ReflectionCell[][] ByNumber(ReflectionCell[] cells, string source)
    {
        var labels = cells.Select(cell => cell.Label("state")!).Distinct().ToArray();
        var inBinary =
            labels.All(label => Bits().IsMatch(label) && label.Length == labels[0].Length) && labels.Length > 2;
        var states = cells.ToLookup(cell => Number(cell, inBinary));
        return [.. Enumerable.Range(0, states.Count).Select(Cells)];

        ReflectionCell[] Cells(int state) =>
            states.Contains(state)
                ? [.. states[state]]
                : throw new InputException(
                    $"{source}: has no rows for state {state}. Number the states from 0, without gaps."
                );
    }

    private static int Number(ReflectionCell cell, bool inBinary)
    {
        var label = cell.Label("state")!;
        return label.ToLowerInvariant() switch
        {
            "off" => 0,
            "on" => 1,
            _ when inBinary => Convert.ToInt32(label, 2),
            _ when Numbers.TryParse(label, out var number)
                    && number is >= 0 and < MaxStates
                    && double.IsInteger(number) => (int)number,
            _ => throw new InputException(
                $"{cell.Row.Where}: the state is {UserText.Quote(label)}. Use a whole number from 0 to {MaxStates - 1}."
            ),
        };
    }

    [GeneratedRegex("^[01]{2,8}$")]
    private static partial Regex Bits();
}
