using IrsController.Beamforming;
using IrsController.Surfaces.Gpio;
using IrsController.Surfaces.ShiftRegister;

namespace IrsController.Surfaces.OpenRis;

/// <summary>
/// The OpenRIS tile: 16 x 16 cells with two varactors each, on four chains of HV5308s.
/// Pins and bit order are those of control/tileif.py in jimrains/OpenRIS at 7e655aa.
/// </summary>
internal static class OpenRisDriver
{
    private const int BitsPerRow = 32;
    private const int BitsPerChain = 128;

    /// <summary>BCM numbers, with the data pins in the order D1 to D4.</summary>
    private static readonly (int Clock, int Latch, int[] Data)[] Wirings =
    [
        (2, 3, [4, 14, 15, 18]),
        (17, 27, [22, 23, 24, 10]),
        (9, 11, [25, 8, 7, 5]),
    ];

    /// <summary>The clock at which each bit of a chip's block of 4 rows by 8 bits is sent.</summary>
    private static readonly int[][] ClockInBlock =
    [
        [18, 19, 22, 23, 24, 25, 26, 27],
        [17, 16, 20, 21, 28, 30, 29, 31],
        [15, 14, 11, 10, 0, 3, 1, 2],
        [13, 12, 9, 8, 7, 6, 4, 5],
    ];

    public static BoardPlan Plan(BoardSettings settings, string section, IPinHardware hardware)
    {
        var tile = settings.OpenRis;
        var gpio = settings.Gpio;
        var separate = tile.Polarisation == Polarisation.Separate;
        if (separate && (settings.Mirror || settings.Rotation != 0))
        {
            throw new InputException(
                $"{section}:OpenRis:Polarisation is Separate, whose 32 columns cannot be turned or mirrored. "
                    + "Remove Rotation and Mirror, or choose another."
            );
        }

        if (gpio.DataPins.Count is not (0 or 4) || gpio.SpiBus is not null)
        {
            throw new InputException(
                $"{section}:Gpio does not fit an OpenRIS tile, which has four data lines. "
                    + "Give DataPins as D1 to D4, and no SpiBus."
            );
        }

        var pins = Wirings[tile.Wiring - 1];
        var shape = separate
            ? new BoardShape(512, 1, BitsPerRow)
            : new BoardShape(256, 1, 16, ColumnPitchMm: 30, RowPitchMm: 30);
        var chain = new ShiftRegisterSettings
        {
            BitsPerElement = separate ? 1 : 2,

            // A cell's even bit is the top bit of the code. That it is the vertical varactor is inferred.
            Codes =
            [
                0,
                tile.Polarisation switch
                {
                    Polarisation.Both => 0b11,
                    Polarisation.Vertical => 0b10,
                    _ => 0b01,
                },
            ],
            BitMap = [.. Enumerable.Range(0, 512).Select(bit => Place(tile.SwapPolarisations ? bit ^ 1 : bit))],
            Latch = LatchKind.Level,
        };
        var wiring = gpio with
        {
            ClockPin = gpio.ClockPin ?? pins.Clock,
            LatchPin = gpio.LatchPin ?? pins.Latch,
            DataPins = gpio.DataPins.Count > 0 ? gpio.DataPins : pins.Data,
        };
        return ShiftRegisterDriver.Plan(
            "OpenRIS tile",
            settings.RequireMatch(shape, section),
            chain,
            wiring,
            section,
            hardware
        );
    }

    /// <summary>The leftmost eight bits of a row are on D4, the rightmost on D1.</summary>
    private static int Place(int bit)
    {
        var (row, column) = Math.DivRem(bit, BitsPerRow);
        return (3 - column / 8) * BitsPerChain + 32 * (row / 4) + ClockInBlock[row % 4][column % 8];
    }
}
