using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Which axis of a file's arrays counts the rows of its table.</summary>
/// <param name="Meaning">That choice, for the user to check.</param>
internal sealed record ArrayLayout(int Rows, bool RowIsLast, int? GridColumns, string Meaning)
{
    /// <summary>Subcarriers, and antennas at both ends.</summary>
    private const int MostAxesOfReading = 3;

    public static long[] Axes(Variable variable) => Array.FindAll(variable.Shape, length => length != 1);

    public static bool IsFrequencies(Variable variable) =>
        UserText.Fold(variable.LeafName) is var name
        && (name is "f" || name.Contains("freq") || name.EndsWith("hz", StringComparison.Ordinal));

    /// <param name="main">The patterns, or their numbers or names.</param>
    /// <param name="holdsStates">Its values could all be states.</param>
    public static ArrayLayout Of(Variable main, Variable[] others, PatternHints hints, bool holdsStates)
    {
        var axes = Axes(main);
        var length = (int)main.Length;
        if (main.Kind == VariableKind.Text)
        {
            return new(length, false, null, "one pattern per text");
        }

        var vectors = Array.FindAll(others, other => Axes(other).Length == 1);
        if (axes.Length == 1)
        {
            var isColumn = hints.AreKeys || (vectors.Any(vector => vector.Length == length) && !holdsStates);
            return new(isColumn ? length : 1, false, null, "a list");
        }

        if (length == hints.Elements && axes.Length == 2)
        {
            return new(1, false, (int)axes[1], "the rows and columns of one pattern");
        }

        var first = (int)axes[0];
        var last = (int)axes[^1];
        long[][] shared = [.. others.Except(vectors).Select(Axes), hints.LikelyRows];

        // With as many subcarriers as elements, numbers fit both axes. A log mostly has more patterns than either.
        var fitsBoth = shared.Any(lengths => lengths.Contains(first) && lengths.Contains(last));
        var telling = Array.FindAll(vectors, vector =>
            vector.Kind == VariableKind.Text || !(fitsBoth || (IsFrequencies(vector) && others.Length > vectors.Length))
        );
        var areGrids = axes.Length == 3 && axes[0] == axes[1] && first != last;
        var isLast =
            Score(last) > Score(first) || (Score(last) == Score(first) && (fitsBoth ? last > first : areGrids));
        var meaning = $"{(isLast ? last : first)} patterns along its {(isLast ? "last" : "first")} axis";
        return new(isLast ? last : first, isLast, axes.Length < 3 ? null : (int)axes[isLast ? ^2 : ^1], meaning);

        int Score(int rows) =>
            (length / rows == hints.Elements ? 4 : 0)
            + (telling.Any(vector => vector.Length == rows) ? 2 : 0)
            + (shared.Any(lengths => lengths.Contains(rows)) ? 1 : 0);
    }

    /// <summary>Its longest other axis counts subcarriers, and the rest antennas. Null if it lacks the rows' axis.</summary>
    public RowValues? ValuesOf(Variable array, string name)
    {
        int[] axes = [.. Enumerable.Range(0, array.Shape.Length).Where(axis => array.Axis(axis) > 1)];
        var rowAxis = (RowIsLast ? axes.Reverse() : axes).FirstOrDefault(axis => array.Axis(axis) == Rows, -1);
        if (
            array is not { Kind: VariableKind.Numbers, Length: <= Limits.MaxChannelValues }
            || rowAxis < 0
            || axes.Length - 1 is < 1 or > MostAxesOfReading
        )
        {
            return null;
        }

        var subcarrierAxis = axes.Where(axis => axis != rowAxis).Reverse().MaxBy(array.Axis);
        int[] antennaAxes = [.. axes.Except([rowAxis, subcarrierAxis])];
        int[] antennas = [.. antennaAxes.Select(axis => (int)array.Axis(axis)), 1, 1];
        var shape = new LinkShape(antennas[0], antennas[1], (int)array.Axis(subcarrierAxis));
        Complex[] values = array.Read([rowAxis, subcarrierAxis, .. antennaAxes]);
        return new(name, shape, row => values[(row.Index * shape.Length)..((row.Index + 1) * shape.Length)], []);
    }
}
