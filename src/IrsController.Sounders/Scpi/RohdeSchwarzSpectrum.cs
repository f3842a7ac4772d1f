namespace IrsController.Sounders.Scpi;

/// <summary>
/// An R&amp;S FSV, FSW or FPL. Sources: the spectrum analyser scripts of Rohde-Schwarz/Examples, and the FPL's manual
/// 1178.3370.02.
/// </summary>
internal sealed class RohdeSchwarzSpectrum(ScpiConnection scpi, NoteBoard notes) : IInstrument
{
    /// <summary>Max hold and averaging would carry earlier patterns, so this goes before every sweep.</summary>
    private const string ClearWrite = "DISP:TRAC1:MODE WRIT";

    /// <summary>
    /// The automatic detector gives each point's positive peak, so a mean of them reads high on noise. With a span the
    /// peak is what is wanted, and this detector would spread a tone over its point's whole width.
    /// </summary>
    private const string PowerDetector = "DET RMS";

    /// <summary>INIT runs this many sweeps, and a count left from averaging stays in force.</summary>
    private const string OneSweep = "SWE:COUN 1";

    private const string Centre = "FREQ:CENT?";

    private bool tellsCentre;

    public void SetUp()
    {
        scpi.SetUp([], ["INIT:CONT OFF", OneSweep, ClearWrite, "UNIT:POW DBM", "FORM ASC"]);
        tellsCentre = scpi.Answers(Centre);
    }

    public RawReading Measure()
    {
        var spanHz = scpi.QueryNumbers("FREQ:SPAN?")[0];
        scpi.Complete(spanHz == 0 ? [ClearWrite, PowerDetector, "INIT"] : [ClearWrite, "INIT"]);
        var levelsDbm = scpi.QueryNumbers("TRAC? TRACE1");
        double? centreHz = tellsCentre ? scpi.QueryNumbers(Centre)[0] : null;
        var middle = (levelsDbm.Length - 1) / 2.0;
        var stepHz = spanHz / Math.Max(1, levelsDbm.Length - 1);
        return Sweeps.OfSpectrum(levelsDbm, spanHz == 0, point => centreHz + (point - middle) * stepHz, notes);
    }
}
