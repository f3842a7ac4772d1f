using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Formats.Calibration;

namespace IrsController.Formats.Tests;

/// <summary>Unless a test says otherwise, state 0 reflects with 1 and state 1 with 0.5j at 3.5 GHz.</summary>
public sealed class CalibrationTests : IDisposable
{
    private const string Cst = """
        #Parameters = {C=0.2; w=3}
        #"Frequency / GHz"	"SZmax(1),Zmax(1) (1) [Magnitude in dB]"
        #---------------
        3.5	0
        #Parameters = {C=0.9; w=3}
        #"Frequency / GHz"	"SZmax(1),Zmax(1) (2) [Magnitude in dB]"
        #---------------
        3.5	-6.0206
        #Parameters = {C=0.2; w=3}
        #"Frequency / GHz"	"SZmax(1),Zmax(1) (1) [Phase in Degrees]"
        #---------------
        3.5	0
        #Parameters = {C=0.9; w=3}
        #"Frequency / GHz"	"SZmax(1),Zmax(1) (2) [Phase in Degrees]"
        #---------------
        3.5	90
        """;

    private const string HfssWide =
        "\"Freq [GHz]\",\"mag(S(1,1)) [] - V='0V'\",\"mag(S(1,1)) [] - V='5V'\","
        + "\"arg(S(1,1)) [deg] - V='0V'\",\"arg(S(1,1)) [deg] - V='5V'\"\n3.4,1,0.5,-10,80\n3.6,1,0.5,10,100";

    private const string Triangle = "[Version] 2.0\n# RI\n[Number of Ports] 3\n[Matrix Format] ";

    private const string Version2 = """
        [Version] 2.0
        # MHz S RI R 50
        [Number of Ports] 2
        [Two-Port Data Order] 12_21
        [Reference] 50
        50
        [Network Data]
        3500 9 9 9 9 {0} 9 9
        [Noise Data]
        3500 1 1 1 1
        [End]
        """;

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("state,magnitude_db,phase_deg\n0,0,0\n1,-6.0206,90\n")]
    [InlineData("State,Re,Im\nON,0,0.5\nOFF,1,0\n")]
    [InlineData("angle_deg,state,mag,phase_deg\n30,0,1,0\n30,1,0.5,90\n")]
    [InlineData("freq_ghz,state,s11_db,s11_deg,s21_db,s21_deg\n3.5,0,0,0,-9,9\n3.5,1,-6.0206,90,-9,9\n")]
    [InlineData("f_mhz,mag_db_0,phase_deg_0,mag_db_1,phase_deg_1\n3500,0,0,-6.0206,90\n")]
    [InlineData("\"Freq [GHz]\",\"state []\",\"dB(S(1,1)) []\",\"ang_deg(S(1,1)) [deg]\"\n3.5,0,0,0\n3.5,1,-6.0206,90")]
    [InlineData("$C [pF],Freq [GHz],re(S(Port1:1,Port1:1)) [],im(S(Port1:1,Port1:1)) []\n0.2,3.5,1,0\n0.9,3.5,0,0.5")]
    [InlineData(HfssWide)]
    [InlineData(Cst)]
    public void Each_form_of_table_gives_the_same_states(string text) => AssertStates(folder.Write("t.csv", text));

    [Theory]
    [InlineData("s1p", "! cell\n#\n3.5 {0}", "1 0", "0.5 90", "")]
    [InlineData(
        "S1P",
        "\uFEFF#db r 75 MHz\r\n# GHz\r\n3400\t{0} ! low\r\n! Gamma\r\n3.6E3 {0}",
        "0 0",
        "-6.0206 90",
        ""
    )]
    [InlineData("s2p", "# GHz S RI\n3.5 9 9 {0}\n 9 9 9 9\n3.4 1 1 1 1\n3.5 1 1 1 1", "1 0", "0 .5", ":S21")]
    [InlineData("ts", Version2, "1 0", "0 .5", ":s21")]
    [InlineData("ts", Triangle + "Upper\n[Network Data]\n3.5 9 9 9 9 9 9\n9 9 {0}\n9 9", "1 0", "0 .5", ":S32")]
    [InlineData("ts", Triangle + "Lower\n[Network Data]\n3.5 9 9\n9 9 9 9\n{0} 9 9 9 9", "1 0", "0 .5", ":S13")]
    [InlineData(
        "csv",
        "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S43(DB),S43(DEG)\n3500000000,{0}\nEND\n",
        "0,0",
        "-6.0206,90",
        ""
    )]
    [InlineData(
        "txt",
        "  Frequency / GHz      S1,1/abs,dB      S1,1/arg,degrees\n--------\n   3.5    {0}\n",
        "0   0",
        "-6.0206   90",
        ""
    )]
    public void One_file_for_each_state_gives_the_same_states(
        string extension,
        string text,
        string off,
        string on,
        string trace
    )
    {
        folder.Write($"bias 2.5V.{extension}", text.Replace("{0}", off));
        folder.Write($"bias 10V.{extension}", text.Replace("{0}", on));
        AssertStates(folder.PathOf($"bias*.{extension}{trace}"));
        AssertStates(folder.PathOf($"bias 2.5V.{extension},bias 10V.{extension}{trace}"));
    }

    [Theory]
    [InlineData("# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;\n3.5E+09;{0};", "1;0", "0;5.0E-01", "")]
    [InlineData("freq[Hz];db:Cell_S22;ang:Cell_S22;\n3,5E+09;{0};", "0;0", "-6,0206;90,0", "")]
    [InlineData("freq[GHz],mag:Trc1_S21,ang:Trc1_S21,mag:Trc2_S11,ang:Trc2_S11\n3.5,9,9,{0}", "1,0", "0.5,90", "")]
    [InlineData("freq[Hz];Trc1_S11[dB];Trc2_S11[°];\n3500000000;{0};", "0;0", "-6.0206;90", "")]
    [InlineData("BEGIN CH1_DATA,,\nFreq(Hz),S11 Lin Mag(U),S11 Phase(°)\n3.5e9,{0}\nEND,,", "1,0", "0.5,90", "")]
    [InlineData("freq;db:Trc1;freq;ang:Trc1\n3.5e9;{0}", "0;3.5e9;0", "-6.0206;3.5e9;90", "")]
    [InlineData("PNT,FREQ1.GHZ,LOGMAG1,PHASE2.DEG\n1,3.4,{0}\n2,3.6,{0}", "0,0", "-6.0206,90", "")]
    [InlineData("Frequency, Formatted Data, Formatted Data\n3.5e9, {0}", "1, 0", "0, 0.5", ":columns=freq_hz,re,im")]
    [InlineData(
        "! DATA Freq,S11\nBEGIN\n3400;{0}\n3600;{0}\nEND",
        "0;0",
        "-6,0206;90",
        ":columns=f_mhz,mag_db,phase_deg"
    )]
    [InlineData("f,mag,phase\n3.5,{0}", "1,0", "0.5,1.570796", ":columns=f_ghz,mag_linear,phase_rad")]
    public void An_analysers_own_table_is_read(string text, string off, string on, string ending) =>
        One_file_for_each_state_gives_the_same_states("csv", text, off, on, ending);

    /// <summary>A cell whose states lie at 45, 135, 225 and 315 degrees in free space, referred as asked.</summary>
    [Theory]
    [InlineData("! port 1 (\"Zmax\") mode 1", 50, "", "referred to 50 ohms", "Floquet port|arc of 71 degrees")]
    [InlineData("! Port[1] = FloquetPort1:1", 50, "", "referred to 50 ohms", "Floquet port|arc of")]
    [InlineData("", 50, "", "referred to 50 ohms", "arc of")]
    [InlineData("! Zmax", 376.73, "", "referred to 376.73 ohms", "")]
    [InlineData("! Zmax", 50, ":376.73ohm", "converted from 50 to 376.73 ohms", "")]
    public void The_reference_impedance_is_named_and_converted_only_when_asked(
        string comment,
        double ohms,
        string ending,
        string origin,
        string warnings
    )
    {
        Complex[] free =
        [
            .. Enumerable.Range(0, 4).Select(k => Complex.FromPolarCoordinates(0.95, (k + 0.5) * Math.PI / 2)),
        ];
        var saved = Array.ConvertAll(free, value =>
        {
            var loadOhms = 376.73 * (1 + value) / (1 - value);
            return (loadOhms - ohms) / (loadOhms + ohms);
        });
        foreach (var (state, value) in saved.Index())
        {
            folder.Write($"cell{state}.s1p", $"{comment}\n# GHz S RI R {ohms}\n5.5 {value.Real} {value.Imaginary}");
        }

        var table = CalibrationTable.Load(folder.PathOf("cell0.s1p") + ending, null, "key");
        Assert.Equal(ending == "" ? saved : free, table.Values.ToArray(), (a, b) => (a - b).Magnitude < 1e-9);
        Assert.Contains(origin, table.Origin);
        Assert.Equal(warnings.Split('|', StringSplitOptions.RemoveEmptyEntries), table.Warnings, (part, whole) =>
            whole.Contains(part) || part.Contains(whole)
        );
    }

    [Fact]
    public void A_numbered_file_or_its_folder_stands_for_all_the_states()
    {
        var first = folder.Write("cell2_state0.s1p", "# GHz S MA\n3.5 1 0");
        Assert.Contains("gives 1 state(s), as S11 of the Touchstone file(s) cell2_state0.s1p", Refusal(first));
        folder.Write("cell2_state1.s1p", "# GHz S MA\n3.5 0.5 90");
        AssertStates(first);
        AssertStates(folder.Root);
    }

    [Fact]
    public void Magnitudes_and_phases_may_be_exported_apart()
    {
        var magnitudes = folder.Write("m.csv", "state [],Freq [GHz],dB(S(1,1)) []\n0,3.5,0\n1,3.5,-6.0206");
        var phases = folder.Write("p.csv", "state [],Freq [GHz],cang_deg(S(1,1)) [deg]\n0,3.5,0\n1,3.5,450");
        AssertStates($"{magnitudes},{phases}");
        Assert.Contains("has no phase among", Refusal(magnitudes));
    }

    [SkippableFact]
    public void Touchstone_is_read_as_scikit_rf_reads_it()
    {
        var script = Rig.InRepository("tests/IrsController.Formats.Tests/write_touchstone.py");
        var printed = Rigs.Command.Run(Rig.Python("skrf"), script, folder.Root).Succeeded();
        var traces = JsonNode.Parse(printed.Trim().Split('\n')[^1]).AsArray();
        Assert.Equal(40, traces.Count);
        Assert.All(traces, trace =>
            Assert.Equal(
                trace["re"].AsArray().Zip(trace["im"].AsArray(), (re, im) => new Complex((double)re, (double)im)),
                CalibrationTable.Load(folder.PathOf((string)trace["name"]), 3.5e9, "key").Values.ToArray(),
                (a, b) => (a - b).Magnitude < 1e-9
            )
        );
    }

    [Theory]
    [InlineData("t.csv", "state,mag,phase_deg\n0,1,0\n1,1,1e308", "line 3: the phase is past")]
    [InlineData("t.csv", "state,mag,phase_rad\n0,1,0\n1,1,-1e300", "line 3: the phase is past")]
    [InlineData("t.csv", "state,re,im\n0,1,0\n1,1e308,1e308", "line 3: the magnitude")]
    [InlineData("t.csv", "state,magnitude_linear,phase_deg\n0,1,0\n1,-1,9", "line 3: the magnitude is negative")]
    [InlineData("t.csv", "f_ghz,state,mag,phase_deg\n3.5,0,1,0\n1e308,1,1,90", "line 3: the frequency")]
    [InlineData("t.csv", "state,mag_db,phase_deg\n0,-1e308,0\n1,-1e308,90", "every state reflects alike")]
    [InlineData("t.csv", "state,mag,phase\n0,1,0\n1,1,3.1", "degrees or radians")]
    [InlineData("t.csv", "f_ghz,mag,phase_deg\n3.4,1,0\n3.6,1,90", "has no column state")]
    [InlineData("t.csv", "theta,state,mag,phase_deg\n0,0,1,0\n30,0,1,9\n0,1,1,90", "differ in 'theta'")]
    [InlineData("t.csv", "a,b\n1,2", "its columns are 'a', 'b'")]
    [InlineData("t.s1p", "# GHz Z RI\n3.5 1 0", "Z-parameters")]
    [InlineData("t.s1p", "# GHz S DBM\n3.5 1 0", "'DBM' in its option line")]
    [InlineData("t.s1p", "# GHz S MA\n3.5 1 1e308", "line 2: the phase is past")]
    [InlineData("t.s1p", "# GHz S RI\n3.5 1 0 0 0 0 0 1 0", "has 3 numbers")]
    [InlineData("t.s2p", "# GHz S RI\n3.5 1 0 0 0", "has 9 numbers")]
    public void A_bad_calibration_is_refused_with_its_cause(string name, string text, string cause) =>
        Assert.Contains(cause, Refusal(folder.Write(name, text)));

    [Theory]
    [InlineData("t.csv", "frequency_ghz,state,magnitude_db,phase_deg\n3,0,-1,1e2\n4,0,-1,20\n3,1,-2,170\n4,1,-2,1e1\n")]
    [InlineData("t.csv", HfssWide)]
    [InlineData("t.txt", Cst)]
    [InlineData("t.ts", Version2)]
    [InlineData("t.s2p", "! a\n# GHz S DB R 50\n3 -1 1e1 0 0 0 0 0 0\n4 -2 20 0 0 0 0 0 0\n")]
    public void A_damaged_calibration_is_refused_or_gives_finite_states(string name, string text)
    {
        var sound = Encoding.UTF8.GetBytes(text.Replace("{0}", "1 0"));
        var other = folder.Write($"other-{name}", text.Replace("{0}", "0 1").Replace("-2 20", "-2 90"));
        var random = new Random(1);
        var read = 0;
        for (var round = 0; round < 400; round++)
        {
            var path = folder.Write(name, Damage.Mutate(sound, random));
            try
            {
                var files = Touchstone.HasExtension(name) ? $"{path},{other}" : path;
                var table = CalibrationTable.Load(files + (name == "t.ts" ? ":S21" : ""), 3.5e9, "key");
                Assert.All(table.Values.ToArray(), value => Assert.InRange(value.Magnitude, 0, 1001));
                read++;
            }
            catch (InputException error)
            {
                Assert.Contains(name, error.Message);
            }
        }

        Assert.InRange(read, 1, 399);
    }

    public void Dispose() => folder.Dispose();

    private static string Refusal(string name) =>
        Assert.Throws<InputException>(() => CalibrationTable.Load(name, 3.5e9, "key")).Message;

    private static void AssertStates(string name) =>
        Assert.Equal(
            [1, new(0, 0.5)],
            CalibrationTable.Load(name, 3.5e9, "key").Values.ToArray(),
            (Complex a, Complex b) => (a - b).Magnitude < 1e-5
        );
}
