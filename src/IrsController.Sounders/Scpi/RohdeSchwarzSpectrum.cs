namespace IrsController.Sounders.Scpi;

/// <summary>An R&amp;S FSV, FSW or FPL. Source: the spectrum analyser scripts of Rohde-Schwarz/Examples.</summary>
internal sealed class RohdeSchwarzSpectrum(ScpiConnection scpi, NoteBoard notes) : IInstrument
{
    /// <summary>Max hold and averaging would carry earlier patterns, so this goes before every sweep.</summary>
    private const string ClearWrite = "DISP:TRAC1:MODE WRIT";

    private const string Centre = "FREQ:CENT?";

    private bool tellsCentre;

    public void SetUp()
    {
        scpi.SetUp([], ["INIT:CONT OFF", ClearWrite, "UNIT:POW DBM", "FORM ASC"]);
        tellsCentre = scpi.Answers(Centre);
    }

    public RawReading Measure()
    {
        scpi.Complete(ClearWrite, "INIT");
        var levelsDbm = scpi.QueryNumbers("TRAC? TRACE1");
        var spanHz = scpi.QueryNumbers("FREQ:SPAN?")[0];
        double? centreHz = tellsCentre ? scpi.QueryNumbers(Centre)[0] : null;
        var middle = (levelsDbm.Length - 1) / 2.0;
        var stepHz = spanHz / Math.Max(1, levelsDbm.Length - 1);
        return Sweeps.OfSpectrum(levelsDbm, spanHz == 0, point => centreHz + (point - middle) * stepHz, notes);
    }
}
