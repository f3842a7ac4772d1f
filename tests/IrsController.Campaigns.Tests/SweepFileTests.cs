using System.Text.Json.Nodes;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Arrays;

namespace IrsController.Campaigns.Tests;

/// <summary>What a sweep writes, and how it takes up files that are there already.</summary>
public sealed class SweepFileTests : IDisposable
{
    private const string ReleaseHeader = "time,pattern,power_dbm,simulated,elements,phase_bits,format_version";
    private const string ReleaseRow = "2026-01-01T00:00:00.0000000+00:00,0x07,-50.5,1,4,2,1";

    private readonly ScratchFolder folder = new();

    private string Table => folder.PathOf("sweep.csv");

    [Fact]
    public void A_file_of_the_first_release_takes_resume_and_append_and_keeps_its_cells_in_place()
    {
        using var daemon = Daemon();
        File.Copy(Fixture("sweep-v1.csv"), Table);
        var before = File.ReadAllLines(Table);
        string[] absent =
        [
            .. Enumerable.Range(0, 256).Select(n => $"0x{n:X2}").Except(before.Select(line => line.Split(',')[1])),
        ];
        var book = folder.Write("book.txt", $"0x07\n{absent[0]}\n0x97\n");
        Assert.Contains("Saved 1 row ", Sweep(daemon, "--codebook", book, "--resume").Errors);
        Assert.Equal(before.Skip(1).Select(line => $"{line},"), File.ReadLines(Table).Skip(1).SkipLast(1));
        Assert.Equal(("2", 41), (CsvRows.Read(Table)[^1]["columns"], (int)Irsctl.Json("fit", Table)["rows"]));
        Assert.Equal(absent[0], CsvRows.Read(Table)[^1]["pattern"]);

        Sweep(daemon, "--codebook", book, "--append", "--tag", "who=O'Neil, \"Jo\"", "--tag", "f==1+1").Succeeded();
        Assert.Equal($"{ReleaseHeader},columns,who,f", File.ReadLines(Table).First());
        Assert.Equal(before.Skip(1).Select(line => $"{line},,,"), File.ReadLines(Table).Skip(1).Take(40));
        var rows = CsvRows.Read(Table);
        Assert.Equal((44, "O'Neil, \"Jo\"", "'=1+1"), (rows.Length, rows[^1]["who"], rows[^1]["f"]));

        var whole = File.ReadAllText(Table);
        Assert.Contains("tagged with 'who'", Sweep(daemon, "--random=1", "--append", "--tag", "woh=x").Errors);
        Assert.Equal(whole, File.ReadAllText(Table));
        File.WriteAllText(Table, $"{ReleaseHeader}\n{ReleaseRow.Replace(",1,4,", ",0,4,")}\n");
        File.Delete($"{Table}.json");
        Assert.Contains("has simulated '0'", Sweep(daemon, "--random=1", "--resume").Errors);
    }

    [Fact]
    public void Resume_counts_labels_repeats_and_dead_elements_and_the_objective_ranks_old_rows_and_new()
    {
        using var daemon = Daemon(
            "Surface:DeadElements:0=3",
            "Solver:Objective=MaxMin",
            "Sounder:Measures=Response",
            "Sounder:RxAntennas=2",
            "Sounder:TxAntennas=1",
            "Sounder:Split:0=1",
            "Sounder:Split:1=1",
            "Sounder:Weights:0=1",
            "Sounder:Weights:1=-1"
        );
        var book = folder.Write("book.csv", "name,pattern,time\nref,0x00,1\nbeam,0x1B,2\nagain,0x00,3\nnull,0x2D,4\n");
        string[] flags = ["--codebook", book, "--resume", "--json"];
        Sweep(daemon, [.. flags, "--tag=at=30", "--traces", folder.PathOf("t.mat")]).Succeeded();
        File.WriteAllLines(Table, [.. File.ReadLines(Table).Where(line => !line.Contains(",ref,"))]);
        var resumed = Sweep(daemon, [.. flags, "--tag=at=30", "--repeats=2"]);

        var rows = CsvRows.Read(Table);
        Assert.Equal("beam again null ref ref beam again null", string.Join(' ', rows.Select(row => row["name"])));
        Assert.Equal(("0xC0", "1", "2"), (rows[4]["pattern"], rows[4]["codebook_time"], rows[4]["repeat"]));
        Assert.Equal(Best(row => Math.Min(row.Number("gain_db:rx1"), row.Number("gain_db:rx2")), Rate), Held(resumed));
        Assert.Equal(
            Best(row => row.Number("spectral_efficiency:rx1") - row.Number("spectral_efficiency:rx2"), merit => merit),
            Held(Sweep(daemon, [.. flags, "--tag=at=30", "--repeats=2", "--objective=Maximise"]))
        );
        Assert.Equal(
            Best(row => -row.Number("gain_db"), merit => merit),
            Held(Sweep(daemon, [.. flags, "--tag=at=30", "--repeats=2", "--objective=Minimise"]))
        );

        Assert.Equal(
            rows.SelectMany(row => new[] { row.Number("re:rx1"), row.Number("re:rx2") }),
            Responses("t.mat").Select(value => value.Real)
        );
        Assert.Contains("have no row in the table any more", resumed.Errors);
        Assert.Equal(4 * 2, Responses("t.old1.mat").Length);

        // The default link's transmit power is 147.45 dB above its noise.
        static double Rate(double gainDb) => Math.Log2(1 + Math.Pow(10, (gainDb + 147.45) / 10));

        string Best(Func<Dictionary<string, string>, double> figure, Func<double, double> merit) =>
            rows.GroupBy(row => row["name"]).MaxBy(repeats => repeats.Average(row => merit(figure(row)))).First()[
                "pattern"
            ];

        string Held(CommandResult result)
        {
            var best = (string)JsonNode.Parse(result.Succeeded())["best"]["hex"];
            Assert.Equal(best, (string)daemon.Send("GET", "/api/v1/pattern").Json["hex"]);
            return best;
        }
    }

    [Fact]
    public void Resume_knows_its_rows_after_a_spreadsheet_and_says_why_others_do_not_count()
    {
        using var daemon = Daemon("Sounder:Measures=Power");
        var book = folder.Write("book.csv", "pattern,name,-x\n0x00,-A1,007\n0x1B,true,+B2*2\n");
        string[] flags = ["--codebook", book, "--resume", "--tag=f=5.5e9"];
        Sweep(daemon, [.. flags, "--tag=at=+45"]).Succeeded();
        var written = File.ReadAllText(Table);
        Assert.Matches(@",name,'-x,f,at\n.*,'-A1,007,5.5e9,\+45\n.*,true,'\+B2\*2,", written);
        var respelt = written
            .Replace("'", "")
            .Replace(",007,", ",7,")
            .Replace("true", "TRUE")
            .Replace("5.5e9,+45", "\"5,50E+09\",45");
        File.WriteAllText(Table, respelt);
        Assert.Contains("2 were there already", Sweep(daemon, [.. flags, "--tag=at=+45"]).Errors);
        Assert.Equal(respelt, File.ReadAllText(Table));

        Assert.Contains(
            "counts for this sweep, so all of it is measured: it has f '5.5e9', at '46', "
                + "and the latest rows have f '5,50E+09', at '45'.",
            Sweep(daemon, [.. flags, "--tag=at=46"]).Errors
        );
        File.WriteAllText(Table, File.ReadAllText(Table).Replace("'-A1", "#NAME?"));
        Assert.Matches(
            @"1 earlier row.*did not count.*name '#NAME\?'",
            Sweep(daemon, [.. flags, "--tag=at=46"]).Errors
        );
    }

    [Fact]
    public void Tags_and_labels_that_are_one_number_are_different_spots()
    {
        using var daemon = Daemon("Sounder:Measures=Power");
        string[] spots = ["1.10", "1.1", "001", "01"];
        foreach (var spot in spots.Append("1.10"))
        {
            Sweep(daemon, "--random=1", "--resume", $"--tag=at={spot}").Succeeded();
        }

        Assert.Equal(spots, CsvRows.Read(Table).Select(row => row["at"]));

        // A spreadsheet has made 1.1 of 1.10, and the row of the real 1.1 is still to come.
        File.Delete(Table);
        Sweep(daemon, "--random=1", "--resume", "--tag=at=1.10").Succeeded();
        File.WriteAllText(Table, File.ReadAllText(Table).Replace(",1.10\n", ",1.1\n"));
        Assert.Contains("Saved 1 row ", Sweep(daemon, "--random=1", "--resume", "--tag=at=1.1").Errors);

        File.Delete(Table);
        foreach (var spot in spots[..2])
        {
            Sweep(daemon, "--resume", "--codebook", folder.Write("book.csv", $"pattern,at\n0x1B,{spot}\n")).Succeeded();
        }

        Assert.Equal(spots[..2], CsvRows.Read(Table).Select(row => row["at"]));
    }

    [Fact]
    public void Rows_of_another_set_up_join_a_table_only_under_a_tag_of_their_own()
    {
        using var daemon = Daemon("Sounder:Measures=Response", "Simulation:Model=Room");
        Sweep(daemon, "--random=2").Succeeded();
        var before = File.ReadAllText(Table);
        daemon.Save("""{"Surface": {"Rotation": 180, "TimeoutMs": 900}, "Simulation": {"BandwidthHz": 1e6}}""");
        daemon.LogLine("is in force");
        const string Changed =
            "Surface:Rotation was 0 and is 180; Simulation:BandwidthHz was 40000000 and is 1000000. ";
        var refused = Sweep(daemon, "--random=4", "--resume");
        Assert.Equal((2, before), (refused.ExitCode, File.ReadAllText(Table)));
        Assert.Contains($"{Changed}Restore those settings", refused.Errors);

        Assert.Contains($"{Changed}Only their tags", Sweep(daemon, "--random=1", "--append", "--tag=setup=2").Errors);
        Assert.Equal(["", "", "2"], CsvRows.Read(Table).Select(row => row["setup"]));
    }

    [Fact]
    public void A_killed_campaign_of_version_1_resumes_from_its_record_traces_and_journal()
    {
        using var daemon = Daemon("Sounder:Measures=Response", "Sounder:RxAntennas=2", "Sounder:TxAntennas=1");
        foreach (var file in Directory.GetFiles(Fixture("campaign-v1")))
        {
            File.Copy(file, folder.PathOf(Path.GetFileName(file)));
        }

        Sweep(daemon, "--random=4", "--tag=position=2", "--resume").Succeeded();
        var rows = CsvRows.Read(Table);
        Assert.Equal("11112222", string.Concat(rows.Select(row => row["position"])));
        var gainsDb = Responses("traces.npz")
            .Chunk(2)
            .Select(pair => 10 * Math.Log10(pair.Sum(h => h.Magnitude * h.Magnitude)));
        Assert.Equal(rows.Select(row => Math.Round(row.Number("gain_db"), 6)), gainsDb.Select(db => Math.Round(db, 6)));
        Assert.Equal(
            [0, 4, 6],
            JsonNode.Parse(File.ReadAllText($"{Table}.json"))["runs"].AsArray().Select(run => (int)run["firstRow"])
        );

        var traces = File.ReadAllBytes(folder.PathOf("traces.npz"));
        var other = daemon.Ask("pattern", "sweep", "--random=1", "--traces", folder.PathOf("traces.npz"));
        Assert.Contains("traces of another table", other.Errors);
        Assert.Equal(traces, File.ReadAllBytes(folder.PathOf("traces.npz")));

        Sweep(daemon, "--random=1", "--tag=position=3", "--append", "--traces", folder.PathOf("late.npz")).Succeeded();
        Assert.Equal(
            Enumerable.Range(0, 18).Select(i => i < 16),
            Responses("late.npz").Select(System.Numerics.Complex.IsNaN)
        );
    }

    [Theory]
    [InlineData("t.npz")]
    [InlineData("t.mat")]
    public void Unlike_receivers_keep_their_own_units_and_traces_across_runs(string traces)
    {
        using var daemon = Daemon(
            "Sounder:Receivers:wide:Measures=Response",
            "Sounder:Receivers:wide:Subcarriers=3",
            "Sounder:Receivers:a b:Measures=Response",
            "Sounder:Receivers:a b:RxAntennas=1",
            "Sounder:Receivers:a b:TxAntennas=1",
            "Sounder:Receivers:meter:Measures=Power"
        );
        Sweep(daemon, "--random=2", "--traces", folder.PathOf(traces)).Succeeded();
        var resumed = Sweep(daemon, "--random=3", "--resume");
        Assert.Matches(@"wide -[\d.]+ dB\b", resumed.Errors);
        Assert.Matches(@"meter -[\d.]+ dBm", resumed.Errors);
        var saved = ArrayFile.Read(folder.PathOf(traces), variables =>
            variables
                .Where(each => each.Name.StartsWith("responses", StringComparison.Ordinal))
                .ToDictionary(each => each.Name == "responses_wide", each => each.Numbers())
        );
        Assert.Equal(CsvRows.Read(Table).Select(row => row.Number("re:a b")), saved[false].Select(value => value.Real));
        Assert.Equal(3, CsvRows.Read(Table).Count(row => row["power_dbm:meter"] != ""));
    }

    [Theory]
    [InlineData($"{ReleaseHeader}\n{ReleaseRow}", 1)]
    [InlineData($"\uFEFF{ReleaseHeader}\r\n{ReleaseRow}\r\n\r\n# a remark\r\n{ReleaseRow}\r\n", 2)]
    [InlineData($"{ReleaseHeader}\n{ReleaseRow}\n2026-01-01T00:00:01.0000000+00:00,0x07,-5", 1)]
    [InlineData($"{ReleaseHeader}\n{ReleaseRow}\n\0\0\0\0", 1)]
    [InlineData($"{ReleaseHeader},at\n{ReleaseRow},15\n{ReleaseRow},15", 2)]
    [InlineData($"{ReleaseHeader},at\n{ReleaseRow},15\n{ReleaseRow},1", 1)]
    [InlineData($"{ReleaseHeader},at\n{ReleaseRow},\"é, b\"\n{ReleaseRow},\"é, b", 1)]
    [InlineData($"{ReleaseHeader}\n", 0)]
    [InlineData($"# by Jo\n#id,{ReleaseHeader}\n#2,{ReleaseRow}\n# a remark\n\"#3\",{ReleaseRow}\n", 2)]
    [InlineData($"{ReleaseHeader}\n#{ReleaseRow}\n{ReleaseRow}\n", 1)]
    [InlineData("time,pattern,pow", 0)]
    public void A_file_that_was_torn_or_edited_keeps_its_whole_rows_and_ends_a_line(string text, int rows)
    {
        var saved = SavedTable.Open(folder.Write("sweep.csv", text), _ => { });
        Assert.Equal(Enumerable.Repeat("-50.5", rows), saved?.Rows(Table).Select(row => row.Cells("power_dbm")) ?? []);
        Assert.Matches(@"(^|\n)\z", File.ReadAllText(Table));
    }

    [Theory]
    [InlineData("time;pattern;power_dbm\n1;2;3", "--append", "not as a sweep writes it")]
    [InlineData("my notes", "--resume", "not as a sweep writes it")]
    [InlineData("", "--tag=Time=3", "has such a column")]
    [InlineData("", "--tag=position", "NAME=VALUE")]
    [InlineData("", "--traces=t.csv", ".npz or .mat")]
    public void What_cannot_work_is_refused_before_the_daemon_is_asked(string content, string flag, string cause)
    {
        var url = $"--url=http://127.0.0.1:{Rig.FreePort()}";
        var result = Irsctl.Run(
            "pattern",
            "sweep",
            url,
            "--random=1",
            "--out",
            folder.Write("sweep.csv", content),
            flag
        );
        Assert.Equal((2, content), (result.ExitCode, File.ReadAllText(Table)));
        Assert.Contains(cause, result.Errors);
    }

    [Fact]
    public void Measure_holds_a_pattern_that_it_is_given_and_otherwise_leaves_the_mode_alone()
    {
        using var daemon = Daemon("Sounder:Measures=Power");
        daemon.Cycle(1);
        Assert.Matches(@"^-\d+\.\d\d dBm \(simulated\) under 0x", daemon.Ask("measure").Succeeded());
        Assert.NotEqual("Manual", (string)daemon.Status["mode"]);
        Assert.Equal([0, 1, 2, 3], JsonNode.Parse(daemon.Ask("measure", "0x1B", "--json").Succeeded()).States());
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
    }

    public void Dispose() => folder.Dispose();

    private static string Fixture(string name) => Rig.InRepository($"tests/Fixtures/{name}");

    /// <summary>So few elements hardly stand out of the noise, and the delay's check could search for a minute.</summary>
    private RunningDaemon Daemon(params string[] settings) =>
        new(folder, ["Surface:Elements=4", "Surface:PhaseBits=2", "Training:CheckDelay=false", .. settings]);

    private CommandResult Sweep(RunningDaemon daemon, params string[] flags)
    {
        daemon.StatusOnce(status => (bool)status["surface"]["confirmed"]);
        return daemon.Ask(["pattern", "sweep", "--out", Table, .. flags]);
    }

    private System.Numerics.Complex[] Responses(string name) =>
        ArrayFile.Read(folder.PathOf(name), variables => variables.Single(each => each.Name == "responses").Numbers());
}
