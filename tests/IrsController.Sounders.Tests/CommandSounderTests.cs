using IrsController.IO;

namespace IrsController.Sounders.Tests;

public class CommandSounderTests
{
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

    [SkippableFact]
    public void A_command_that_prints_an_old_measurement_again_is_suspect()
    {
        using var sounder = Script("echo -47.123456", 60_000);
        sounder.Read(default);
        Assert.Empty(sounder.Notes);
        sounder.Read(default);
        Assert.Contains("bit for bit", Assert.Single(sounder.Notes));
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
}
