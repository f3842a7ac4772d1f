using System.Text;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Scpi;

namespace IrsController.Sounders.Tests;

public class InstrumentTests
{
    [Theory]
    [InlineData("Pna")]
    [InlineData("Ena")]
    [InlineData("Znb")]
    [InlineData("LibreVna")]
    public void Each_reading_is_one_new_sweep_and_a_late_reply_never_answers_the_next(string family)
    {
        using var analyser = new EmulatedAnalyser(family);
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Scpi,
                Address = analyser.Address,
                Parameter = "s43",
                TimeoutMs = 2000,
            }
        );
        Assert.Equal([new(1, 10), new(0.5, -1)], sounder.Read(default).Response);
        Assert.Equal([new(2, 10), new(0.5, -2)], sounder.Read(default).Response);
        analyser.StallOnce = true;
        Assert.Contains("no answer", Assert.Throws<DeviceException>(() => sounder.Read(default)).Message);
        Assert.Equal([new(4, 10), new(0.5, -4)], sounder.Read(default).Response);
    }

    [Fact]
    public void The_wrong_family_is_refused_instead_of_reading_old_data()
    {
        using var analyser = new EmulatedAnalyser("Znb");
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Scpi,
                Address = analyser.Address,
                Instrument = Instrument.Pna,
                TimeoutMs = 60_000,
            }
        );
        Assert.Contains("refused its set-up", Assert.Throws<DeviceException>(() => sounder.Read(default)).Message);
    }

    [Fact]
    public void Damaged_blocks_and_traces_are_refused_without_a_crash()
    {
        var random = new Random(1);
        Fuzz.Run([.. "#232"u8, .. Enumerable.Repeat((byte)'\n', 33)], random, bytes =>
            new ScpiConnection(new CannedLink(bytes)).QueryBlock("DATA?", Deadline.InMs(0), default)
        );
        Fuzz.Run([.. "[1e+09,0.4,-0.1],[2e+09,0.5,1e-3]"u8], random, bytes =>
            ScpiSounder.ParseTrace(Encoding.Latin1.GetString(bytes))
        );
    }

    [SkippableFact]
    public void A_command_gets_its_arguments_as_text_and_prints_a_power()
    {
        using var sounder = Script("[ \"$1\" = 'a b; $(false)' ] && echo '-47,5 dBm'", 60_000, "a b; $(false)");
        Assert.Equal(-47.5, sounder.Read(default).LevelDb);
    }

    [SkippableTheory]
    [InlineData("echo nan", 60_000, "printed 'nan'")]
    [InlineData("echo -40; echo unplugged >&2; exit 4", 60_000, "exit code 4, saying 'unplugged'")]
    [InlineData("sleep 1000", 100, "did not finish within 100 ms")]
    [InlineData("yes", 100, "did not finish")]
    public void A_command_that_fails_is_dropped_and_counted(string script, int timeoutMs, string cause)
    {
        using var sounder = Script(script, timeoutMs);
        Assert.Contains(cause, Assert.Throws<DeviceException>(() => sounder.Read(default)).Message);
        Assert.Equal(1, sounder.DroppedFrames);
    }

    private static IReadingSounder Script(string script, int timeoutMs, string argument = "") =>
        Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Command,
                Command = Rig.Program("sh"),
                Arguments = ["-c", script, "sh", argument],
                TimeoutMs = timeoutMs,
            }
        );

    private sealed class CannedLink(byte[] reply) : MemoryStream(reply), IByteLink
    {
        public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation) => Read(buffer);

        public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation) { }
    }
}
