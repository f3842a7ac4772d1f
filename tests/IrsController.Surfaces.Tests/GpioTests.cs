using System.Device.Gpio;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Surfaces.Gpio;
using IrsController.Surfaces.OpenRis;
using IrsController.Surfaces.ShiftRegister;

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
    [InlineData("pinctrl-bcm2835", 0, "Libgpiod1")]
    [InlineData("pinctrl-bcm2711", 0, "Libgpiod2")]
    [InlineData("pinctrl-rp1", 4, "Libgpiod1")]
    [InlineData("pinctrl-rp1", 0, "Libgpiod2")]
    public void The_header_is_found_on_each_Pi_with_either_libgpiod(string label, int chip, string installed)
    {
        var library = Enum.Parse<GpioLibrary>(installed);
        Func<GpioLibrary, IList<GpioChipInfo>> chips = asked =>
            asked == library
                ? [new(10, "gpiochip10", "gpio-brcmstb", 32), new(chip, $"gpiochip{chip}", label, 54)]
                : null;
        Assert.Equal((library, chip), PinHardware.Choose(new(), chips));
        Assert.Equal((library, 10), PinHardware.Choose(new() { Chip = 10 }, chips));
    }

    [Fact]
    public void A_missing_library_permission_or_SPI_names_its_remedy()
    {
        Assert.Contains(
            "sudo apt install gpiod",
            Assert.Throws<DeviceException>(() => PinHardware.Choose(new(), _ => null)).Message
        );
        Assert.Contains(
            "usermod -aG gpio",
            Assert.Throws<DeviceException>(() => PinHardware.Choose(new(), _ => [])).Message
        );
        Assert.Contains(
            "raspi-config nonint do_spi 0",
            Assert.Throws<DeviceException>(() => new PinHardware().OpenSpi(new(250, 250))).Message
        );
    }

    private static string Bits(string hex) => string.Concat(Convert.FromHexString(hex).Select(value => $"{value:B8}"));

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
