namespace IrsController.Sounders.Scpi;

/// <summary>
/// An R&amp;S NRP sensor with a LAN port. Source: the power sensor scripts of Rohde-Schwarz/Examples.
/// </summary>
internal sealed class PowerSensor(ScpiConnection scpi) : IInstrument
{
    private const int MeasuringOrAwaitingTrigger = 1 << 4 | 1 << 5;

    public void SetUp()
    {
        // A moving average would carry earlier patterns; a repeating one is filled anew for each result.
        scpi.SetUp(
            ["ABOR", "SENS:FUNC \"POW:AVG\"", "TRIG:SOUR IMM", "UNIT:POW W", "FORM ASC"],
            ["INIT:CONT OFF", "SENS:AVER:TCON REP"]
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
