using System.Numerics;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Formats.Tests;

/// <summary>What is read from a log, before anything is fitted.</summary>
public sealed class FitTableTests : IDisposable
{
    private static readonly int[] Words = [0xF0A, 0x0C7, 0x24E, 0xD5E, 0x001, 0xB44, 0x9A3, 0x768, 0xEEE, 0x31C];
    private static readonly double[] Dbm =
    [
        -53.05,
        -51.47,
        -50.01,
        -52.67,
        -61.5,
        -44.04,
        -57.25,
        -48.5,
        -70.12,
        -55.75,
    ];

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("", "{dbm},0x{HEX}")]
    [InlineData("", "0x{HEX};{dbm,}")]
    [InlineData("", "{HEX} {dbm}")]
    [InlineData("", "0x{HEX}  {dbm} dBm")]
    [InlineData("", "{n}\t17660000{n}.5\t{bits}\t{dbm}")]
    [InlineData("", "2026-01-05 10:00:0{n},{hex()},{dbm}")]
    [InlineData("", "{list,},{dbm}")]
    [InlineData("", "{dbm} {list}")]
    [InlineData("", "[{list, }],{dbm}")]
    [InlineData("", "[{list}] {dbm}")]
    [InlineData("", "({list, }),{dbm}")]
    [InlineData("", "('{hex()}', {dbm})")]
    [InlineData("", "['{hex()}', {dbm}]")]
    [InlineData("Chamber, Tuesday, 5.3 GHz\n# by night\n", "0x{HEX};{dbm,};x;y")]
    [InlineData("0,1\n", "0x{HEX},{dbm}")]
    [InlineData("run,pattern,power\n", "#{n},0x{HEX},{dbm}")]
    [InlineData("", "#{n} 0x{HEX} {dbm}")]
    [InlineData(",0,1\n", "{n},0x{HEX},{dbm}")]
    [InlineData("Var1,Var2\n", "{HEX},{dbm}")]
    [InlineData("# pattern power\n", "0x{HEX} {dbm}")]
    [InlineData("# pattern,power\n", "{bin()},{dbm}")]
    [InlineData("pattern rssi\n", "0x{HEX} {dbm}")]
    [InlineData("('pattern', 'power')\n", "('{hex()}', {dbm})")]
    [InlineData("'pattern','power'\n", "'{hex()}L',np.float64({dbm})")]
    [InlineData("Pattern,ReceivedPower_dBm_\n", "{'{HEX}'},[{dbm}]")]
    [InlineData("pattern,power\n", "BitArray('0x{HEX}'),{dbm}")]
    [InlineData("pattern,power\n", "\"array([{list, }], dtype=uint8)\",{dbm}")]
    [InlineData("pattern,power\n", "[{signs}],{dbm}")]
    [InlineData("ris,mean_power_dbm,tx_power_dbm\n", "0x{HEX},{dbm},10")]
    [InlineData("pattern,Power,rssi\n", "0x{HEX},10,{dbm}")]
    [InlineData("```csv\npattern,power\n", "0x{HEX},({-dbm})")]
    [InlineData("pattern,power_dbm,rssi\n", "0x{HEX},-20,{dbm}")]
    [InlineData("pattern,hex,power\n", "{n},0x{HEX},{dbm}")]
    [InlineData("0,1,2,3,4,5,6,7,8,9,10,11,power\n", "{list,},{dbm}")]
    [InlineData("x_1,x_2,x_3,x_4,x_5,x_6,x_7,x_8,x_9,x_10,x_11,x_12,power\n", "{list,},{dbm}")]
    [InlineData("pattern,Power (mW)\n", "0x{HEX},{mw}")]
    [InlineData("pattern,rxPowerW\n", "0x{HEX},{w}")]
    [InlineData("pattern,power\n", "0x{HEX},{mw} mW")]
    [InlineData("pattern,s21\n", "0x{HEX},({re}+{im}j)")]
    [InlineData("", "0x{HEX},{re} + {im}i")]
    [InlineData("", "{\"hex\": \"0x{HEX}\", \"power\": {dbm}}")]
    [InlineData("", "{'states': [{list, }], 'rssi': {dbm}}")]
    public void A_log_reads_the_same_however_it_was_printed(string header, string row) =>
        AssertWhole(Reader().Read([Log(header, row)]));

    [Theory]
    [InlineData("[", "{\"pattern\": \"0x{HEX}\", \"powerDbm\": {dbm}},", "]")]
    [InlineData("{\"room\": \"A\", \"log\": [", "{\"states\": [{list,}], \"power\": {dbm}},", "]}")]
    [InlineData("[", "[\"0x{HEX}\", {dbm}],", "]")]
    [InlineData("[", "[[{list,}], {dbm}],", "]")]
    [InlineData("{", "\"0x{HEX}\": {dbm},", "}")]
    [InlineData("{\"columns\": [\"pattern\", \"power\"], \"data\": [", "[\"0x{HEX}\", {dbm}],", "]}")]
    public void A_log_reads_the_same_in_every_form_of_JSON(string start, string row, string end) =>
        AssertWhole(Reader().Read([Log(start, row, end)]));

    [SkippableFact]
    public void A_log_reads_the_same_from_arrays()
    {
        const string Script = """
            import json, os, sys, numpy as np, scipy.io as sio
            table = np.loadtxt(sys.argv[1], delimiter=',')
            os.chdir(os.path.dirname(sys.argv[1]))
            states, dbm = table[:, :-1], table[:, -1]
            hexes = [hex(int(''.join('%d' % state for state in row), 2)) for row in states]
            sio.savemat('a-plain.mat', {'pattern': states, 'power': dbm, 'fc': 5.3e9})
            sio.savemat('a-struct.mat', {'log': {'C': states.T, 'rssi': dbm}})
            sio.savemat('a-rows.mat', {'log': np.array(list(zip(hexes, dbm)), [('hex', 'O'), ('power', 'O')])})
            sio.savemat('a-grids.mat', {'configs': states.reshape(-1, 2, 6).transpose(1, 2, 0), 'P_mW': 10**(dbm / 10)})
            sio.savemat('a-matrix.mat', {'data': table})
            np.save('a-sideways.npy', table.T)
            np.savez('a-unnamed.npz', states.astype(bool), dbm)
            np.savez('a-hex.npz', patterns=hexes, powers=dbm)
            np.savez('a-complex.npz', patterns=states, h=10**(dbm / 20) * np.exp(1j * dbm))
            np.savez('a-traces.npz', patterns=states, responses=10**(dbm / 20)[:, None, None, None] * [[[1, 1j, -1]]])
            json.dump({'pattern': hexes, 'power': dbm.tolist()}, open('a-columns.json', 'w'))
            json.dump({'pattern': dict(enumerate(hexes)), 'power': dict(enumerate(dbm))}, open('a-pandas.json', 'w'))
            np.savez('numbered.npz', beam=np.arange(1, 11), power=dbm)
            np.save('book.npy', states)
            """;
        var table = Log("", "{list,},{dbm}");
        Command.Run(Rig.Python("numpy", "scipy"), "-c", Script, table).Succeeded();
        var files = Directory.GetFiles(Path.GetDirectoryName(table), "a-*");
        Assert.Equal(12, files.Length);
        Assert.All(files, path => AssertWhole(Reader().Read([path])));
        Assert.Equal(6, Reader().Read([folder.PathOf("a-grids.mat")]).Columns);
        AssertWhole(Reader(codebook: folder.PathOf("book.npy")).Read([folder.PathOf("numbered.npz")]));
    }

    [Theory]
    [InlineData("", "0x{HEX}", "pattern,power\n", "{n},{dbm}")]
    [InlineData("", "0x{HEX}", "", "{n+1};{dbm,}")]
    [InlineData("", "0x{HEX}", "", "{dbm}")]
    [InlineData("", "0x{HEX}", "index,beam,power\n", "7,{n}.0,{dbm}")]
    [InlineData("id,pattern\n", "10{n},0x{HEX}", "beam,power\n", "10{n},{dbm}")]
    [InlineData("az,pattern\n", "{n+1},0x{HEX}", "beam,power\n", "{n},{dbm}")]
    [InlineData("az,pattern\n", "-{n}5,0x{HEX}", "az,power\n", "-{n}5,{dbm}")]
    [InlineData("label,pattern\n", "b{n},0x{HEX}", "pattern,power\n", "B{n},{dbm}")]
    [InlineData("", "left{n},0x{HEX}", "", "{dbm},left{n}")]
    public void Numbers_and_names_stand_for_a_codebooks_patterns(
        string bookHeader,
        string entry,
        string header,
        string row
    ) => AssertWhole(Reader(codebook: Log(bookHeader, entry, name: "book")).Read([Log(header, row)]));

    [Fact]
    public void Numbers_that_could_count_from_0_or_1_are_refused_until_told()
    {
        var book = Log("0xFFF\n", "0x{HEX}", "0x000\n", "book");
        var log = Log("beam,power\n", "{n+1},{dbm}");
        Assert.Contains("--first-number", Refusal(Reader(codebook: book), log));
        AssertWhole(
            new LogReader(new(null, null), ReadingHints.None, new([])) { CodebookPath = book, FirstNumber = 0 }.Read([
                log,
            ])
        );
        Assert.Contains(
            "line 2: 'beam' is '90', which is not",
            Refusal(Reader(codebook: book), Log("beam,power\n", "9{n},{dbm}"))
        );
    }

    [Theory]
    [InlineData(
        "pattern;mean_power\n",
        "0x{HEX};{dbm}",
        "no power column was recognised. The columns are 'pattern', 'mean_power'"
    )]
    [InlineData("pattern,Power,reading\n", "0x{HEX},10,{dbm}", "such as --power-column 'reading'")]
    [InlineData("-50.5,oops\n", "{dbm},0x{HEX}", "line 1: 'oops' is neither hex")]
    [InlineData("", "0x{HEX},{dbm},{dbm}", "It has no header, and 3 column(s)")]
    [InlineData("pattern,power\n", "{n},{dbm}", "look like numbers from a codebook")]
    [InlineData("pattern,power\n", "1{n},{dbm}", "look like numbers from a codebook")]
    [InlineData("pattern,power\n", "00{n},{dbm}", "look like numbers from a codebook")]
    [InlineData("pattern,power\n", "{n}.0,{dbm}", "look like numbers from a codebook")]
    [InlineData("pattern,power\n", "b{n},{dbm}", "look like names from a codebook")]
    [InlineData("pattern,power\n", "beam_{n},{dbm}", "look like names from a codebook")]
    [InlineData("pattern,power\n", "23{bits},{dbm}", "look like states of 2 bits")]
    [InlineData("", "{n},{dbm}", "--codebook")]
    [InlineData("pattern,power\n", "0x{HEX},{mw}", "cannot be a level in dB")]
    [InlineData("pattern,power_dbm\n", "0x{HEX},{w}", "cannot be a level in dB")]
    [InlineData("pattern,power\n", "0x{HEX},{n+1}000", "cannot be a level in dB")]
    [InlineData("pattern,power\n", "0x{HEX},-5{n}05", "-5")]
    [InlineData("pattern,power_mw\n", "0x{HEX},{dbm}", "mostly negative, so it is not in mW")]
    [InlineData("pattern,power\n", "0x{HEX},NaN", "10 of 10 rows hold no measurement")]
    public void A_log_that_would_be_misread_is_refused(string header, string row, string cause) =>
        Assert.Contains(cause, Refusal(Reader(), Log(header, row)));

    [Theory]
    [InlineData("NaN")]
    [InlineData("")]
    [InlineData("None")]
    [InlineData("-inf")]
    [InlineData("#N/A")]
    [InlineData("timeout")]
    [InlineData("9.91E+37")]
    [InlineData("-999")]
    public void A_failed_reading_is_skipped_and_named(string cell)
    {
        foreach (var header in (string[])["pattern,power\n", ""])
        {
            var log = Reader().Read([Log($"{header}0xAAA,{cell}\n", "0x{HEX},{dbm}")]);
            AssertWhole(log);
            Assert.Contains($"line {header.Count('\n') + 1}: ", Assert.Single(log.Warnings));
        }
    }

    [Fact]
    public void A_row_that_was_cut_off_is_left_out()
    {
        var log = Reader().Read([Log("pattern,power_dbm,phase_bits\n", "0x{HEX},{dbm},1", "0xAAA,-5")]);
        AssertWhole(log);
        Assert.Contains("line 12 is cut short", Assert.Single(log.Warnings));
    }

    [Fact]
    public void Flags_choose_columns_by_number_rows_by_value_and_the_unit()
    {
        var path = Log("", "5,80;B;0xAAA;1;2\n5,20;A;0x{HEX};{w};{mw}\n5,20;B;0x555;1;2");
        var hints = new ReadingHints(["4"], null, null, PowerUnit.Named("W"));
        AssertWhole(new LogReader(new(null, null, "3"), hints, new(["1=5.2", "2=a"])).Read([path]));
        AssertWhole(
            new LogReader(new(null, null, "2-13"), ReadingHints.None, new([])).Read([Log("", "1,{list,},{dbm}")])
        );
        var named = Log("f,pattern,power\n", "5.2,0x{HEX},{dbm}");
        Assert.Contains("'f' takes the values 5.2", Refusal(Reader("f=5.8"), named));
        Assert.Contains("no column 'g' for --where. The columns are 'f',", Refusal(Reader("g=1"), named));
    }

    [Fact]
    public void Several_logs_are_joined_if_they_are_of_one_kind()
    {
        var first = Log("pattern,power\n", "0x{HEX},{dbm}", name: "first");
        var log = Reader().Read([first, Log("", "{dbm};{list}", name: "second")]);
        AssertWhole(log with { Rows = [.. log.Rows.Skip(10)] });
        Assert.Equal(
            ["'power' in dBm (assumed)", "column 1 in dBm (assumed)"],
            log.Sources.Select(source => source.Readings)
        );
        Assert.Contains("Fit them one by one", Refusal(Reader(), first, Log("pattern,re,im\n", "0x{HEX},{re},{im}")));
        Assert.Contains("has 16 states, but there are 12", Refusal(Reader(), first, Log("", "0xF{HEX},{dbm}")));
    }

    [Fact]
    public void A_recording_gives_one_set_up_and_none_of_its_watching()
    {
        const string Reading =
            """{"type":"reading","purpose":"Request","phaseBits":1,"states":[{list,}],"powerDbm":{dbm}}""";
        var lines = File.ReadAllText(Log("", Reading));
        var others = lines.Replace(":-", ":-1");
        var path = folder.Write(
            "recording.jsonl",
            Setup(5.2, 100)
                + others
                + Setup(5.8, 100)
                + lines
                + Setup(5.8, 200)
                + others.Replace("Request", "Watch")
                + lines
                + "{\"type\":\"rea"
        );
        var latest = Reader().Read([path]);
        Assert.Equal([.. Dbm, .. Dbm], latest.Rows.Select(row => row.Readings[0].LevelDb));
        Assert.Contains("cut short", latest.Warnings[0]);
        Assert.Contains("--where setup=N", latest.Warnings[1]);
        Assert.Equal(-153.05, Reader("setup=1").Read([path]).Rows[0].Readings[0].LevelDb);

        static string Setup(double hz, int timeoutMs) =>
            JsonOutput.Serialize(
                new
                {
                    Type = "setup",
                    Settings = new { Link = new { FrequencyHz = hz * 1e9 }, Sounder = new { TimeoutMs = timeoutMs } },
                }
            ) + "\n";
    }

    [Theory]
    [InlineData(
        "pattern,power_dbm,power_dbm:bob,weight:bob,gain_db:eve,re:eve,im:eve,weight:eve\n",
        "0x{HEX},-1,{dbm},1,0,0.3,0.4,-1"
    )]
    [InlineData(
        "",
        """{"type":"reading","states":[{list,}],"powerDbm":-1,"receivers":["""
            + """{"name":"bob","weight":1,"powerDbm":{dbm}},"""
            + """{"name":"eve","weight":-1,"gainDb":0,"re":[0.3],"im":[0.4]}]}"""
    )]
    public void Receivers_are_read_by_name(string header, string row)
    {
        var log = Reader().Read([Log(header, row)]);
        AssertWhole(log);
        Assert.Equal([new("bob", 1, false), new("eve", -1, true)], log.Receivers);
        Assert.Equal([new Complex(0.3, 0.4)], log.Rows[0].Readings[1].Response);
        Assert.Equal([2, -1], log.WithWeights("Bob=2").Receivers.Select(receiver => receiver.Weight));
        Assert.Contains("'bob', 'eve'", Assert.Throws<InputException>(() => log.WithWeights("1,2,3")).Message);
    }

    [Theory]
    [InlineData("pattern;Power (dBm);f\n", "0x{HEX};{dbm,};5,2", "")]
    [InlineData("", "{list,},{dbm}", "")]
    [InlineData("", "({n}, '{hex()}', ({re}+{im}j))", "")]
    [InlineData(
        "states,re:a,im:a,power_dbm:b,weight:b,elements,phase_bits,columns\n",
        "[{list}],{re},{im},{dbm},2,12,1,4",
        ""
    )]
    [InlineData(
        "{\"phaseBits\": 1, \"log\": [",
        "{\"states\": [{list,}], \"hex\": \"{HEX}\", \"power\": {dbm}},",
        "]}"
    )]
    [InlineData("{\"columns\": [\"pattern\", \"power\"], \"data\": [", "[\"{bin()}\", {dbm}],", "]}")]
    [InlineData(
        "{\"version\":1,\"type\":\"setup\",\"boards\":[{\"identity\":\"a\"}],"
            + "\"settings\":{\"surface\":{\"columns\":4}}}\n",
        """{"type":"reading","elements":12,"phaseBits":1,"states":[{list,}],"receivers":["""
            + """{"name":"a","gainDb":{dbm},"re":[1,2],"im":[3,4],"""
            + """ "shape":{"rxAntennas":1,"txAntennas":1,"subcarriers":2}}]}""",
        ""
    )]
    public void A_damaged_log_is_read_or_refused_and_nothing_else(string header, string row, string end)
    {
        var path = Log(header, row, end);
        var book = Log("id,pattern\n", "{n},0x{HEX}", name: "book");
        Fuzz.Run(
            File.ReadAllBytes(path),
            new Random(1),
            bytes =>
            {
                var file = TableFile.Of(bytes, "log");
                Ignore(() => Codebook.Read(file, new(null, null)));
                Ignore(() => SinglePattern.Read(file, 1, 12));
                Ignore(() => Reader(codebook: bytes.Length % 4 == 0 ? book : null).Read([file]));
                Reader().Read([file]);
            },
            slowness: 10
        );

        static void Ignore(Action read)
        {
            if (Record.Exception(read) is { } error and not InputException)
            {
                throw new InvalidOperationException("A reader failed.", error);
            }
        }
    }

    [Theory]
    [InlineData("1,024|987.5|2,048.5", null, 1024)]
    [InlineData("1.024|987,5|12", null, 1024)]
    [InlineData("1,024|987,5|12", null, 1.024)]
    [InlineData("1,024|987|12", null, 1.024)]
    [InlineData("1,024|987|12", '.', 1024)]
    [InlineData("1.024|987.5|3,5", null, 1.024)]
    public void The_whole_column_or_the_user_says_what_the_decimal_mark_is(string cells, char? mark, double firstMw)
    {
        var path = folder.Write(
            "log",
            "pattern;power_mw\n" + string.Concat(cells.Split('|').Select(cell => $"0xF0;{cell}\n"))
        );
        var reader = new LogReader(new(null, null) { Marks = new(null, mark) }, ReadingHints.None, new([]));
        Assert.Equal(10 * Math.Log10(firstMw), reader.Read([path]).Rows[0].Readings[0].LevelDb, 1e-9);
    }

    [Fact]
    public void One_cells_unit_is_not_the_columns()
    {
        var path = folder.Write("log", "pattern,power\n0x01,0.001 mW\n0x02,-41\n0x03,-42\n");
        Assert.Equal([-30, -41, -42], Reader().Read([path]).Rows.Select(row => Math.Round(row.Readings[0].LevelDb, 9)));
    }

    [Fact]
    public void Flags_overrule_the_guesses_at_the_separator_and_the_first_state()
    {
        var path = folder.Write("log", "a;b|[1 2 3]|-40\nc;1|[3 2 1]|-41\nd;2|[1 1 2]|-42\n");
        var hints = new PatternHints(2, null) { FirstState = 1, Marks = new("|", null) };
        var rows = new LogReader(hints, ReadingHints.None, new([])).Read([path]).Rows;
        Assert.Equal(["012", "210", "001"], rows.Select(row => string.Concat(row.States)));
    }

    public void Dispose() => folder.Dispose();

    private static LogReader Reader(string where = null, string codebook = null) =>
        new(new(null, null), ReadingHints.None, new(where is null ? [] : [where])) { CodebookPath = codebook };

    private static string Refusal(LogReader reader, params string[] paths) =>
        Assert.Throws<InputException>(() => reader.Read(paths)).Message;

    private static void AssertWhole(Measurements log)
    {
        Assert.Equal(Words.Select(word => $"{word:B12}"), log.Rows.Select(row => string.Concat(row.States)));
        Assert.Equal(Dbm, log.Rows.Select(row => Math.Round(row.Readings[0].LevelDb, 6)));
    }

    private static string Fill(string row, int n)
    {
        var bits = $"{Words[n]:B12}".ToCharArray();
        var response = Complex.FromPolarCoordinates(Math.Pow(10, Dbm[n] / 20), n);
        return row.Replace("{n}", $"{n}")
            .Replace("{n+1}", $"{n + 1}")
            .Replace("{HEX}", $"{Words[n]:X3}")
            .Replace("{hex()}", $"0x{Words[n]:x}")
            .Replace("{bin()}", $"0b{Words[n]:B}")
            .Replace("{bits}", new string(bits))
            .Replace("{list}", string.Join(' ', bits))
            .Replace("{list,}", string.Join(',', bits))
            .Replace("{list, }", string.Join(", ", bits))
            .Replace("{signs}", string.Join(' ', bits.Select(bit => bit == '0' ? "1." : "-1.")))
            .Replace("{-dbm}", $"{-Dbm[n]}")
            .Replace("{dbm}", $"{Dbm[n]}")
            .Replace("{dbm,}", $"{Dbm[n]}".Replace('.', ','))
            .Replace("{mw}", $"{Math.Pow(10, Dbm[n] / 10)}")
            .Replace("{w}", $"{Math.Pow(10, Dbm[n] / 10 - 3)}")
            .Replace("{re}", $"{response.Real}")
            .Replace("{im}", $"{response.Imaginary}");
    }

    private string Log(string header, string row, string end = "", string name = "log") =>
        folder.Write(name, header + string.Concat(Words.Select((_, n) => Fill(row, n) + "\n")) + end);
}
