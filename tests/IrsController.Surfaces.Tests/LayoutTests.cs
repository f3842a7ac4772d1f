using IrsController.Beamforming;
using IrsController.Formats.Calibration;
using IrsController.IO;
using IrsController.Rigs.Boards;

namespace IrsController.Surfaces.Tests;

public sealed class LayoutTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    // The board is 3 wide and 2 high; the surface holds the states 0 to 5, row by row.
    [SkippableTheory]
    [InlineData(0, false, 3, "012345")]
    [InlineData(0, true, 3, "210543")]
    [InlineData(180, false, 3, "543210")]
    [InlineData(90, false, 2, "135024")]
    [InlineData(270, false, 2, "420531")]
    [InlineData(90, true, 2, "531420")]
    public void A_turned_or_mirrored_board_gets_the_states_of_where_its_cells_are(
        int rotation,
        bool mirror,
        int columns,
        string cells
    )
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(6, 3, columns: 3));
        using var surface = new Surface(
            new()
            {
                Driver = SurfaceDriver.Serial,
                Port = board.Port,
                Rotation = rotation,
                Mirror = mirror,
            },
            null
        );
        surface.Connect(default);
        surface.Apply([0, 1, 2, 3, 4, 5], default);
        Assert.Equal((columns, cells), (surface.Model.Columns, string.Concat(board.Held)));
        Assert.Equal([0, 1, 2, 3, 4, 5], surface.ReadBack(default));
    }

    [SkippableFact]
    public void Tiles_of_three_drivers_make_one_surface_that_is_confirmed_only_when_all_are()
    {
        using var left = new EmulatedBoard(folder.PathOf("left"), new OpenSourceRisFirmware());
        using var middle = new EmulatedBoard(folder.PathOf("middle"), new ProtocolFirmware(64, 1, columns: 4));
        var chips = new ChipModel(16, 11, [10], null);
        var tiles = new Dictionary<string, TileSettings>
        {
            ["left"] = new() { Driver = SurfaceDriver.OpenSourceRis, Port = left.Port },
            ["middle"] = new()
            {
                Driver = SurfaceDriver.Serial,
                Port = middle.Port,
                Column = 16,
            },
            ["right"] = new()
            {
                Driver = SurfaceDriver.ShiftRegister,
                Elements = 16,
                Columns = 1,
                Column = 20,
                Gpio = new() { SpiBus = 0 },
            },
        };
        using var surface = new Surface(new() { Tiles = tiles }, null, chips);
        surface.Connect(default);
        var states = new Random(1).RandomPattern(16 * 21, 1);
        surface.Apply(states, default);
        Assert.Equal(states.Chunk(21).SelectMany(row => row[..16]), left.Held);
        Assert.Equal(states.Chunk(21).SelectMany(row => row[16..20]), middle.Held);
        Assert.Equal([string.Concat(states.Chunk(21).Select(row => row[20]))], chips.Shown);

        middle.Unplug();
        Assert.Throws<DeviceException>(() => surface.Apply(states, default));
        Assert.Null(surface.Confirmed);
        Assert.Equal([true, false, true], surface.Boards.Select(board => board.Connected));
    }

    [Theory]
    [InlineData(1, 2, "both cover row 0, column 1")]
    [InlineData(3, 2, "No tile in Surface:Tiles covers row 0, column 2")]
    [InlineData(2, 1, "All tiles need the same PhaseBits")]
    public void Tiles_that_do_not_make_one_grid_are_refused(int column, int bits, string cause)
    {
        var tiles = new Dictionary<string, TileSettings>
        {
            ["a"] = new() { Elements = 4 },
            ["b"] = new()
            {
                Elements = 4,
                PhaseBits = bits,
                Column = column,
            },
        };
        Assert.Contains(cause, Assert.Throws<InputException>(() => new Surface(new() { Tiles = tiles }, null)).Message);
    }

    [Fact]
    public void A_group_is_rows_by_columns_and_a_dead_element_keeps_its_state()
    {
        using var surface = new Surface(
            new()
            {
                Elements = 8,
                Columns = 4,
                Group = "2x1",
                DeadElements = new Dictionary<string, int> { ["6"] = 3 },
            },
            null
        );
        Assert.Equal([0, 1, 2, 1, 0, 1, 3, 1], surface.Model.Map.Expand([0, 1, 2, 1]));
    }

    [Theory]
    [InlineData("OpenSourceRis", 5.53e9, -5.1, -170, -1.8, 9)]
    [InlineData("opensourceris", 5.545e9, -5.15, -178, -1.8, 8)]
    [InlineData("OpenRis", 3.5e9, -0.9, -120, -2.2, 41)]
    public void A_built_in_table_gives_the_published_states_across_a_phase_wrap(
        string name,
        double hz,
        double db0,
        double degrees0,
        double db1,
        double degrees1
    ) =>
        Assert.Equal(
            [db0, degrees0, db1, degrees1],
            CalibrationTable
                .Load(name, hz, "key")
                .Values.ToArray()
                .SelectMany(value =>
                    new[]
                    {
                        Math.Round(20 * Math.Log10(value.Magnitude), 6),
                        Math.Round(value.Phase * 180 / Math.PI, 6),
                    }
                )
        );

    [Theory]
    [InlineData("frequency_hz,state,magnitude_linear,phase_deg\n2.4e9,0,1,0\n2.4e9,1,0.5,90\n")]
    [InlineData(
        "Panel 2\r\n\r\nState;Frequency (GHz);Phase (°);Magnitude (dB)\r\n1;2,4;90;-6,0206\r\n0;2,4;0;0\r\n;;;\r\n"
    )]
    [InlineData("freq_mhz\tstate\tmag\tphase_rad\n2400\t0\t1\t0\n2400\t1\t0.5\t1.5707963\n")]
    public void A_calibration_reads_the_same_however_it_was_saved(string text)
    {
        var table = CalibrationTable.Load(folder.Write("table.csv", text), 2.4e9, "key");
        Assert.Equal(0, (table[0] - 1).Magnitude + (table[1] - new System.Numerics.Complex(0, 0.5)).Magnitude, 1e-5);
    }

    [Fact]
    public void A_frequency_outside_the_table_is_an_error() =>
        Assert.Contains(
            "is 2.4 GHz, but OpenSourceRis covers 5.15 to 5.875 GHz",
            Assert.Throws<InputException>(() => CalibrationTable.Load("OpenSourceRis", 2.4e9, "key")).Message
        );

    public void Dispose() => folder.Dispose();
}
