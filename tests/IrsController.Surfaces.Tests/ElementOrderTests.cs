using IrsController.Beamforming;
using IrsController.Rigs.Boards;

namespace IrsController.Surfaces.Tests;

public sealed class ElementOrderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    // The board is 4 wide and 3 high; the surface holds the states 0 to B, row by row.
    [SkippableTheory]
    [InlineData("Rows", "0123456789AB")]
    [InlineData("columns", "04815926A37B")]
    [InlineData("SerpentineRows", "0123765489AB")]
    [InlineData("SerpentineColumns", "04895126AB73")]
    [InlineData("ReversedBytes", "76543210BA98")]
    [InlineData("Blocks2x2", "0145236789AB")]
    [InlineData("Blocks3x3", "01245689A37B")]
    public void A_board_gets_the_states_of_where_its_cells_are_wired(string order, string cells)
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(12, 4, columns: 4));
        using var surface = new Surface(
            new()
            {
                Driver = SurfaceDriver.Serial,
                Port = board.Port,
                ElementOrder = order,
            },
            null
        );
        byte[] states = [.. Enumerable.Range(0, 12).Select(m => (byte)m)];
        surface.Connect(default);
        surface.Apply(states, default);
        Assert.Equal(cells, string.Concat(board.Held.Select(state => $"{state:X}")));
        Assert.Equal(states, surface.ReadBack(default));
    }

    [Fact]
    public void A_tile_has_its_own_order_or_else_the_surfaces_and_is_turned_after_it()
    {
        var tile = new TileSettings
        {
            Elements = 4,
            Columns = 2,
            PhaseBits = 3,
        };
        var tiles = new Dictionary<string, TileSettings>
        {
            ["top"] = tile with { ElementOrder = "Columns" },
            ["bottom"] = tile with { Row = 2, Rotation = 180 },
        };
        using var surface = new Surface(new() { Tiles = tiles, ElementOrder = "SerpentineRows" }, null);
        byte[] states = [0, 1, 2, 3, 4, 5, 6, 7];
        Assert.Equal([0, 2, 1, 3], surface.Layout.StatesOfTile(0, states));
        Assert.Equal([7, 6, 4, 5], surface.Layout.StatesOfTile(1, states));
    }

    [Theory]
    [InlineData("0,1,2\n5,4,3\n")]
    [InlineData("\uFEFF# seen from the front\r\n1;2;3\r\n6;5;4\r\n")]
    [InlineData("0 1 2\n5 4 3")]
    [InlineData("Element,Row,Column\n1,1,1\n2,1,2\n3,1,3\n6,2,1\n5,2,2\n4,2,3\n")]
    public void A_table_gives_the_order_as_a_grid_or_a_list_from_0_or_1(string text)
    {
        using var surface = Wired(folder.Write("order.csv", text));
        Assert.Equal([0, 1, 2, 5, 4, 3], surface.Layout.StatesOfTile(0, [0, 1, 2, 3, 4, 5]));
    }

    [Theory]
    [InlineData("0,1,2\n5,4,4\n", "line 2: has a number or a place that is used twice")]
    [InlineData("0,1,2\n3,4,9\n", "line 2: has a number or a place that is used twice, or is beyond")]
    [InlineData("0,1\n2,3\n4,5\n", "6 elements in 2 column(s), but the board has 6 in 3")]
    [InlineData("0,1,2\n5,4.5,3\n", "Use a whole number")]
    [InlineData("", "has no numbers")]
    public void A_wrong_table_names_the_key_and_the_cause(string text, string cause)
    {
        var message = Assert.Throws<InputException>(() => Wired(folder.Write("order.csv", text))).Message;
        Assert.StartsWith("Surface:ElementOrder: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_misspelt_name_lists_the_right_ones() =>
        Assert.Contains("SerpentineRows", Assert.Throws<InputException>(() => Wired("Serpentine")).Message);

    public void Dispose() => folder.Dispose();

    private static Surface Wired(string order) =>
        new(
            new()
            {
                Elements = 6,
                Columns = 3,
                PhaseBits = 3,
                ElementOrder = order,
            },
            null
        );
}
