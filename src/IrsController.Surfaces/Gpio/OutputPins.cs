using System.Device.Gpio;
using System.Device.Gpio.Drivers;

namespace IrsController.Surfaces.Gpio;

/// <summary>Pins that stay untouched until they are first set, and then go straight to that level.</summary>
internal sealed class OutputPins(GpioDriver driver) : IDisposable
{
    private readonly GpioController controller = new(driver);
    private readonly Dictionary<int, bool> levels = [];

    public void Set(int pin, bool high)
    {
        if (!levels.TryGetValue(pin, out var level))
        {
            Open(pin, high);
        }
        else if (level != high)
        {
            Write(pin, high);
        }

        levels[pin] = high;
    }

    public void Dispose() => controller.Dispose();

    private void Open(int pin, bool high)
    {
        if (driver is LibGpiodV2Driver)
        {
            // Asked for an output, this driver starts it low. Its first write sets direction and level together.
            controller.OpenPin(pin);
            Write(pin, high);
        }
        else
        {
            controller.OpenPin(pin, PinMode.Output, high);
        }
    }

    // The overload for one pin asks the kernel for the pin's mode each time, and skips a pin that is not yet an output.
    private void Write(int pin, bool high) => controller.Write([new PinValuePair(pin, high)]);
}
