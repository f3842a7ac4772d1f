namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// An R&amp;S or Keysight analyser as a lab leaves it: in max hold and in dBµV. Under pattern n its last point is at
/// -n dBm, and the two before are 10 dB lower. One from R&amp;S has a sweep count of 10 left from averaging, and the
/// automatic detector, which gives the peaks of a signal that is like noise (FPL manual 1178.3370.02).
/// </summary>
internal sealed class EmulatedSpectrumAnalyser : ScpiServer
{
    private const double CentreHz = 5e9;

    private readonly bool isKeysight;
    private double[] memoryDbm = [0, 0, 0];
    private double unitDb = 107;
    private bool continuous = true;
    private bool detectsPeaks;

    public EmulatedSpectrumAnalyser(string identity)
        : base(identity)
    {
        isKeysight = identity.StartsWith("Keysight", StringComparison.Ordinal);
        detectsPeaks = !isKeysight;
        SweepCount = isKeysight ? 1 : 10;
    }

    /// <summary>How far the signal's peaks are above its power.</summary>
    public double CrestDb { get; set; }

    public bool MaxHold { get; set; } = true;

    public double SpanHz { get; set; } = 2e6;

    public bool FirstPointMissing { get; set; }

    private IEnumerable<double> Levels =>
        memoryDbm.Select((dbm, k) => k == 0 && FirstPointMissing ? 9.91e37 : dbm + unitDb);

    protected override byte[] Execute(string command)
    {
        switch (command)
        {
            case "INIT:CONT OFF":
                continuous = false;
                return [];
            case "UNIT:POW DBM":
                unitDb = 0;
                return [];
            case "FORM ASC":
                return [];
            case "DISP:TRAC1:MODE WRIT" when !isKeysight:
            case "TRAC1:TYPE WRIT" when isKeysight:
                MaxHold = false;
                return [];
            case "DET RMS" when !isKeysight:
                detectsPeaks = false;
                return [];
            case "SWE:COUN 1" when !isKeysight:
                SweepCount = 1;
                return [];
            case "INIT" when !continuous:
                return Trigger();
            case "TRAC? TRACE1":
                return Numbers(Levels);
            case "FREQ:SPAN?":
                return Numbers([SpanHz]);
            case "FREQ:CENT?":
                return Numbers([CentreHz]);
            case ":READ:SAN1?" when isKeysight:
                Trigger();
                Finish();
                return Numbers(
                    Levels.SelectMany(
                        (level, k) => new[] { SpanHz == 0 ? k * 1e-3 : CentreHz + (k - 1) * SpanHz / 2, level }
                    )
                );
            default:
                return null;
        }
    }

    protected override void Store() =>
        memoryDbm = [
            .. memoryDbm.Select(
                (held, k) =>
                    Math.Max(
                        MaxHold ? held : -200,
                        -Point(k, Pattern).Real - (k == 2 ? 0 : 10) + (detectsPeaks ? CrestDb : 0)
                    )
            ),
        ];
}
