using System.Device.Gpio;
using System.Device.Spi;
using IrsController.Rigs.Boards;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.Tests;

/// <summary>Wires the model of the chips straight to the drivers, in place of libgpiod and spidev.</summary>
internal sealed class ChipModel(
    int chainBits,
    int clock,
    int[] data,
    int? latch,
    bool levelLatch = false,
    bool activeLow = false,
    int? outputEnable = null
) : ShiftRegisterChips(chainBits, clock, data, latch, levelLatch, activeLow, outputEnable), IPinHardware
{
    public GpioDriver OpenGpio(GpioSettings settings) => new Pins(this);

    public SpiDevice OpenSpi(SpiConnectionSettings settings) => new Bus(this, settings);

    private sealed class Bus(ChipModel chips, SpiConnectionSettings settings) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings => settings;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Assert.Equal((SpiMode.Mode0, DataFlow.MsbFirst), (settings.Mode, settings.DataFlow));
            Assert.InRange(buffer.Length, 1, 4096);
            chips.Transfer(Convert.ToHexString(buffer));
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

        protected override void ClosePin(int pinNumber)
        {
            modes.Remove(pinNumber);
            chips.Release(pinNumber);
        }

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
