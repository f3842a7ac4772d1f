using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using System.Runtime.InteropServices;
using IrsController.IO;

namespace IrsController.Surfaces.Gpio;

/// <summary>The seam below the GPIO drivers, where tests put a model of the chips.</summary>
public interface IPinHardware
{
    GpioDriver OpenGpio(GpioSettings settings);

    SpiDevice OpenSpi(SpiConnectionSettings settings);

    /// <summary>Keeps another irsctl off an SPI device. The kernel does that for pins, but not for these.</summary>
    IDisposable? ReserveSpi(string path) => null;
}

/// <summary>Chooses the library and chip itself: the package's choice fails on a Pi 5 with only libgpiod 2.</summary>
public sealed class PinHardware : IPinHardware
{
    private const int WouldBlock = 11;

    public GpioDriver OpenGpio(GpioSettings settings)
    {
        RequireLinux();
        if (settings.Library == GpioLibrary.Registers)
        {
            return new RaspberryPi3Driver();
        }

        var library = ChooseLibrary(settings.Library, IsInstalled);
        var chip = GpioChip.Find(settings.Chip);
        chip.RequireFree(settings.Pins());
        ExchangeTrace.Note($"/dev/gpiochip{chip.Number}", $"{chip.Label}, through {library}");
        return library == GpioLibrary.Libgpiod2 ? new LibGpiodV2Driver(chip.Number) : new LibGpiodDriver(chip.Number);
    }

    public SpiDevice OpenSpi(SpiConnectionSettings settings) => SpiDevice.Create(settings);

    // This also shows that the device is there: SpiDevice.Create succeeds without one.
    public IDisposable ReserveSpi(string path)
    {
        RequireLinux();
        try
        {
            return File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new DeviceException(
                $"{path} does not exist, so SPI is disabled. "
                    + "On a Pi, run 'sudo raspi-config nonint do_spi 0' and reboot."
            );
        }
        catch (IOException error) when (error.HResult == WouldBlock)
        {
            throw new DeviceException(
                $"{path}: another irsctl holds it. Stop that one ('sudo systemctl stop irsctl')."
            );
        }
    }

    public static GpioLibrary ChooseLibrary(GpioLibrary wanted, Func<GpioLibrary, bool> isInstalled)
    {
        GpioLibrary[] allowed = wanted == GpioLibrary.Auto ? [GpioLibrary.Libgpiod2, GpioLibrary.Libgpiod1] : [wanted];
        return allowed.Any(isInstalled)
            ? allowed.First(isInstalled)
            : throw new DeviceException(
                $"libgpiod is missing (looked for {string.Join(" and ", allowed)}). Run 'sudo apt install gpiod'."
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

    private static bool IsInstalled(GpioLibrary library) =>
        NativeLibrary.TryLoad(library == GpioLibrary.Libgpiod2 ? "libgpiod.so.3" : "libgpiod.so.2", out _);

    private static void RequireLinux()
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new DeviceException("A board on GPIO or SPI pins needs Linux. Run irsctl on a Raspberry Pi.");
        }
    }
}
