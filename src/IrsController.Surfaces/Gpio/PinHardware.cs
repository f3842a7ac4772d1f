using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using IrsController.IO;

namespace IrsController.Surfaces.Gpio;

/// <summary>The seam below the GPIO drivers, where tests put a model of the chips.</summary>
internal interface IPinHardware
{
    GpioDriver OpenGpio(GpioSettings settings);

    SpiDevice OpenSpi(SpiConnectionSettings settings);
}

/// <summary>Chooses the library and chip itself: the package's own choice fails on a Pi 5 that has only libgpiod 2.</summary>
internal sealed class PinHardware : IPinHardware
{
    /// <summary>The header's controller on a Pi 5, 4 and 3. Its chip number varies between kernels.</summary>
    private static readonly string[] HeaderLabels = ["pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"];

    public GpioDriver OpenGpio(GpioSettings settings)
    {
        if (settings.Library == GpioLibrary.Registers)
        {
            return new RaspberryPi3Driver();
        }

        var (library, chip) = Choose(settings, ChipsSeenBy);
        return library == GpioLibrary.Libgpiod2 ? new LibGpiodV2Driver(chip) : new LibGpiodDriver(chip);
    }

    public SpiDevice OpenSpi(SpiConnectionSettings settings)
    {
        // SpiDevice.Create succeeds without a device, and only the first transfer would fail.
        var path = $"/dev/spidev{settings.BusId}.{settings.ChipSelectLine}";
        return File.Exists(path)
            ? SpiDevice.Create(settings)
            : throw new DeviceException(
                $"{path} does not exist, so SPI is disabled. On a Pi, run 'sudo raspi-config nonint do_spi 0' and reboot."
            );
    }

    /// <param name="chipsSeenBy">Null where that library is not installed.</param>
    public static (GpioLibrary Library, int Chip) Choose(
        GpioSettings settings,
        Func<GpioLibrary, IList<GpioChipInfo>?> chipsSeenBy
    )
    {
        GpioLibrary[] allowed =
            settings.Library == GpioLibrary.Auto ? [GpioLibrary.Libgpiod2, GpioLibrary.Libgpiod1] : [settings.Library];
        var (library, chips) = allowed
            .Select(candidate => (candidate, Chips: chipsSeenBy(candidate)))
            .FirstOrDefault(found => found.Chips is not null);
        if (chips is null)
        {
            throw new DeviceException(
                $"libgpiod is missing (looked for {string.Join(" and ", allowed)}). Run 'sudo apt install gpiod'."
            );
        }

        if (chips.Count == 0)
        {
            throw new DeviceException(
                $"No GPIO chip can be opened. If /dev/gpiochip0 exists, run 'sudo usermod -aG gpio {Environment.UserName}', then log in again."
            );
        }

        var chosen = chips.FirstOrDefault(chip =>
            settings.Chip is null ? HeaderLabels.Contains(chip.Label) : chip.Id == settings.Chip
        );
        return (
            library,
            chosen?.Id
                ?? throw new DeviceException(
                    $"{(settings.Chip is null ? "No GPIO chip is a Raspberry Pi's header" : $"There is no GPIO chip {settings.Chip}")}. "
                        + $"Set Gpio:Chip to one of {string.Join(", ", chips.Select(chip => $"{chip.Id} ({chip.Label})"))}."
                )
        );
    }

    /// <summary>What the GPIO package throws where a library, device or permission is missing.</summary>
    public static bool IsHardwareFailure(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or NotSupportedException
                or InvalidOperationException
                or ArgumentException
                or DllNotFoundException
                or EntryPointNotFoundException
                or TypeInitializationException
                or GpiodException;

    private static IList<GpioChipInfo>? ChipsSeenBy(GpioLibrary library)
    {
        if (
            !System.Runtime.InteropServices.NativeLibrary.TryLoad(
                library == GpioLibrary.Libgpiod2 ? "libgpiod.so.3" : "libgpiod.so.2",
                out _
            )
        )
        {
            return null;
        }

        try
        {
            return library == GpioLibrary.Libgpiod2
                ? LibGpiodV2Driver.GetAvailableChips()
                : LibGpiodDriver.GetAvailableChips();
        }
        catch (Exception error) when (IsHardwareFailure(error))
        {
            return [];
        }
    }
}
