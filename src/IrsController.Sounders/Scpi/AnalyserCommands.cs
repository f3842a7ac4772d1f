namespace IrsController.Sounders.Scpi;

/// <summary>
/// The commands of one family of network analysers. Averaging goes off, since it would mix in sweeps made under earlier
/// patterns. Sources: scikit-rf bae3832 (skrf/vi/vna) and 067f9a1 (fieldfox.py), and Copper Mountain's socket example.
/// </summary>
/// <param name="Tidy">Commands that may fail, sent before the error queue is cleared.</param>
internal sealed record AnalyserCommands(string[] Tidy, string[] Prepare, string Sweep, string Read, string Frequencies)
{
    public static AnalyserCommands For(Instrument family, string parameter)
    {
        string[] ena =
        [
            $"CALC1:PAR1:DEF {parameter}",
            "CALC1:PAR1:SEL",
            "TRIG:SOUR BUS",
            "INIT1:CONT ON",
            "SENS1:AVER OFF",
        ];
        string[] znb =
        [
            $"CALC1:PAR:SDEF 'irsctl','{parameter}'",
            "CALC1:PAR:SEL 'irsctl'",
            "INIT1:CONT OFF",
            "SENS1:AVER OFF",
            // INIT runs this many sweeps, and a count left from averaging stays in force.
            "SENS1:SWE:COUN 1",
        ];

        // Families send text where the width or byte order of their blocks could not be confirmed.
        return family switch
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
                "CALC1:DATA? SDATA",
                "SENS1:X?"
            ),
            Instrument.Ena => new(
                [],
                [.. ena, "FORM:DATA REAL", "FORM:BORD SWAP"],
                "TRIG:SING",
                "CALC1:DATA:SDAT?",
                "SENS1:FREQ:DATA?"
            ),
            Instrument.CopperMountain => new(
                [],
                [.. ena, "FORM:DATA ASC"],
                "TRIG:SEQ:SING",
                "CALC1:DATA:SDAT?",
                "SENS1:FREQ:DATA?"
            ),
            Instrument.Znb or Instrument.Znl => new(
                [],
                [.. znb, "FORM REAL,64", "FORM:BORD SWAP"],
                "INIT1:IMM",
                "CALC1:DATA? SDATA",
                "CALC1:DATA:STIM?"
            ),
            Instrument.Zvl => new([], [.. znb, "FORM ASC"], "INIT1:IMM", "CALC1:DATA? SDAT", "CALC1:DATA:STIM?"),
            Instrument.FieldFox => new(
                ["SENS:AVER:COUN 1"],
                [$"CALC:PAR1:DEF {parameter}", "CALC:PAR1:SEL", "INIT:CONT 0", "FORM ASC,0"],
                "INIT",
                "CALC:DATA:SDATA?",
                "SENS:FREQ:DATA?"
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(family)),
        };
    }
}
