using System.Device.Spi;
using System.Diagnostics;
using IrsController.Formats;
using IrsController.IO;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.ShiftRegister;

/// <summary>
/// Chains of shift registers, by hardware SPI or bit-banged pins. The latch stays idle while bits move and is then
/// pulsed, which suits edge and level latches alike; so a frame that is cut short never reaches the elements.
/// A pin that is released follows its pull resistor, which may be an edge. So between frames the clock rests high,
/// and the registers hold what the outputs show: then neither edge changes anything, even after a kill.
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

    private OutputPins? pins;
    private SpiDevice? spi;
    private IDisposable? spiReservation;
    private byte[]? latched;

    /// <summary>What the registers must be given before the pins are released, if a frame was cut short.</summary>
    private byte[]? owed;

    public string Identity => $"{name} on {Bus} (write-only)";

    public BoardShape Shape => shape;

    private string Bus =>
        wiring.SpiBus is null
            ? $"GPIO pins {wiring.ClockPin}, {wiring.LatchPin}, {string.Join(", ", wiring.DataPins)}"
            : $"/dev/spidev{wiring.SpiBus}.{wiring.SpiChipSelect}";

    public ShiftRegisterBoard Open(IPinHardware hardware) =>
        this.StartOrDispose(_ => Guard(() => OpenDevices(hardware)));

    public void Apply(byte[] states, CancellationToken cancellation) =>
        Guard(() =>
        {
            cancellation.ThrowIfCancellationRequested();
            var frame = map.Encode(states);
            if (latched is null)
            {
                // These come first, so that taking the other pins disturbs nothing.
                Set(wiring.OutputEnablePin, true);
                Set(wiring.LatchPin, latchActiveLow);
            }

            owed = latched ?? frame;
            Shift(frame, cancellation);
            Set(wiring.LatchPin, !latchActiveLow);
            latched = frame;
            owed = null;
            Set(wiring.LatchPin, latchActiveLow);
            Set(wiring.OutputEnablePin, false);
            ExchangeTrace.Note(Bus, "latched");
        });

    public void Verify(byte[] states, CancellationToken cancellation)
    {
        // Nothing comes back from a shift register.
    }

    public void Dispose()
    {
        try
        {
            if (owed is { } frame)
            {
                Guard(() => Shift(frame, CancellationToken.None));
            }
        }
        catch (DeviceException error)
        {
            ExchangeTrace.Note(Bus, $"the registers keep part of a frame: {error.Message}");
        }

        owed = null;
        spi?.Dispose();
        spiReservation?.Dispose();
        pins?.Dispose();
        ExchangeTrace.Note(Bus, "closed");
    }

    /// <summary>No pin moves before the first pattern, so a connection alone leaves the surface as it is.</summary>
    private void OpenDevices(IPinHardware hardware)
    {
        if (wiring.SpiBus is { } bus)
        {
            spiReservation = hardware.ReserveSpi(Bus);
            spi = hardware.OpenSpi(
                new SpiConnectionSettings(bus, wiring.SpiChipSelect)
                {
                    ClockFrequency = wiring.SpiClockHz,
                    Mode = SpiMode.Mode0,
                }
            );
        }

        pins = wiring.Pins() is [] ? null : new OutputPins(hardware.OpenGpio(wiring));
        ExchangeTrace.Note(Bus, "opened");
    }

    private void Shift(byte[] frame, CancellationToken cancellation)
    {
        if (spi is null)
        {
            BitBang(frame, cancellation);
            return;
        }

        foreach (var transfer in PackedStates.Pack(frame, 1).Chunk(wiring.SpiTransferBytes))
        {
            cancellation.ThrowIfCancellationRequested();
            ExchangeTrace.Sent(Bus, transfer);
            spi.Write(transfer);
        }
    }

    private void BitBang(byte[] frame, CancellationToken cancellation)
    {
        var clocks = frame.Length / wiring.DataPins.Count;
        for (var chain = 0; ExchangeTrace.IsOn && chain < wiring.DataPins.Count; chain++)
        {
            var bits = frame.AsSpan(chain * clocks, clocks);
            ExchangeTrace.Sent($"GPIO pin {wiring.DataPins[chain]}, {clocks} bits", PackedStates.Pack(bits, 1));
        }

        var deadline = new Deadline(LongestBitBang);
        for (var clock = 0; clock < clocks; clock++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (deadline.HasPassed)
            {
                // Making up for it would take as long.
                owed = null;
                throw new DeviceException(
                    $"{Bus}: a frame takes more than 10 s. Lower Gpio:EdgeMicroseconds, or use hardware SPI."
                );
            }

            Set(wiring.ClockPin, false);
            for (var chain = 0; chain < wiring.DataPins.Count; chain++)
            {
                pins!.Set(wiring.DataPins[chain], frame[chain * clocks + clock] == 1);
            }

            Pause();
            Set(wiring.ClockPin, true);
        }
    }

    private void Set(int? pin, bool high)
    {
        if (pin is not null)
        {
            pins!.Set(pin.Value, high);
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
                $"{Bus}: {error.Message.TrimEnd('.')}. Check that no other program or overlay holds these pins, "
                    + $"and that the user '{Environment.UserName}' is in the groups gpio and spi.",
                error
            );
        }
    }
}
