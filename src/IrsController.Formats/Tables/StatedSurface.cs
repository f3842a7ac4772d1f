using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The surface that a table's patterns are for, as its own columns and the caller say.</summary>
/// <param name="Columns">The width of the grid.</param>
internal sealed record StatedSurface(int PhaseBits, int? Elements, int? Columns)
{
    private static readonly string[] Names = ["phase_bits", "elements", "columns", "format_version"];

    public static bool IsName(string name) => Names.Any(known => UserText.Fold(known) == UserText.Fold(name));

    public static IEnumerable<int> ColumnsOf(Table table) =>
        Names
            .Where(name => name != "columns" || Width(table) is not null)
            .Select(name => table.Header.Find(name))
            .OfType<int>();

    public static StatedSurface Of(Table table, string source, PatternHints hints)
    {
        var stated = table.Constant("phase_bits");
        if (stated is not null && hints.PhaseBits is { } wanted && stated != wanted)
        {
            throw new InputException(
                $"{source}: its patterns have {stated} phase bit(s), but the surface has {wanted}. "
                    + "Use files of one surface, and give no other --bits."
            );
        }

        var phaseBits = stated ?? hints.PhaseBits ?? 1;
        Limits.Check($"{source}: the number of phase bits", phaseBits, Limits.MaxPhaseBits);
        var elements = table.Constant("elements");
        Limits.Check($"{source}: the number of elements", elements ?? 1, Limits.MaxElements);
        if (elements is not null && hints.Elements is { } expected && elements != expected)
        {
            throw new InputException(
                $"{source}: its patterns have {elements} states, but there are {expected} elements. "
                    + "Use files of one surface."
            );
        }

        return new(phaseBits, elements ?? hints.Elements, Width(table));
    }

    /// <summary>A lab may give this name to something else, such as the columns that a pattern switches on.</summary>
    private static int? Width(Table table) =>
        table.Header.Find("columns") is { } column
        && table.Column(column).Where(cell => cell != "").Distinct().Take(2).ToArray() is [var only]
        && int.TryParse(only, out var width)
        && width > 0
            ? width
            : null;
}
