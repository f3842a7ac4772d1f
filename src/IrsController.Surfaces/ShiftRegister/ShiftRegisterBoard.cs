using System.Device.Gpio;
using System.Device.Spi;
using System.Diagnostics;
using IrsController.IO;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.ShiftRegister;

/// <summary>
/// Chains of shift registers, by hardware SPI or bit-banged pins. The latch stays idle while bits move and is then pulsed,
/// which suits edge and level latches alike; so a frame that is cut short never reaches the elements.
/// </summary>
internal sealed class ShiftRegisterBoard(
    string name,
    BoardShape shape,
    FrameMap map,
    GpioSettings wiring,
    bool latchActiveLow
) : IBoard
{
    public static readonly TimeSpan LongestBitBang = TimeSpan.FromSeconds(10);

    private GpioController? gpio;
    private SpiDevice? spi;

    public string Identity => $"{name} on {Bus} (write-only)";

    public BoardShape Shape => shape;

    private string Bus =>
        wiring.SpiBus is null
            ? $"GPIO pins {wiring.ClockPin}, {wiring.LatchPin}, {string.Join(", ", wiring.DataPins)}"
            : $"/dev/spidev{wiring.SpiBus}.{wiring.SpiChipSelect}";

    public static ShiftRegisterBoard Open(
        string name,
        BoardShape shape,
        FrameMap map,
        GpioSettings wiring,
        bool latchActiveLow,
        IPinHardware hardware
    ) =>
        new ShiftRegisterBoard(name, shape, map, wiring, latchActiveLow).StartOrDispose(board =>
            board.Guard(() => board.OpenLines(hardware))
        );

    public void Apply(byte[] states, CancellationToken cancellation) =>
        Guard(() =>
        {
            var frame = map.Encode(states);
            if (spi is null)
            {
                BitBang(frame, cancellation);
            }
            else
            {
                foreach (var transfer in PackedStates.Pack(frame, 1).Chunk(wiring.SpiTransferBytes))
                {
                    cancellation.ThrowIfCancellationRequested();
                    spi.Write(transfer);
                }
            }

            Set(wiring.LatchPin, !latchActiveLow);
            Set(wiring.LatchPin, latchActiveLow);
            Set(wiring.OutputEnablePin, false);
        });

    public void Verify(byte[] states, CancellationToken cancellation)
    {
        // Nothing comes back from a shift register.
    }

    public void Dispose()
    {
        spi?.Dispose();
        gpio?.Dispose();
    }

    private void OpenLines(IPinHardware hardware)
    {
        if (wiring.SpiBus is { } bus)
        {
            spi = hardware.OpenSpi(
                new SpiConnectionSettings(bus, wiring.SpiChipSelect)
                {
                    ClockFrequency = wiring.SpiClockHz,
                    Mode = SpiMode.Mode0,
                }
            );
        }

        // Outputs off and latch idle come first, so that opening the other pins disturbs nothing.
        (int? Pin, bool High)[] lines =
        [
            (wiring.OutputEnablePin, true),
            (wiring.LatchPin, latchActiveLow),
            (wiring.ClockPin, false),
            .. wiring.DataPins.Select(pin => ((int?)pin, false)),
        ];
        foreach (var (pin, high) in lines.Where(line => line.Pin is not null))
        {
            gpio ??= new GpioController(hardware.OpenGpio(wiring));
            gpio.OpenPin(pin!.Value, PinMode.Output, high);
        }
    }

    private void BitBang(byte[] frame, CancellationToken cancellation)
    {
        var clocks = frame.Length / wiring.DataPins.Count;
        var deadline = new Deadline(LongestBitBang);
        for (var clock = 0; clock < clocks; clock++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (deadline.HasPassed)
            {
                throw new DeviceException(
                    $"{Bus}: a frame takes more than 10 s. Lower Gpio:EdgeMicroseconds, or use hardware SPI."
                );
            }

            for (var chain = 0; chain < wiring.DataPins.Count; chain++)
            {
                gpio!.Write(wiring.DataPins[chain], frame[chain * clocks + clock] == 1);
            }

            Pause();
            Set(wiring.ClockPin, true);
            Set(wiring.ClockPin, false);
        }
    }

    private void Set(int? pin, bool high)
    {
        if (pin is not null)
        {
            gpio!.Write(pin.Value, high);
            Pause();
        }
    }

    // Sleeping cannot be this short.
    private void Pause()
    {
        var start = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(start).TotalMicroseconds < wiring.EdgeMicroseconds)
        {
            Thread.SpinWait(1);
        }
    }

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (PinHardware.IsHardwareFailure(error))
        {
            throw new DeviceException(
                $"{Bus}: {error.Message.TrimEnd('.')}. Check that no other program or overlay holds these pins, and that the user '{Environment.UserName}' is in the groups gpio and spi.",
                error
            );
        }
    }
}
