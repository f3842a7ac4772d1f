using System.Globalization;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// An R&amp;S NRP sensor, left in dBm and with a moving average. Under pattern n it sees -n dBm. A measurement lasts
/// three polls, and until then FETCH? gives the one before. Its automatic averaging count grows as the level falls, and a
/// measurement with a large count never ends (manual 1177.5079.02).
/// </summary>
internal sealed class EmulatedPowerSensor() : ScpiServer("ROHDE&SCHWARZ,NRP18SN,101234,02.30")
{
    private const int EndlessCount = 65_536;

    private double watts = 1;
    private bool inWatts;
    private bool moving = true;
    private int polls;

    public bool CountIsAutomatic { get; set; } = true;

    /// <summary>At first what a weak signal has left.</summary>
    public int Count { get; set; } = EndlessCount;

    public double OffsetWatts { get; set; }

    protected override byte[] Execute(string command)
    {
        switch (command)
        {
            case "ABOR" or "INIT:CONT OFF" or "TRIG:SOUR IMM" or "FORM ASC" or "SENS:FUNC \"POW:AVG\"":
                return [];
            case "UNIT:POW W":
                inWatts = true;
                return [];
            case "SENS:AVER:TCON REP":
                moving = false;
                return [];
            case "SENS:AVER:COUN:AUTO?":
                return Text(CountIsAutomatic ? "1" : "0");
            case "SENS:AVER:COUN:AUTO OFF":
                CountIsAutomatic = false;
                return [];
            case var _ when command.Split(' ') is ["SENS:AVER:COUN", var count]:
                Count = int.Parse(count, CultureInfo.InvariantCulture);
                return [];
            case "INIT:IMM":
                Count =
                    !CountIsAutomatic ? Count
                    : Pattern < 50 ? 1
                    : EndlessCount;
                polls = 0;
                return Trigger();
            case "STAT:OPER:COND?":
                polls++;
                if (polls < 3 || Count == EndlessCount)
                {
                    return Text(polls == 1 ? "32" : "16");
                }

                Finish();
                return Text("0");
            case "FETCH?":
                return Numbers([inWatts ? watts : 10 * Math.Log10(watts) + 30]);
            default:
                return null;
        }
    }

    protected override void Store()
    {
        var now = Math.Pow(10, -Point(0, Pattern).Real / 10) / 1000 + OffsetWatts;
        watts = moving ? (watts + now) / 2 : now;
    }
}
