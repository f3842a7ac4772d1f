namespace IrsController.Beamforming;

/// <summary>
/// A surface as the maths sees it. Elements are numbered row by row from the top left, seen from the front.
/// </summary>
/// <param name="ColumnPitchMm">Null where neither the board nor the settings give it.</param>
public sealed record SurfaceModel(
    int Columns,
    StateTable Table,
    ControlMap Map,
    double? ColumnPitchMm = null,
    double? RowPitchMm = null
)
{
    public int Elements => Map.Elements;

    public int PhaseBits => Table.PhaseBits;

    /// <summary>The last row may be short.</summary>
    public int Rows => (Elements + Columns - 1) / Columns;

    /// <summary>A state for every element, in which groups switch together and dead elements stay.</summary>
    public byte[] RandomPattern(Random random) => Map.Expand(Table.RandomPattern(Map.Controls, random));

    /// <summary>The pattern in which each element reflects the other way, as nearly as its states allow.</summary>
    public byte[] Opposite(byte[] states)
    {
        var opposites = Array.ConvertAll(Table.Values.ToArray(), value => Table.Toward(-value));
        return Map.WithStuckStates(Array.ConvertAll(states, state => opposites[state]));
    }

    /// <summary>The width of the squarest full grid; for a prime number of elements that is one row.</summary>
    public static int SquarestWidth(int elements) =>
        elements / Enumerable.Range(1, (int)Math.Sqrt(elements)).Last(rows => elements % rows == 0);
}
