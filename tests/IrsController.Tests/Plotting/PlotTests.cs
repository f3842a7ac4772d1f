using System.Xml.Linq;
using IrsController.Beamforming;
using IrsController.Formats.Tables;
using IrsController.Plotting;
using IrsController.Plotting.Tables;

namespace IrsController.Tests.Plotting;

public sealed class PlotTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("azimuth_deg=13", "against 'azimuth_deg'")]
    [InlineData("azimuth_deg=13 repeat=3", "against 'azimuth_deg'")]
    [InlineData("azimuth_deg=13 day=2", "against 'azimuth_deg', with a line for each 'day'")]
    [InlineData("azimuth_deg=4 position_deg=20", "against 'position_deg', with a line for each 'azimuth_deg'")]
    [InlineData("azimuth_deg=25 position_deg=20", "as a map over 'position_deg' and 'azimuth_deg'")]
    [InlineData("azimuth_deg=3 elevation_deg=9", "as a map over 'azimuth_deg' and 'elevation_deg'")]
    [InlineData(
        "azimuth_deg=9 elevation_deg=9 day=2",
        "as a map over 'azimuth_deg' and 'elevation_deg', with a map for each 'day'"
    )]
    [InlineData("pattern=3 position_deg=20", "against 'position_deg', with a line for each 'pattern'")]
    [InlineData("pattern=50", "against 'pattern'")]
    [InlineData("repeat=50", "against 'time_s'")]
    public void The_columns_that_vary_choose_the_figure(string columns, string choice)
    {
        var counts = columns
            .Split(' ')
            .Select(each => each.Split('='))
            .ToDictionary(each => each[0], each => int.Parse(each[1]));
        var rows = counts.Aggregate((IEnumerable<string>)[""], (earlier, column) =>
            earlier.SelectMany(
                _ => Enumerable.Range(0, column.Value),
                (row, value) => row + (column.Key == "pattern" ? $",0x{value:X2}" : $",{value}")
            )
        );
        var figure = Figure(
            $"time,power_dbm,{string.Join(',', counts.Keys)}",
            rows.Select((row, n) => $"{DateTimeOffset.UnixEpoch.AddSeconds(n):O},{-50 - n % 7}{row}")
        );
        Assert.EndsWith($" rows {choice}", figure.Description);
        figure.Save(folder.PathOf("f.svg"), null);
        Assert.Contains("Received power (dBm)", Texts());
    }

    [Fact]
    public void Repeats_give_their_mean_and_spread_for_each_receiver_and_a_row_without_a_level_is_named()
    {
        var figure = Figure(
            "azimuth_deg;power_dbm;power_dbm:a;power_dbm:b;simulated",
            ["-7,5;0;-50;-60;1", "-7,5;0;-52;-60;1", "-7,5;0;-54;;1", "10;0;-40;-70;1"]
        );
        Assert.Equal(
            [
                "series,azimuth_deg,power_dbm,standard_deviation,lowest,highest,rows",
                "a,-7.5,-52,2,-54,-50,3",
                "a,10,-40,,-40,-40,1",
                "b,-7.5,-60,0,-60,-60,2",
                "b,10,-70,,-70,-70,1",
            ],
            figure.Numbers().Select(row => string.Join(',', row))
        );
        Assert.StartsWith("1 row(s) lack a number in 'power_dbm:b'", Assert.Single(figure.Notes));
        figure.Save(folder.PathOf("f.svg"), null);
        Assert.Contains("Beam azimuth (degrees)", Texts());
        Assert.Contains(Texts(), text => text.StartsWith("Simulated."));
    }

    [Theory]
    [InlineData("Maximise", "-60 -50 -50", "-57.5 -47.5 -47.5")]
    [InlineData("Minimise", "-60 -60 -70", "-57.5 -57.5 -62.5")]
    public void A_search_shows_its_best_so_far_and_one_that_stops_early_keeps_it(
        string objective,
        string alone,
        string mean
    )
    {
        string[] first = [$"1,-60,{objective}", $"2,-50,{objective}", $"3,-70,{objective}"];
        string[] second = [$"1,-55,{objective}", $"2,-45,{objective}", $",-10,{objective}"];
        Assert.Equal((alone, mean), (Best(first), Best([.. first, .. second])));

        string Best(string[] rows) =>
            string.Join(' ', Figure("reading,power_dbm,objective", rows).Numbers().TakeLast(3).Select(row => row[2]));
    }

    [Fact]
    public void The_first_version_of_a_comparison_is_drawn_against_its_budgets_and_methods_are_never_mixed()
    {
        var figure = Figure(Rig.InRepository("tests/Fixtures/comparison-v1.csv"));
        Assert.EndsWith("against 'budget', with a line for each 'method'", figure.Description);
        var rows = Enumerable.Range(0, 44).Select(row => $"{row % 2 + 1},-50,m{row / 2}");
        Assert.Contains(
            "22 lines",
            Assert.Throws<InputException>(() => Figure("reading,power_dbm,method", rows)).Message
        );
    }

    [Fact]
    public void A_long_table_makes_a_small_figure_that_keeps_a_short_dip()
    {
        // Long patterns take it past the size that is read whole.
        const int Rows = 40_000;
        var pattern = $"0x{new string('A', 512)}";
        var figure = Figure(
            "time,pattern,power_dbm",
            Enumerable
                .Range(0, Rows)
                .Select(row =>
                    $"{DateTimeOffset.UnixEpoch.AddSeconds(row):O},{pattern},{(row == Rows - 1 ? -90 : -50)}"
                )
        );
        var points = figure.Numbers().Skip(1).ToArray();
        Assert.Equal((1000, Rows, "-90"), (points.Length, points.Sum(row => int.Parse(row[^1])), points[^1][^3]));
        figure.Save(folder.PathOf("f.svg"), null);
        Assert.InRange(new FileInfo(folder.PathOf("f.svg")).Length, 1, 500_000);
    }

    [Fact]
    public void Labels_stay_text_in_the_picture_and_the_numbers_and_no_table_is_overwritten()
    {
        string[] labels = ["<script>&amp;", "a_{1}^{2}", "=SUM(A1)", "bell\a\uFFFF"];
        var table = folder.Write(
            "t.csv",
            "power_dbm,name,x_mm\n" + string.Concat(labels.SelectMany(_ => "123", (label, x) => $"-5{x},{label},{x}\n"))
        );
        Irsctl.Run("plot", table, "--out", folder.PathOf("f.svg")).Succeeded();
        Assert.Subset(
            Texts().Select(text => text.Replace("\u2060", "")).ToHashSet(),
            labels[..3].Append("x (mm)").ToHashSet()
        );
        Irsctl.Run("plot", table, "--out", folder.PathOf("f.csv")).Succeeded();
        Assert.Contains("\n'=SUM(A1),1,-51,", File.ReadAllText(folder.PathOf("f.csv")));
        var refused = Irsctl.Run("plot", folder.PathOf("f.csv"), "--out", table);
        Assert.Equal((2, true), (refused.ExitCode, refused.Errors.Contains("already exists")));
    }

    /// <summary>A quarter turn from one element to the next, at half a wavelength, points to 30 degrees.</summary>
    [Fact]
    public void A_phase_ramp_has_its_whole_beam_where_the_textbook_puts_it()
    {
        var surface = new SurfaceModel(16, StateTable.Ideal(2), ControlMap.OnePerElement(64));
        var figure = new PatternFigure(
            surface,
            null,
            new(0),
            [.. Enumerable.Range(0, 64).Select(m => (byte)(-m & 3))],
            null
        );
        Assert.Matches(@"is -?0\.0 dB at azimuth 30, elevation 0$", figure.Description);

        // Its first sidelobe is that of a uniform line of 16.
        var beyond = figure.Numbers().Where(row => row[0] == "cut" && double.Parse(row[1]) > 39 && row[3] != "");
        Assert.Equal(-13.15, beyond.Max(row => double.Parse(row[3])), 0.05);
        figure.Save(folder.PathOf("f.svg"), null);
        Assert.Contains(Texts(), text => text.StartsWith("Not measured."));
    }

    public void Dispose() => folder.Dispose();

    private static TableFigure Figure(string path)
    {
        var table = new ColumnTable([path], new([]), _ => true);
        var levels = PlottedLevels.Of(table, null, path);
        return new(table, levels, AxisChoice.Of(table, levels, null, [], null));
    }

    private TableFigure Figure(string header, IEnumerable<string> rows) =>
        Figure(folder.Write("t.csv", string.Join('\n', rows.Prepend(header)) + "\n"));

    private string[] Texts() =>
        [
            .. XDocument
                .Load(folder.PathOf("f.svg"))
                .Descendants()
                .Where(node => node.Name.LocalName == "text")
                .Select(node => node.Value),
        ];
}
