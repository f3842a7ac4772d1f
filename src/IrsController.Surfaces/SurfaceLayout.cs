using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Surfaces;

/// <summary>Where each board's cells lie on the surface, and the model that follows from that.</summary>
public sealed partial class SurfaceLayout
{
    private readonly Tile[] tiles;
    private readonly int[][] elementOfCell;

    public SurfaceLayout(SurfaceSettings settings, Tile[] tiles, StateTable? calibration)
    {
        this.tiles = tiles;
        var places = Array.ConvertAll(tiles, tile => Places(tile, tile.Order));
        var elements = places.Sum(cells => (long)cells.Length);
        Limits.Check("The number of elements in Surface:Tiles", elements, Limits.MaxElements);
        var columns = places.Max(cells => cells.Max(place => place.Column)) + 1;
        RequireFullGrid(tiles, places, columns);
        elementOfCell = Array.ConvertAll(places, cells =>
            Array.ConvertAll(cells, place => place.Row * columns + place.Column)
        );

        var shape = tiles[0].Shape!;
        if (tiles.FirstOrDefault(tile => tile.Shape!.PhaseBits != shape.PhaseBits) is { } odd)
        {
            throw new InputException(
                $"{odd.Section} has {odd.Shape!.PhaseBits} phase bit(s), but {tiles[0].Section} has {shape.PhaseBits}. "
                    + "All tiles need the same PhaseBits."
            );
        }

        if (settings.Tiles.Count > 0)
        {
            settings.RequireMatch(new BoardShape((int)elements, shape.PhaseBits, columns), "Surface");
        }

        var table = calibration ?? StateTable.Ideal(shape.PhaseBits);
        if (table.PhaseBits != shape.PhaseBits)
        {
            throw new InputException(
                $"Surface:Calibration has {table.Count} states, but the surface has {1 << shape.PhaseBits} (PhaseBits "
                    + $"{shape.PhaseBits}). Use a table made for this surface."
            );
        }

        var (columnPitch, rowPitch) =
            tiles[0].Settings.Rotation % 180 == 0
                ? (shape.ColumnPitchMm, shape.RowPitchMm)
                : (shape.RowPitchMm, shape.ColumnPitchMm);
        Model = new SurfaceModel(
            columns,
            table,
            Controls(settings, (int)elements, columns, table.Count),
            settings.ColumnPitchMm ?? columnPitch ?? settings.RowPitchMm,
            settings.RowPitchMm ?? rowPitch ?? settings.ColumnPitchMm
        );
    }

    public SurfaceModel Model { get; }

    public byte[] StatesOfTile(int tile, byte[] states) =>
        Array.ConvertAll(elementOfCell[tile], element => states[element]);

    public void PlaceTile(int tile, byte[] cells, byte[] states)
    {
        foreach (var (element, state) in elementOfCell[tile].Zip(cells))
        {
            states[element] = state;
        }
    }

    /// <summary>For each element, the one that really switches in its stead if every board is wired in this order.</summary>
    public int[] TruePlaces(ElementOrder order)
    {
        var truePlaces = new int[Model.Elements];
        foreach (var (tile, elements) in tiles.Zip(elementOfCell))
        {
            foreach (var (element, place) in elements.Zip(Places(tile, order)))
            {
                truePlaces[element] = place.Row * Model.Columns + place.Column;
            }
        }

        return truePlaces;
    }

    private static (int Row, int Column)[] Places(Tile tile, ElementOrder order)
    {
        var shape = tile.Shape!;
        var settings = tile.Settings;
        if (
            shape.Columns > shape.Elements
            || (shape.Elements % shape.Columns != 0 && (settings.Mirror || settings.Rotation != 0))
        )
        {
            throw new InputException(
                $"{tile.Section}:Columns is {shape.Columns}, which {shape.Elements} elements do not fill. "
                    + "Choose a width that divides them."
            );
        }

        var (top, left) = settings is TileSettings placed ? (placed.Row, placed.Column) : (0, 0);
        return
        [
            .. order
                .PlaceOfCell(shape.Elements, shape.Columns)
                .Select(place =>
                {
                    var (row, column) = Math.DivRem(place, shape.Columns);
                    column = settings.Mirror ? shape.Columns - 1 - column : column;
                    (row, column) = settings.Rotation switch
                    {
                        90 => (column, shape.Rows - 1 - row),
                        180 => (shape.Rows - 1 - row, shape.Columns - 1 - column),
                        270 => (shape.Columns - 1 - column, row),
                        _ => (row, column),
                    };
                    return (top + row, left + column);
                }),
        ];
    }

    private static void RequireFullGrid(Tile[] tiles, (int Row, int Column)[][] places, int columns)
    {
        var owners = new Dictionary<(int Row, int Column), Tile>();
        foreach (
            var (tile, place) in tiles.Zip(places).SelectMany(pair => pair.Second, (pair, place) => (pair.First, place))
        )
        {
            if (!owners.TryAdd(place, tile))
            {
                throw new InputException(
                    $"{tile.Section} and {owners[place].Section} both cover row {place.Row}, column {place.Column}. "
                        + "Move one with its Row or Column."
                );
            }
        }

        foreach (
            var (row, column) in Enumerable
                .Range(0, owners.Count)
                .Select(element => Math.DivRem(element, columns))
                .Where(place => !owners.ContainsKey(place))
        )
        {
            throw new InputException(
                $"No tile in Surface:Tiles covers row {row}, column {column}. "
                    + "Set each tile's Row and Column so that they fill a rectangle."
            );
        }
    }

    private static ControlMap Controls(SurfaceSettings settings, int elements, int columns, int stateCount)
    {
        var group = GroupSize().Match(settings.Group);
        if (!group.Success)
        {
            throw new InputException(
                $"Surface:Group is {UserText.Quote(settings.Group)}. Write it as rows x columns, such as 2x2 or 16x1."
            );
        }

        var groupRows = int.Parse(group.Groups[1].Value);
        var groupColumns = int.Parse(group.Groups[2].Value);
        var stuck = new Dictionary<int, byte>();
        foreach (var (key, state) in settings.DeadElements)
        {
            if (!int.TryParse(key, out var element) || element < 0 || element >= elements || state >= stateCount)
            {
                throw new InputException(
                    $"Surface:DeadElements has {UserText.Quote(key)} stuck in state {state}. "
                        + $"Use elements 0 to {elements - 1} and states 0 to {stateCount - 1}."
                );
            }

            stuck[element] = (byte)state;
        }

        return stuck.Count < elements
            ? new ControlMap(elements, m => m / columns / groupRows * columns + m % columns / groupColumns, stuck)
            : throw new InputException(
                "Surface:DeadElements lists every element, which leaves nothing to control. Remove the working ones."
            );
    }

    [GeneratedRegex(@"^\s*([1-9][0-9]{0,5})\s*[xX×*]\s*([1-9][0-9]{0,5})\s*$")]
    private static partial Regex GroupSize();
}
