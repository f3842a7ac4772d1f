using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace IrsController.Surfaces.Gpio;

public enum GpioLibrary
{
    Auto,
    Libgpiod1,
    Libgpiod2,
    Registers,
}

/// <summary>Pins are line numbers of the chip: on a Pi, the BCM numbers.</summary>
public sealed record GpioSettings
{
    private const int MaxPin = 1023;

    [Description("How pins are reached. Auto tries libgpiod 2, then 1. Registers is faster, on a Pi 3 or 4 only.")]
    public GpioLibrary Library { get; init; }

    [Description("The n of /dev/gpiochipn. By default the chip of the Pi's header."), Range(0, 1023)]
    public int? Chip { get; init; }

    [Description("The clock pin (BCM number), without SPI."), Range(0, MaxPin)]
    public int? ClockPin { get; init; }

    [Description("The data pins, one per chain, without SPI."), Range(0, MaxPin)]
    public IReadOnlyList<int> DataPins { get; init; } = [];

    [Description("The latch pin. With SPI, the default is the chip select."), Range(0, MaxPin)]
    public int? LatchPin { get; init; }

    [Description("The active-low output enable. It stays off until the first pattern is latched."), Range(0, MaxPin)]
    public int? OutputEnablePin { get; init; }

    [Description("The least time between two edges."), Range(0, 1000)]
    public int EdgeMicroseconds { get; init; } = 1;

    [Description("The b of /dev/spidevb.c. Setting it selects hardware SPI."), Range(0, 255)]
    public int? SpiBus { get; init; }

    [Description("The c of /dev/spidevb.c."), Range(0, 255)]
    public int SpiChipSelect { get; init; }

    [Description("The SPI clock."), Range(100_000, 100_000_000)]
    public int SpiClockHz { get; init; } = 1_000_000;

    [Description("The kernel's limit on one transfer, spidev.bufsiz. Longer frames are split."), Range(1, 1 << 20)]
    public int SpiTransferBytes { get; init; } = 4096;

    public int[] Pins() => [.. new[] { ClockPin, LatchPin, OutputEnablePin }.OfType<int>(), .. DataPins];
}
