using IrsController.Outputs;

namespace IrsController.Tests.Commands;

/// <summary>What a command may replace, and what it leaves when it cannot write.</summary>
public sealed class OverwriteTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Fact]
    public void Of_all_stored_formats_each_kind_takes_only_its_own_for_replaceable()
    {
        var files = Directory.GetFiles(Rig.InRepository("tests/Fixtures"), "*", SearchOption.AllDirectories).Order();
        Assert.Equal("channel-v1.json channel-v1.mat channel-v1.npz", Replaceable(OutputKind.Channel));
        Assert.Equal(
            "codebook-v1.csv codebook-v1.json codebook-v1.mat codebook-v1.npz",
            Replaceable(OutputKind.Codebook)
        );
        Assert.Equal("precoder-v1.json", Replaceable(OutputKind.Precoder));
        Assert.Equal("states-v1.csv", Replaceable(OutputKind.States));

        var patterns =
            $"\"patterns\": [{string.Join(',', Enumerable.Repeat("[0,1]", 500_000))}], \"format_version\": 1";
        Assert.True(OutputKind.Codebook.IsIn(folder.Write("long.json", $"{{{patterns}}}")));
        Assert.False(OutputKind.Codebook.IsIn(folder.Write("long.json", $"{{{patterns}, \"power\": [1]}}")));

        string Replaceable(OutputKind kind) => string.Join(' ', files.Where(kind.IsIn).Select(Path.GetFileName));
    }

    [Fact]
    public void No_command_writes_over_a_measurement_or_its_own_input()
    {
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=4", "Sounder:Measures=Response"]);
        daemon.Cycle(1);
        AssertKept(Copy("tests/Fixtures/campaign-v1/traces.npz"), path => daemon.Ask("channel", "get", "--out", path));
        AssertKept(Copy("tests/Fixtures/campaign-v1/sweep.csv"), path => daemon.Ask("calibrate", "--out", path));
        AssertKept(Copy("tests/Fixtures/channel-v1.json"), path =>
            Irsctl.Run("solve", path, "--bits=1", "--precoder", path)
        );
        AssertKept(Copy("tests/Fixtures/campaign-v1/sweep.csv.json"), path =>
            Irsctl.Run("fit", Copy("tests/Fixtures/sweep-v1.csv"), "--channel-out", path)
        );
        AssertKept(folder.Write("power.csv", "my,levels\n"), _ =>
            Irsctl.Run("reproduce", "--draws=1", "--out", folder.Root)
        );
        AssertKept(folder.Write("f.csv", "series,x,power_dbm\na,1,-50\na,2,-51\n"), path =>
            Irsctl.Run("plot", path, "--out", path)
        );

        static void AssertKept(string path, Func<string, CommandResult> run)
        {
            var before = File.ReadAllBytes(path);
            var result = run(path);
            Assert.Equal(before, File.ReadAllBytes(path));
            Assert.Equal((2, true), (result.ExitCode, result.Errors.Contains("another name")));
        }
    }

    [SkippableFact]
    public void Init_on_a_full_disk_leaves_nothing_and_replaces_an_empty_script()
    {
        string[] init = ["init", "--board=Script", "--elements=8", "--sounder=None", "--out", folder.PathOf("s.json")];
        var limited = Irsctl.StartInfo(init);
        Hosting.OutputTests.ThroughShell(
            "trap '' XFSZ; ulimit -f 2; DOTNET_EnableWriteXorExecute=0 exec \"$0\" \"$@\""
        )(limited);
        Assert.Equal(2, Command.Run(limited).ExitCode);
        Assert.Empty(Directory.GetFiles(folder.Root));

        var script = folder.Write("board.py", "");
        Irsctl.Run(init).Succeeded();
        Assert.Contains("def apply(", File.ReadAllText(script));
    }

    public void Dispose() => folder.Dispose();

    private string Copy(string file) => folder.Write(Path.GetFileName(file), File.ReadAllBytes(Rig.InRepository(file)));
}
