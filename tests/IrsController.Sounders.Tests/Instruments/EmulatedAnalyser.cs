using System.Numerics;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// A network analyser that knows one family's commands only, and sweeps only once it is set up. Its data is text until
/// a binary form is chosen, and then big-endian until told otherwise. S31 is 100 times S21. One from R&amp;S has a sweep
/// count of 10 left from averaging.
/// </summary>
internal sealed class EmulatedAnalyser : ScpiServer
{
    private static readonly Dialect Ena = new(
        "Agilent Technologies,E5071C,MY2,B.13",
        "CALC1:PAR1:DEF {0}",
        ["CALC1:PAR1:SEL", "TRIG:SOUR BUS", "INIT1:CONT ON", "SENS1:AVER OFF"],
        ["FORM:DATA REAL", "FORM:DATA ASC", "FORM:BORD SWAP"],
        ["TRIG:SING", "TRIG:SEQ:SING"],
        ["CALC1:DATA:SDAT?"],
        "SENS1:FREQ:DATA?"
    );

    private static readonly Dialect Znb = new(
        "Rohde-Schwarz,ZNB8-4Port,1311,3.12",
        "CALC1:PAR:SDEF 'irsctl','{0}'",
        ["CALC1:PAR:SEL 'irsctl'", "INIT1:CONT OFF", "SENS1:AVER OFF"],
        ["FORM REAL,64", "FORM ASC", "FORM:BORD SWAP"],
        ["INIT1:IMM"],
        ["CALC1:DATA? SDATA", "CALC1:DATA? SDAT"],
        "CALC1:DATA:STIM?"
    );

    private static readonly Dictionary<string, Dialect> Families = new()
    {
        ["Pna"] = new(
            "Keysight Technologies,N5222B,MY1,A.13",
            "CALC1:PAR:EXT 'irsctl',{0}",
            ["CALC1:PAR:SEL 'irsctl'", "TRIG:SOUR IMM", "SENS1:AVER OFF"],
            ["FORM REAL,64", "FORM:BORD SWAP"],
            ["SENS1:SWE:MODE SING"],
            ["CALC1:DATA? SDATA"],
            "SENS1:X?"
        ),
        ["Ena"] = Ena,
        ["CopperMountain"] = Ena with { Identity = "CMT, M5065, 2017, 21.3/2" },
        ["Znb"] = Znb,
        ["Znl"] = Znb with { Identity = "Rohde-Schwarz,ZNLE6-2Port,1323,1.41" },
        ["Zvl"] = Znb with { Identity = "Rohde&Schwarz,ZVL-6,1303,3.32" },
        ["FieldFox"] = new(
            "Keysight Technologies,N9918A,MY3,A.11",
            "CALC:PAR1:DEF {0}",
            ["CALC:PAR1:SEL", "INIT:CONT 0", "SENS:AVER:COUN 1"],
            ["FORM ASC,0", "FORM REAL,64"],
            ["INIT"],
            ["CALC:DATA:SDATA?"],
            "SENS:FREQ:DATA?"
        ),
    };

    private readonly Dialect dialect;
    private readonly HashSet<string> heard = [];
    private Complex[] memory = [7, 7, 7];
    private int scale;

    public EmulatedAnalyser(string family)
        : base(Families[family].Identity)
    {
        dialect = Families[family];
        SweepCount = HasSweepCount ? 10 : 1;
    }

    private bool HasSweepCount => dialect.Sweep == Znb.Sweep;

    public double[] Axis { get; set; } = [1e9, 2e9, 3e9];

    protected override byte[] Execute(string command)
    {
        if (command == string.Format(dialect.Define, "S21") || command == string.Format(dialect.Define, "S31"))
        {
            scale = command.Contains("S21") ? 1 : 100;
            return [];
        }

        if (HasSweepCount && command == "SENS1:SWE:COUN 1")
        {
            SweepCount = 1;
            return [];
        }

        if (dialect.Needed.Contains(command) || dialect.Formats.Contains(command))
        {
            heard.Add(command);
            return [];
        }

        return dialect.Sweep.Contains(command) && dialect.Needed.All(heard.Contains) ? Trigger()
            : dialect.Read.Contains(command)
                ? Data([.. memory.SelectMany(point => new[] { point.Real, point.Imaginary })])
            : command == dialect.Frequencies ? Data(Axis)
            : null;
    }

    protected override void Store() =>
        memory = [.. Enumerable.Range(0, Axis.Length).Select(k => scale * Point(k, Pattern))];

    private byte[] Data(double[] values) =>
        heard.Any(command => command.Contains("REAL"))
            ?
            [
                .. Text($"#5{8 * values.Length:D5}")[..^1],
                .. values
                    .Select(BitConverter.GetBytes)
                    .SelectMany(bytes => heard.Contains("FORM:BORD SWAP") ? bytes : bytes.Reverse()),
                (byte)'\n',
            ]
            : Numbers(values);

    private sealed record Dialect(
        string Identity,
        string Define,
        string[] Needed,
        string[] Formats,
        string[] Sweep,
        string[] Read,
        string Frequencies
    );
}
