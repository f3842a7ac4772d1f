using System.Text.Json.Nodes;

namespace IrsController.Tests.Solving;

/// <summary>The flags with which "solve" reads files and serves receivers, through the real program.</summary>
public sealed class SolveFileTests : IDisposable
{
    /// <summary>Two receivers, which hear 1.5 + a + 2b and 3 - a - b of the two elements' signs a and b.</summary>
    private const string TwoReceivers = """{"direct": [[1.5], [3]], "cascaded": [[1, -1], [2, -1]]}""";

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("--objective MaxMin", 2.5, 3)]
    [InlineData("--objective Minimise --algorithm Refined", 0.5, 3)]
    [InlineData("--weights 1,-1", 4.5, 1)]
    [InlineData("--weights -2,1", 0.5, 3)]
    public void Each_objective_gives_its_receivers_what_enumeration_does(string flags, double first, double second)
    {
        var solved = Solve(folder.Write("c.json", TwoReceivers), $"--receivers 1,1 {flags}");
        var receivers = solved["receivers"].AsArray();
        Assert.Equal(["rx1", "rx2"], receivers.Select(receiver => (string)receiver["name"]));
        Assert.Equal(Math.Log2(1 + first * first), (double)receivers[0]["spectralEfficiency"], 1e-9);
        Assert.Equal(20 * Math.Log10(second), (double)receivers[1]["gainDb"], 1e-9);
    }

    [Theory]
    [InlineData("--receivers 1,2", "add up to 2")]
    [InlineData("--weights 1,1", "without --receivers")]
    [InlineData("--receivers 1,1 --objective MaxMin --algorithm Iterative", "Use Refined")]
    [InlineData("--drwa 1", "Unrecognized command or argument '--drwa'")]
    public void Flags_that_do_not_fit_are_refused_with_the_remedy(string flags, string remedy)
    {
        var result = Irsctl.Run(["solve", folder.Write("c.json", TwoReceivers), "--bits", "1", .. flags.Split(' ')]);
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(remedy, result.Errors);
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    [InlineData("json")]
    public void A_stored_channel_of_version_1_opens_with_its_receivers(string extension)
    {
        // At best the desk hears 2 + j and 6 + 3j on its two subcarriers.
        var path = Rig.InRepository($"tests/Fixtures/channel-v1.{extension}");
        var solved = Solve(path, "--algorithm Refined --weights 1,0");
        Assert.Equal(["desk", "door"], solved["receivers"].AsArray().Select(receiver => (string)receiver["name"]));
        Assert.Equal(10 * Math.Log10(25), (double)solved["receivers"][0]["gainDb"], 1e-9);
        Assert.Empty(solved["notes"].AsArray());
    }

    [Fact]
    public void A_stored_channel_of_a_later_version_is_refused_by_name()
    {
        var path = folder.Write("c.json", """{"irsctl_format_version": 2, "cascaded": [1, 2]}""");
        Assert.Contains("c.json: has format version 2", Irsctl.Run("solve", path, "--bits", "1").Errors);
    }

    [Fact]
    public void The_text_says_which_files_draw_axes_and_calibration_were_taken()
    {
        var result = Irsctl.Run(
            "solve",
            folder.Write("G.json", """{"H": [[[1], [1], [1]], [[1], [2], [3]]]}"""),
            folder.Write("Hr.json", """{"H": [[[1, 1, 1]], [[1, -1, 1]]]}"""),
            "--draw",
            "1",
            "--calibration",
            folder.Write("s0.s1p", "# GHz S RI\n3 1 0"),
            folder.Write("s1.s1p", "# GHz S RI\n3 0 0")
        );
        Assert.Contains("Took draw 1 of the 2 along the first axis", result.Errors);
        Assert.Contains("reflected = 'Hr.json:H' (2 x 1 x 3) as Nr x M = 1 x 3", result.Succeeded());
        Assert.Contains("S11 of the Touchstone file(s) s0.s1p, s1.s1p", result.Output);
        Assert.Contains("States           0 1 0", result.Output);
    }

    /// <summary>The first gain is the best of all 65,536 patterns. User 2 ends 0.13 dB below its best.</summary>
    [Theory]
    [InlineData(
        "cir.npz --bits 1 --algorithm Refined --axes G=M,M,Nt,Nt,path,0,Hr=Nr,Nr,M,M,path,0",
        22.08,
        "the sum of 3 path(s)"
    )]
    [InlineData("users.npz --bits 1 --draw 2", 21.34, "draw 2 of the 5 along the first axis")]
    [InlineData("ch.json --calibration znb0.csv znb1.csv --frequency-hz 5.5e9", 6.78, "at 'freq[Hz]' in Hz")]
    [InlineData("channel.json --calibration fifty0.s1p", 27.86, "Floquet port")]
    [InlineData("channel.json --calibration fifty0.s1p:376.73ohm", 34.96, "converted from 50 to 376.73 ohms")]
    public void Files_of_simulators_and_analysers_give_their_known_gain(string arguments, double gainDb, string said)
    {
        var start = Irsctl.StartInfo(["solve", "--json", .. arguments.Split(' ')]);
        start.WorkingDirectory = Rig.InRepository("tests/cases/lab-files");
        var solved = JsonNode.Parse(Command.Run(start).Succeeded());
        Assert.Equal(gainDb, (double)solved["gainDb"], 0.006);
        Assert.Contains(said, string.Join(' ', solved["notes"].AsArray().Append(solved["calibration"])));
    }

    [Fact]
    public void Flags_without_effect_are_warned_of_and_the_others_are_not()
    {
        var flags = "--seed 2 --effort 3 --sweeps 4 --frequency-hz 1e9 --convention paper --power-allocation Equal";
        var notes = Solve(folder.Write("c.json", TwoReceivers), flags)["notes"].AsArray().GetValues<string>();
        Assert.Equal(
            ["--effort", "--seed", "--frequency-hz", "--convention", "--power-allocation"],
            notes.Where(note => note.Contains("has no effect")).Select(note => note.Split(' ')[1])
        );
    }

    public void Dispose() => folder.Dispose();

    private static JsonNode Solve(string file, string flags) =>
        Irsctl.Json(["solve", file, "--bits", "1", "--snr-db", "0", .. flags.Split(' ')]);
}
