using System.Numerics;
using System.Text.Json.Nodes;

namespace IrsController.Tests.Solving;

public sealed class SolveTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableTheory]
    [MemberData(nameof(Expected.Entries), MemberType = typeof(Expected))]
    [Trait("Also", "arm64")]
    public void Iterative_gives_exactly_the_expected_states_and_figures(string file, int bits)
    {
        var expected = Expected.Of(file, bits)["iterative"];
        var solved = Solve(file, $"{bits}");
        Assert.Equal(expected.States(), solved.States());
        Assert.Equal((double)expected["gainDb"], (double)solved["gainDb"], 1e-6);
        Assert.Equal((double)expected["spectralEfficiency"], (double)solved["spectralEfficiency"], 1e-6);
        Assert.Equal(
            (double)Expected.All[file]["withoutSurface"]["spectralEfficiency"],
            (double)solved["withoutSurface"]["spectralEfficiency"],
            1e-6
        );
        Assert.Equal(
            ((int)Expected.All[file]["elements"], bits, "Iterative"),
            ((int)solved["elements"], (int)solved["phaseBits"], (string)solved["algorithm"])
        );
    }

    [SkippableFact]
    [Trait("Also", "arm64")]
    public void Refined_meets_every_reference_and_beats_eight_starts_on_average()
    {
        var margins = new List<double>();
        foreach (
            var (file, bits) in Expected
                .Entries.Select(entry => ((string)entry[0], (int)entry[1]))
                .Where(entry => Expected.Of(entry.Item1, entry.Item2)["aoFromIterative"] is not null)
        )
        {
            var expected = Expected.Of(file, bits);
            var solved = Solve(file, $"{bits}", "--algorithm", "refined");
            var rate = (double)solved["spectralEfficiency"];
            Assert.True(rate >= (double)expected["aoFromIterative"] - 1e-6, $"{file}, {bits} bits: {rate}");
            Assert.Equal((double?)expected["optimumSpectralEfficiency"] ?? rate, rate, 1e-6);
            Assert.Equal((double)(expected["optimumGainDb"] ?? solved["gainDb"]), (double)solved["gainDb"], 1e-6);
            margins.Add(rate - (double)expected["aoBestOf8Starts"]);
        }

        Assert.True(margins.Average() >= 0, string.Join(' ', margins));
    }

    [Theory]
    [InlineData("Direct")]
    [InlineData("Sdr")]
    [InlineData("Admm")]
    [InlineData("Ao")]
    public void Each_rival_beats_Random_with_states_and_with_continuous_phases(string algorithm)
    {
        var random = Solve("paper-16x16-m64.mat", "2", "--algorithm", "Random");
        var discrete = Solve("paper-16x16-m64.mat", "2", "--algorithm", algorithm);
        var continuous = Solve("paper-16x16-m64.mat", "continuous", "--algorithm", algorithm);
        Assert.InRange((double)discrete["gainDb"], (double)random["gainDb"] + 1, (double)continuous["gainDb"]);
        Assert.Equal((null, 64), (continuous["states"], continuous["phasesRad"].AsArray().Count));
        Assert.Equal(algorithm == "Sdr", (double?)continuous["gainBoundDb"] >= (double)continuous["gainDb"]);
    }

    [Fact]
    public void The_precoder_of_one_receive_antenna_is_the_matched_filter()
    {
        // With the one element in state 1, H = [3, 4j].
        var channel = folder.Write(
            "c.json",
            """{"direct": {"re": [[2, 0]], "im": [[0, 3]]}, "incident": {"re": [[-1, 0]], "im": [[0, -1]]}, "reflected": {"re": [[1]]}}"""
        );
        Assert.Equal(
            [1],
            Irsctl
                .Json("solve", channel, "--bits", "1", "--precoder", folder.PathOf("p.json"), "--repeat", "3")
                .States()
        );
        var precoder = JsonNode.Parse(File.ReadAllText(folder.PathOf("p.json")))["precoder"];
        var weights = Enumerable
            .Range(0, 2)
            .Select(t => new Complex((double)precoder["re"][t][0], (double)precoder["im"][t][0]))
            .ToArray();
        Assert.Equal(1, weights.Sum(weight => weight.Magnitude * weight.Magnitude), 1e-9);
        Assert.Equal(5, (3 * weights[0] + new Complex(0, 4) * weights[1]).Magnitude, 1e-9);
    }

    [Theory]
    [InlineData("solve missing.npz --bits 1", "missing.npz: no such file")]
    [InlineData("solve ../cases/scalar-m256.npz --bits 9", "--bits is '9'. Use 1 to 8")]
    [InlineData("solve ../cases/scalar-m256.npz", "--bits is missing")]
    [InlineData("solve ../cases/scalar-m256.npz --bits 1 --snr-db NaN", "--snr-db is 'NaN'")]
    [InlineData("solve ../cases/scalar-m256.npz --bits 1 --algorithm best", "Use one of Iterative, Refined")]
    [InlineData("solve ../cases/scalar-m256.npz --calibration OpenRis", "Set --frequency-hz")]
    [InlineData("run --config missing.json", "missing.json: no such file")]
    [InlineData("run --set Surface:Elements=2000 --set Solver:Algorithm=Sdr", "at most 1024 elements, not 2000")]
    [InlineData(
        "run --set Surface:Driver=OpenSourceRis --set Surface:Port=none --set Surface:PhaseBits=2",
        "PhaseBits is 2, but the hardware has 1"
    )]
    [InlineData("run --set Http:Url=http://0.0.0.0:7470", "Http:Token is not set")]
    [InlineData("frobnicate", "has no command 'frobnicate'")]
    public void Bad_input_exits_with_2_and_one_clear_line(string arguments, string cause)
    {
        var result = Irsctl.Run(arguments.Split(' '));
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(cause, Assert.Single(result.Errors.Trim().Split('\n')));
    }

    [Fact]
    public void Reproduce_writes_five_figures_that_a_seed_repeats()
    {
        var runs = new[] { "a", "b" }
            .Select(name =>
                Irsctl
                    .Run("reproduce", "--out", folder.PathOf(name), "--draws", "4")
                    .Succeeded()
                    .Trim()
                    .Split('\n', StringSplitOptions.TrimEntries)
            )
            .ToArray();
        Assert.Equal(
            ["convergence", "power", "elements", "distance", "bits"],
            runs[0].Select(Path.GetFileNameWithoutExtension)
        );
        Assert.All(runs[0], svg => Assert.Equal("svg", System.Xml.Linq.XDocument.Load(svg).Root.Name.LocalName));
        Assert.Equal(runs[0].Select(Csv), runs[1].Select(Csv));

        // The columns are AO, Iterative, SDR, ADMM, Random and no surface.
        var rows = Csv(runs[0][3])
            .Trim()
            .Split('\n')
            .Skip(1)
            .Select(line => line.Split(',').Select(double.Parse).ToArray())
            .ToArray();
        Assert.Equal(195, rows.MaxBy(row => row[2])[0]);
        Assert.All(rows, row => Assert.InRange(row[2], Math.Max(row[5], row[6]) + 1, row[1]));

        static string Csv(string svg) => File.ReadAllText(Path.ChangeExtension(svg, "csv"));
    }

    public void Dispose() => folder.Dispose();

    private static JsonNode Solve(string file, string bits, params string[] more) =>
        Irsctl.Json([
            "solve",
            Rig.Case(file),
            "--bits",
            bits,
            "--snr-db",
            $"{Expected.All[file]["snrDb"]}",
            .. ((string)Expected.All[file]["arguments"])?.Split(' ') ?? [],
            .. more,
        ]);
}
