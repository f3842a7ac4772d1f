using System.Text.RegularExpressions;

namespace IrsController.Sounders.Scpi;

internal enum Instrument
{
    Pna,
    Ena,
    Znb,
    LibreVna,
}

/// <summary>The commands of one family. Averaging goes off, since it would mix in sweeps made under earlier patterns.</summary>
/// <param name="Tidy">Commands that may fail, sent before the error queue is cleared.</param>
internal sealed record Analyser(string[] Tidy, string[] Prepare, string Sweep, string Read)
{
    public static Analyser For(Instrument instrument, string parameter) =>
        instrument switch
        {
            Instrument.Pna => new(
                ["CALC1:PAR:DEL 'irsctl'"],
                [
                    $"CALC1:PAR:EXT 'irsctl',{parameter}",
                    "CALC1:PAR:SEL 'irsctl'",
                    "TRIG:SOUR IMM",
                    "SENS1:AVER OFF",
                    "FORM REAL,64",
                    "FORM:BORD SWAP",
                ],
                "SENS1:SWE:MODE SING",
                "CALC1:DATA? SDATA"
            ),
            Instrument.Ena => new(
                [],
                [
                    $"CALC1:PAR1:DEF {parameter}",
                    "CALC1:PAR1:SEL",
                    "TRIG:SOUR BUS",
                    "INIT1:CONT ON",
                    "SENS1:AVER OFF",
                    "FORM:DATA REAL",
                    "FORM:BORD SWAP",
                ],
                "TRIG:SING",
                "CALC1:DATA:SDAT?"
            ),
            Instrument.Znb => new(
                [],
                [
                    $"CALC1:PAR:SDEF 'irsctl','{parameter}'",
                    "CALC1:PAR:SEL 'irsctl'",
                    "INIT1:CONT OFF",
                    "SENS1:AVER OFF",
                    "FORM REAL,64",
                    "FORM:BORD SWAP",
                ],
                "INIT1:IMM",
                "CALC1:DATA? SDATA"
            ),
            _ => new([], ["DEV:MODE VNA"], "VNA:ACQ:SINGLE TRUE", $"VNA:TRAC:DATA? {parameter}"),
        };

    public static Instrument? Recognise(string identity)
    {
        return Has("LibreVNA") ? Instrument.LibreVna
            : Has(@",\s*(ZN[ABCD]|ZV[ABT])") ? Instrument.Znb
            : Has(@",\s*E50[67]\d") ? Instrument.Ena
            : Has(@",\s*(N52\d\d|E836\d|E508\d|[MP]9[38]\d\d|P50\d\d)") ? Instrument.Pna
            : null;

        bool Has(string pattern) => Regex.IsMatch(identity, pattern, RegexOptions.IgnoreCase);
    }
}
