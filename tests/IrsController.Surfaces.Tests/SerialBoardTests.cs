using System.Net;
using System.Net.Sockets;
using System.Text;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Rigs.Boards;

namespace IrsController.Surfaces.Tests;

/// <summary>Both serial protocols, through SerialPort on a pseudo-terminal.</summary>
public sealed class SerialBoardTests : IDisposable
{
    private const string Digits = "8000000000000000000000000000000000000000000000000000000000000001";

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Drivers => ["OpenSourceRis", "Serial"];

    [Theory]
    [InlineData($"!0x{Digits}\n", "#OK\n")]
    [InlineData($"!0x{Digits}\r\n", "")]
    [InlineData($"!0x{Digits}0\n", "")]
    [InlineData($"!{Digits}\n", "")]
    [InlineData($"!0x12!0x{Digits}\n", "")]
    [InlineData($"!0x12\n!0x{Digits}\n", "#OK\n")]
    [InlineData("!0x12 ?Vext\n", "#09.14 V\n")]
    [InlineData("abc \r?SerialNo\n", "#SerNo:  12\n")]
    [InlineData("?Vext \n?Vext?Vext\n?Help\n\n\n", "")]
    [InlineData("?Vext\n?SerialNo\n", "#09.14 V\n")]
    public void The_OpenSourceRIS_emulator_is_as_strict_as_the_published_firmware(string input, string output) =>
        Assert.Equal(
            output,
            Encoding.ASCII.GetString(new OpenSourceRisFirmware().Receive(Encoding.ASCII.GetBytes(input)))
        );

    [SkippableTheory]
    [InlineData("1.1", "OpenSourceRIS, serial number 12", 0)]
    [InlineData("1.0", "OpenSourceRIS", 1)]
    public void An_OpenSourceRIS_takes_every_command_and_holds_the_pattern(
        string version,
        string identity,
        int refusals
    )
    {
        var firmware = new OpenSourceRisFirmware(version);
        using var board = new EmulatedBoard(folder.PathOf("tty"), firmware);
        using var surface = Connect(board);
        var states = new Random(1).RandomPattern(256, 1);
        surface.Apply(states, default);
        Assert.Equal(states, board.Held);
        Assert.Equal(states, surface.ReadBack(default));
        Assert.Equal((identity, refusals), (surface.Boards[0].Identity, firmware.Refusals));
    }

    [SkippableTheory]
    [InlineData(1, 1, 1)]
    [InlineData(37, 3, 4)]
    [InlineData(1000, 8, 244)]
    [InlineData(65_536, 1, 244)]
    public void Our_protocol_carries_any_size_in_chunks_and_latches_once(int elements, int bits, int chunkBytes)
    {
        using var board = new EmulatedBoard(
            folder.PathOf("tty"),
            new ProtocolFirmware(elements, bits, chunkBytes: chunkBytes)
        );
        using var surface = Connect(board);
        var states = new Random(1).RandomPattern(elements, bits);
        var latches = board.Firmware.Latches;
        surface.Apply(states, default);
        Assert.Equal(states, board.Held);
        Assert.Equal(latches + 1, board.Firmware.Latches);
        Assert.Equal(states, surface.ReadBack(default));
    }

    [SkippableTheory]
    [InlineData("Serial", 54)]
    [InlineData("OpenSourceRis", 72)]
    public void An_update_of_256_bits_takes_this_many_bytes_both_ways_together(string driver, int bytes)
    {
        using var board = Board(driver);
        using var surface = Connect(board, new() { ReadBack = false });
        var before = board.WireBytes;
        surface.Apply(new Random(1).RandomPattern(256, 1), default);
        Assert.Equal(bytes, board.WireBytes - before);
    }

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void A_reboot_is_noticed_and_nothing_stays_confirmed(string driver)
    {
        using var board = Board(driver);
        using var surface = Connect(board);
        surface.Apply(new Random(1).RandomPattern(256, 1), default);
        surface.Verify(default);
        board.Reboot();
        Assert.Contains("restarted", Assert.Throws<DeviceException>(() => surface.Verify(default)).Message);
        Assert.Null(surface.Confirmed);
    }

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void Silence_is_never_taken_for_a_confirmation(string driver)
    {
        using var board = Board(driver);
        using var surface = Connect(board, new() { TimeoutMs = 200 });
        board.Deaf = true;
        Assert.StartsWith(
            board.Port,
            Assert.Throws<DeviceException>(() => surface.Apply(new byte[256], default)).Message
        );
        Assert.Null(surface.Confirmed);
        Assert.False(surface.Boards[0].Connected);
    }

    [SkippableTheory]
    [MemberData(nameof(Drivers))]
    public void A_size_that_the_board_lacks_is_refused_with_both_values(string driver)
    {
        using var board = Board(driver);
        Assert.StartsWith(
            "Surface:PhaseBits is 3, but the hardware has 1",
            Assert.Throws<InputException>(() => Connect(board, new() { PhaseBits = 3 })).Message
        );
        Assert.StartsWith(
            "Surface:Elements is 64, but the hardware has 256",
            Assert.Throws<InputException>(() => Connect(board, new() { Elements = 64 })).Message
        );
    }

    [SkippableFact]
    public void A_board_that_resets_on_opening_is_greeted_once_it_has_booted()
    {
        using var board = Board("Serial");
        board.Deaf = true;
        new Thread(() =>
        {
            Thread.Sleep(700);
            board.Reboot();
            board.Deaf = false;
        }).Start();
        using var surface = Connect(board, new() { TimeoutMs = 200 });
        Assert.Equal("emulated board", surface.Boards[0].Identity);
    }

    [Fact]
    public void Our_protocol_runs_over_tcp()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var firmware = new ProtocolFirmware(100, 2, columns: 20);
        var server = new Thread(() =>
        {
            using var socket = listener.AcceptSocket();
            for (var buffer = new byte[1]; socket.Receive(buffer) > 0; )
            {
                socket.Send(firmware.Receive(buffer));
            }
        })
        {
            IsBackground = true,
        };
        server.Start();
        using var surface = new Surface(
            new()
            {
                Driver = SurfaceDriver.Serial,
                Port = $"tcp://{listener.LocalEndpoint}",
                TimeoutMs = 2000,
            },
            null
        );
        surface.Connect(default);
        surface.Apply(new Random(1).RandomPattern(100, 2), default);
        Assert.Equal(new Random(1).RandomPattern(100, 2), firmware.Held);
        Assert.Equal(20, surface.Model.Columns);
    }

    public void Dispose() => folder.Dispose();

    private static Surface Connect(EmulatedBoard board, SurfaceSettings settings = null) =>
        new Surface(
            (settings ?? new() { TimeoutMs = 1000 }) with
            {
                Driver = Enum.Parse<SurfaceDriver>(board.Firmware.Driver),
                Port = board.Port,
            },
            null
        ).StartOrDispose(surface => surface.Connect(default));

    private EmulatedBoard Board(string driver) =>
        new(folder.PathOf("tty"), driver == "Serial" ? new ProtocolFirmware(256, 1) : new OpenSourceRisFirmware());
}
