using IrsController.Beamforming;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.ShiftRegister;

/// <summary>Checks the wiring in the settings and plans a <see cref="ShiftRegisterBoard"/>.</summary>
internal static class ShiftRegisterDriver
{
    /// <summary>An allowance for loading the library and claiming the lines, which wait for no device.</summary>
    private static readonly TimeSpan OpeningTime = TimeSpan.FromSeconds(1);

    public static BoardPlan Plan(BoardSettings settings, string section, IPinHardware hardware)
    {
        var elements = settings.Elements
            ?? throw new InputException(
                $"{section}:Elements is not set, and a shift register cannot tell its size. Set it."
            );
        return Plan(
            "shift registers",
            settings.ShapeOf(elements),
            settings.ShiftRegister,
            settings.Gpio,
            section,
            hardware
        );
    }

    public static BoardPlan Plan(
        string name,
        BoardShape shape,
        ShiftRegisterSettings chain,
        GpioSettings gpio,
        string section,
        IPinHardware hardware
    )
    {
        var map = new FrameMap(chain, shape, Math.Max(1, gpio.DataPins.Count), section);
        var problem = gpio switch
        {
            { SpiBus: null } and ({ ClockPin: null } or { LatchPin: null } or { DataPins: [] }) =>
                "ClockPin, DataPins and LatchPin must all be set for bit-banging. "
                    + "Set them, or set SpiBus to use hardware SPI.",
            { SpiBus: not null } and ({ ClockPin: not null } or { DataPins: not [] }) =>
                "SpiBus is set, so the SPI controller makes the clock and data. "
                    + "Remove ClockPin and DataPins, or remove SpiBus.",
            { SpiBus: not null } when map.FrameBits % 8 != 0 =>
                $"SpiBus sends whole bytes, but the frame has {map.FrameBits} bits. "
                    + "Pad ShiftRegister:FrameBits, or bit-bang.",
            { LatchPin: null } when chain.Latch == LatchKind.Level || chain.LatchActiveLow =>
                "LatchPin is not set, and a chip select can only latch on a rising edge. "
                    + "Wire the latch to a pin of its own.",
            { LatchPin: null } when map.FrameBits / 8 > gpio.SpiTransferBytes =>
                $"LatchPin is not set, and a frame of {map.FrameBits / 8} bytes takes several SPI transfers, each of "
                    + "which would latch a part. "
                    + "Wire the latch to a pin of its own, or raise spidev.bufsiz and SpiTransferBytes.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException($"{section}:Gpio:{problem}");
        }

        string[] pinGroup = gpio.Pins() is [] ? [] : ["gpio"];
        string[] bus = gpio.SpiBus is null ? [] : [$"SPI bus {gpio.SpiBus}"];
        return new(
            shape,
            _ => new ShiftRegisterBoard(name, shape, map, gpio, chain.LatchActiveLow).Open(hardware),
            [
                .. bus,
                .. gpio.Pins()
                    .Select(pin => gpio.Chip is null ? $"GPIO pin {pin}" : $"GPIO pin {pin} of chip {gpio.Chip}"),
            ]
        )
        {
            ConfirmedBy = Confirmation.Latch,
            Needs = new() { Groups = gpio.SpiBus is null ? pinGroup : [.. pinGroup, "spi"] },
            WireTime = _ => WireTime(map, gpio),
            LongestConnectAndUpdate = _ =>
                OpeningTime + (gpio.SpiBus is null ? ShiftRegisterBoard.LongestBitBang : 2 * WireTime(map, gpio)),
        };
    }

    private static TimeSpan WireTime(FrameMap map, GpioSettings gpio)
    {
        var latchMicroseconds = gpio.LatchPin is null ? 0 : 2 * gpio.EdgeMicroseconds;
        var shiftMicroseconds = gpio.SpiBus is null
            ? 3.0 * gpio.EdgeMicroseconds * map.FrameBits / gpio.DataPins.Count
            : 1e6 * map.FrameBits / gpio.SpiClockHz;
        return TimeSpan.FromMicroseconds(shiftMicroseconds + latchMicroseconds);
    }
}
