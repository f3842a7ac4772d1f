using System.Device.Gpio;
using System.Device.Spi;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.Tests;

/// <summary>Chains of shift registers at the level of their pins: 74HC595s, or HV5308s with their level-sensitive latch.</summary>
/// <param name="latch">Null where the chip select latches.</param>
internal sealed class ChipModel(
    int chainBits,
    int clock,
    int[] data,
    int? latch,
    bool levelLatch = false,
    bool activeLow = false,
    int? outputEnable = null
) : IPinHardware
{
    private readonly Dictionary<int, bool> levels = [];

    // The first bit sent ends up first here; what the chips hold at power-up is unknown.
    private readonly string[] registers = [.. data.Select(_ => new string('?', chainBits))];
    private string[] stored = [.. data.Select(_ => new string('?', chainBits))];

    /// <summary>Every state that the outputs have ever shown, with the chains joined by spaces.</summary>
    public List<string> Shown { get; } = [];

    public GpioDriver OpenGpio(GpioSettings settings) => new Pins(this);

    public SpiDevice OpenSpi(SpiConnectionSettings settings) => new Bus(this, settings);

    private void Set(int pin, bool high)
    {
        var before = levels.TryGetValue(pin, out var level) ? level : (bool?)null;
        levels[pin] = high;
        if (pin == clock && high && before == false)
        {
            foreach (var (chain, line) in data.Index())
            {
                registers[chain] = registers[chain][1..] + (levels[line] ? '1' : '0');
            }
        }

        var latchActive =
            latch is { } latchPin && levels.TryGetValue(latchPin, out var latchLevel) && latchLevel != activeLow;
        Update(latchActive && (levelLatch || (pin == latch && before != high)));
    }

    private void Update(bool latching)
    {
        stored = latching ? [.. registers] : stored;
        var enabled = outputEnable is null ? latching : !levels.GetValueOrDefault(outputEnable.Value, true);
        if (enabled && Shown.LastOrDefault() != string.Join(' ', stored))
        {
            Shown.Add(string.Join(' ', stored));
        }
    }

    private void Transfer(ReadOnlySpan<byte> bytes)
    {
        var bits =
            bytes.Length <= 4096
                ? string.Concat(bytes.ToArray().Select(value => Convert.ToString(value, 2).PadLeft(8, '0')))
                : throw new IOException("Error 90 performing SPI data transfer.");
        registers[0] = (registers[0] + bits)[^chainBits..];
        Update(latch is null || (levelLatch && levels[latch.Value] != activeLow));
    }

    private sealed class Bus(ChipModel chips, SpiConnectionSettings settings) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings => settings;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Assert.Equal((SpiMode.Mode0, DataFlow.MsbFirst), (settings.Mode, settings.DataFlow));
            chips.Transfer(buffer);
        }

        public override void Read(Span<byte> buffer) => throw new NotSupportedException();

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) =>
            throw new NotSupportedException();
    }

    private sealed class Pins(ChipModel chips) : GpioDriver
    {
        private readonly Dictionary<int, PinMode> modes = [];

        protected override int PinCount => 28;

        protected override void OpenPin(int pinNumber) => modes.Add(pinNumber, PinMode.Input);

        protected override void ClosePin(int pinNumber) => modes.Remove(pinNumber);

        protected override void SetPinMode(int pinNumber, PinMode mode) => SetPinMode(pinNumber, mode, PinValue.Low);

        protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue)
        {
            modes[pinNumber] = mode;
            Write(pinNumber, initialValue);
        }

        protected override void Write(int pinNumber, PinValue value)
        {
            Assert.Equal(PinMode.Output, modes[pinNumber]);
            chips.Set(pinNumber, (bool)value);
        }

        protected override PinMode GetPinMode(int pinNumber) => modes[pinNumber];

        protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

        protected override PinValue Read(int pinNumber) => throw new NotSupportedException();

        protected override WaitForEventResult WaitForEvent(
            int pinNumber,
            PinEventTypes eventTypes,
            CancellationToken cancellationToken
        ) => throw new NotSupportedException();

        protected override void AddCallbackForPinValueChangedEvent(
            int pinNumber,
            PinEventTypes eventTypes,
            PinChangeEventHandler callback
        ) => throw new NotSupportedException();

        protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
            throw new NotSupportedException();
    }
}
