using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Surfaces.Gpio;
using IrsController.Surfaces.OpenRis;
using IrsController.Surfaces.ShiftRegister;
using static IrsController.Rigs.Boards.ShiftRegisterChips;

namespace IrsController.Surfaces.Tests;

/// <summary>Each test expects one state of the outputs in all, so a glitch on the way fails it too.</summary>
public class GpioTests
{
    private static readonly GpioSettings Banged = new()
    {
        ClockPin = 11,
        DataPins = [10],
        LatchPin = 8,
        EdgeMicroseconds = 0,
    };

    [Fact]
    public void The_published_padded_and_inverted_panel_gets_7FFFFFFF_for_its_first_cell()
    {
        var settings = Chain(24, Banged, new() { RowPaddingBits = 2, Invert = true }) with { Columns = 6 };
        Assert.Equal([Bits("7FFFFFFF")], Show(settings, new(32, 11, [10], 8), Only(0, 24)));
    }

    [Fact]
    public void Codes_a_bit_map_and_two_chains_place_every_bit()
    {
        var chain = new ShiftRegisterSettings
        {
            BitsPerElement = 3,
            Codes = [0b000, 0b001, 0b011, 0b110],
            BitMap = [0, 1, 2, 10, 9, 8],
            FrameBits = 16,
        };
        var settings = Chain(2, Banged with { DataPins = [10, 9] }, chain) with { PhaseBits = 2 };
        Assert.Equal(["11000000 11000000"], Show(settings, new(8, 11, [10, 9], 8), [3, 2]));
    }

    [Fact]
    public void LsbFirst_reverses_each_byte_and_the_chip_select_can_latch() =>
        Assert.Equal(
            [Bits("0180")],
            Show(
                Chain(16, new() { SpiBus = 0 }, new() { BitOrder = BitOrder.LsbFirst }),
                new(16, 11, [10], null),
                [1, .. new byte[14], 1]
            )
        );

    [Fact]
    public void An_active_low_level_latch_shows_nothing_while_bits_move() =>
        Assert.Equal(
            ["10100000"],
            Show(
                Chain(3, Banged, new() { Latch = LatchKind.Level, LatchActiveLow = true }),
                new(8, 11, [10], 8, levelLatch: true, activeLow: true),
                [1, 0, 1]
            )
        );

    [Fact]
    public void The_outputs_stay_off_until_the_first_pattern_is_latched() =>
        Assert.Equal(
            ["01000000"],
            Show(
                Chain(8, Banged with { OutputEnablePin = 25 }, new()),
                new(8, 11, [10], 8, outputEnable: 25),
                Only(1, 8)
            )
        );

    [Fact]
    public void A_frame_past_the_SPI_limit_is_split_and_latched_once()
    {
        var states = new Random(1).RandomPattern(40_000, 1);
        Assert.Equal(
            [string.Concat(states)],
            Show(Chain(40_000, new() { SpiBus = 0, LatchPin = 25 }, new()), new(40_000, 11, [10], 25), states)
        );
        Assert.Contains(
            "would latch a part",
            Assert.Throws<InputException>(() => new Surface(Chain(40_000, new() { SpiBus = 0 }, new()), null)).Message
        );
    }

    [Theory]
    [InlineData(0, 0, 4, 18)]
    [InlineData(0, 1, 4, 19)]
    [InlineData(0, 31, 1, 27)]
    [InlineData(2, 4, 4, 0)]
    [InlineData(7, 18, 2, 41)]
    [InlineData(13, 31, 1, 127)]
    [InlineData(15, 31, 1, 101)]
    public void An_OpenRIS_bit_goes_out_on_its_published_line_and_clock(int row, int column, int line, int clock)
    {
        var expected = Enumerable.Range(1, 4).Select(chain => string.Concat(Only(chain == line ? clock : -1, 128)));
        Assert.Equal(
            [string.Join(' ', expected)],
            ShowOpenRis(new() { Polarisation = Polarisation.Separate }, Only(32 * row + column, 512))
        );
    }

    [Theory]
    [InlineData("Vertical", false, "C9556AAC")]
    [InlineData("Horizontal", false, "36AA9553")]
    [InlineData("Vertical", true, "36AA9553")]
    [InlineData("Both", false, "FFFFFFFF")]
    public void An_OpenRIS_polarisation_gives_its_published_word(string polarisation, bool swapped, string word) =>
        Assert.Equal(
            [string.Join(' ', Enumerable.Repeat(Bits(word + word + word + word), 4))],
            ShowOpenRis(
                new() { Polarisation = Enum.Parse<Polarisation>(polarisation), SwapPolarisations = swapped },
                [.. Enumerable.Repeat((byte)1, 256)]
            )
        );

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_cancelled_frame_is_never_shown_in_part_even_when_the_released_latch_rises(bool spi, bool first)
    {
        var wiring = spi
            ? new GpioSettings
            {
                SpiBus = 0,
                LatchPin = 8,
                SpiTransferBytes = 1,
            }
            : Banged;
        var chips = new ChipModel(16, 11, [10], 8);
        using var cancellation = new CancellationTokenSource();
        using (var surface = new Surface(Chain(16, wiring, new()), null, chips))
        {
            surface.Connect(default);
            if (!first)
            {
                surface.Apply(Only(0, 16), default);
            }

            chips.AfterShift = cancellation.Cancel;
            Assert.ThrowsAny<OperationCanceledException>(() => surface.Apply(Only(15, 16), cancellation.Token));
            Assert.Equal(first ? 0 : 1, chips.Shown.Count);
        }

        Assert.Equal([Bits(first ? "0001" : "8000")], chips.Shown);
    }

    [Theory]
    [InlineData("Libgpiod1", "Libgpiod1")]
    [InlineData("Libgpiod1 Libgpiod2", "Libgpiod2")]
    public void The_newest_libgpiod_that_is_installed_is_chosen(string installed, string chosen) =>
        Assert.Equal(
            chosen,
            $"{PinHardware.ChooseLibrary(GpioLibrary.Auto, library => installed.Split(' ').Contains($"{library}"))}"
        );

    [Fact]
    public void A_missing_library_or_SPI_device_and_one_in_use_name_their_remedies()
    {
        using var folder = new ScratchFolder();
        var hardware = new PinHardware();
        using var held = hardware.ReserveSpi(folder.Write("spidev", ""));
        Assert.Contains("apt install gpiod", Fault(() => PinHardware.ChooseLibrary(GpioLibrary.Auto, _ => false)));
        Assert.Contains("raspi-config nonint do_spi 0", Fault(() => hardware.ReserveSpi(folder.PathOf("none"))));
        Assert.Contains("another irsctl holds it", Fault(() => hardware.ReserveSpi(folder.PathOf("spidev"))));

        static string Fault(Action action) => Assert.Throws<DeviceException>(action).Message;
    }

    private static byte[] Only(int element, int elements) =>
        [.. Enumerable.Range(0, elements).Select(m => (byte)(m == element ? 1 : 0))];

    private static SurfaceSettings Chain(int elements, GpioSettings gpio, ShiftRegisterSettings chain) =>
        new()
        {
            Driver = SurfaceDriver.ShiftRegister,
            Elements = elements,
            Gpio = gpio,
            ShiftRegister = chain,
        };

    private static List<string> ShowOpenRis(OpenRisSettings tile, byte[] states) =>
        Show(
            new() { Driver = SurfaceDriver.OpenRis, OpenRis = tile },
            new(128, 2, [4, 14, 15, 18], 3, levelLatch: true),
            states
        );

    private static List<string> Show(SurfaceSettings settings, ChipModel chips, byte[] states)
    {
        using var surface = new Surface(settings, null, chips);
        surface.Connect(default);
        surface.Apply(states, default);
        surface.Apply(states, default);
        return chips.Shown;
    }
}
