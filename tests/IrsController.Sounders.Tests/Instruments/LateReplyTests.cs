using System.Text;
using IrsController.IO;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>A meter without an error queue, whose output outlasts a connection, as on a serial line.</summary>
public sealed class LateReplyTests
{
    private const string Model = "Acme Meter 7";

    [Theory]
    [InlineData("-70.5", "INIT")]
    [InlineData("-70.5 dBm", "")]
    [InlineData("1\n-70.5", "INIT;*OPC?")]
    [InlineData($"-70.5\n{Model}\n0,\"No error\"", "")]
    [InlineData("OVERLOAD", "INIT")]
    public void Replies_that_an_earlier_connection_gave_up_on_are_not_filed(string late, string trigger)
    {
        using var meter = new Meter { Late = late };
        using var sounder = Connect(meter.Address, trigger);
        foreach (var pattern in new[] { 52, 53, 54 })
        {
            meter.Pattern = pattern;
            Assert.Equal(-pattern, sounder.Read(default).LevelDb, 1e-9);
        }

        Assert.StartsWith(Model, sounder.Identity);
    }

    [Theory]
    [InlineData("INIT")]
    [InlineData("INIT;*opc?")]
    public void Another_answer_than_1_to_OPC_is_a_fault_and_the_next_reading_is_right(string trigger)
    {
        using var meter = new Meter { Pattern = 52 };
        using var sounder = Connect(meter.Address, trigger);
        sounder.Read(default);
        meter.Late = "-70.5";
        Assert.Contains("-70.5", Assert.Throws<DeviceException>(() => sounder.Read(default)).Message);
        Assert.Equal(-52, sounder.Read(default).LevelDb, 1e-9);
    }

    [SkippableFact]
    public async Task A_serial_meter_s_late_reply_is_not_filed_through_PyVISA()
    {
        using var folder = new ScratchFolder();
        using var meter = new Meter { Pattern = 52, Late = "-70.5" };
        using var pty = new Pty(folder.PathOf("tty"));
        using var sounder = Connect($"ASRL{folder.PathOf("tty")}", "INIT", Rig.Python("pyvisa", "pyvisa_py", "serial"));
        var reading = Task.Run(() => sounder.Read(default));
        for (var heard = ""; !reading.IsCompleted; )
        {
            var lines = (heard + Encoding.ASCII.GetString(pty.Read(20))).Split('\n');
            pty.Write([.. lines[..^1].SelectMany(meter.Hear)]);
            heard = lines[^1];
        }

        Assert.Equal(-52, (await reading).LevelDb, 1e-9);
    }

    private static IReadingSounder Connect(string address, string trigger, string python = null) =>
        Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Scpi,
                Instrument = Scpi.Instrument.Custom,
                Address = address,
                Python = python,
                TimeoutMs = 60_000,
                StartTimeoutMs = 60_000,
                Scpi = new()
                {
                    Trigger = trigger == "" ? null : trigger,
                    Query = "FETC?",
                    CheckErrors = false,
                },
            }
        );

    private sealed class Meter : LineServer
    {
        /// <summary>Comes out before the next reply.</summary>
        public string Late { get; set; }

        protected override byte[] Answer(string line)
        {
            var reply =
                line == "*IDN?" ? Model
                : line == "FETC?" ? $"{-Pattern}"
                : line.EndsWith('?') ? "1"
                : null;
            if (reply is null)
            {
                return [];
            }

            (reply, Late) = (Late is null ? reply : $"{Late}\n{reply}", null);
            return Text(reply);
        }
    }
}
