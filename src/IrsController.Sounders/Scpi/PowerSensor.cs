namespace IrsController.Sounders.Scpi;

/// <summary>
/// An R&amp;S NRP sensor with a LAN port. Sources: the power sensor scripts of Rohde-Schwarz/Examples, and the manual
/// 1177.5079.02.
/// </summary>
internal sealed class PowerSensor(ScpiConnection scpi, NoteBoard notes) : IInstrument
{
    private const int MeasuringOrAwaitingTrigger = 1 << 4 | 1 << 5;
    private const string IsCountAutomatic = "SENS:AVER:COUN:AUTO?";

    /// <summary>Few, so that a reading stays far inside its time-out. Training averages over many readings.</summary>
    private const int AveragingCount = 4;

    public void SetUp()
    {
        // A moving average would carry earlier patterns; a repeating one is filled anew for each result.
        scpi.SetUp(
            ["ABOR", "SENS:FUNC \"POW:AVG\"", "TRIG:SOUR IMM", "UNIT:POW W", "FORM ASC"],
            ["INIT:CONT OFF", "SENS:AVER:TCON REP"]
        );
        if (scpi.Answers(IsCountAutomatic) && scpi.QueryNumbers(IsCountAutomatic) is [0])
        {
            return;
        }

        // An automatic count grows as the level falls, until a weak pattern outlasts the time-out. Turning it off
        // alone would keep the last count, however large.
        scpi.SetUp([], ["SENS:AVER:COUN:AUTO OFF", $"SENS:AVER:COUN {AveragingCount}"]);
        notes.Set(
            "averaging",
            $"The sensor's averaging count was automatic, which makes weak readings slow, and is now {AveragingCount}. "
                + "A fixed count that you set on the sensor is kept."
        );
    }

    public RawReading Measure()
    {
        scpi.Send("INIT:IMM");
        while (((long)scpi.QueryNumbers("STAT:OPER:COND?")[0] & MeasuringOrAwaitingTrigger) != 0)
        {
            scpi.Pause("end of the measurement");
        }

        scpi.RequireNoError("the measurement");
        return Sweeps.OfWatts(scpi.QueryNumbers("FETCH?")[0]);
    }
}
