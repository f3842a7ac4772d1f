using IrsController.Rigs.Boards;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces.Tests;

public class WireTimeTests
{
    [SkippableTheory]
    [InlineData("OpenSourceRis", true)]
    [InlineData("OpenSourceRis", false)]
    [InlineData("Serial", true)]
    public void A_serial_driver_declares_the_bytes_that_the_board_counts(string driver, bool readBack)
    {
        using var folder = new ScratchFolder();
        Firmware firmware = driver == "Serial" ? new ProtocolFirmware(1000, 3) : new OpenSourceRisFirmware();
        using var emulated = new EmulatedBoard(folder.PathOf("tty"), firmware);
        var settings = new BoardSettings
        {
            Driver = Enum.Parse<SurfaceDriver>(driver),
            Port = emulated.Port,
            BaudRate = 9600,
            ReadBack = readBack,
            TimeoutMs = 60_000,
        };
        var plan = BoardDrivers.Plan(settings, "Surface", new PinHardware());
        using var board = plan.Connect(default);
        var before = emulated.WireBytes;
        board.Apply(new byte[firmware.Elements], default);
        Assert.Equal((emulated.WireBytes - before) * 10 / 9600.0, plan.WireTime(board.Shape).TotalSeconds, 5);
    }

    [Fact]
    public void An_SPI_frame_takes_a_clock_for_each_bit()
    {
        var settings = new BoardSettings
        {
            Driver = SurfaceDriver.ShiftRegister,
            Elements = 1000,
            PhaseBits = 2,
            Gpio = new() { SpiBus = 0, SpiClockHz = 100_000 },
        };
        var plan = BoardDrivers.Plan(settings, "Surface", new PinHardware());
        Assert.Equal(TimeSpan.FromMilliseconds(20), plan.WireTime(plan.Shape));
    }
}
