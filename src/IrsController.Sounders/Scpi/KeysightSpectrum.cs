namespace IrsController.Sounders.Scpi;

/// <summary>
/// A Keysight X-Series analyser in its swept mode, where one query both sweeps and returns the trace.
/// </summary>
internal sealed class KeysightSpectrum(ScpiConnection scpi, NoteBoard notes) : IInstrument
{
    /// <summary>Max hold and averaging would carry earlier patterns, so this goes before every sweep.</summary>
    private const string ClearWrite = "TRAC1:TYPE WRIT";

    public void SetUp() => scpi.SetUp(["FORM ASC"], ["INIT:CONT OFF", ClearWrite, "UNIT:POW DBM"]);

    public RawReading Measure()
    {
        scpi.Send(ClearWrite);
        var points = scpi.QueryNumbers(":READ:SAN1?").Chunk(2).ToArray();
        scpi.RequireNoError("the scan");
        if (points[^1].Length != 2)
        {
            throw new InvalidDataException("the trace is not a frequency and a level for each point");
        }

        var isTime = points[^1][0] < Sweeps.LowestFrequencyHz;
        return Sweeps.OfSpectrum(
            Array.ConvertAll(points, point => point[1]),
            isTime || points[0][0] == points[^1][0],
            point => isTime ? null : points[point][0],
            notes
        );
    }
}
