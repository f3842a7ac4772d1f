using System.Globalization;
using System.Numerics;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// The LibreVNA program as its vna.cpp and scpi.cpp behave, by version. Its device runs on a clock of its own, which
/// every line received moves on by one tick, so that the races of a slow sweep come out the same in every run.
/// </summary>
internal sealed class EmulatedLibreVna(string version) : LineServer
{
    private const int Points = 3;
    private const int TicksPerPoint = 12;
    private const int TicksToAcknowledge = 5;

    private readonly Version release = Version.Parse(version);
    private readonly List<Complex> trace = [];
    private string branch = "";
    private bool single;
    private bool running = true;
    private int measured;
    private int untilAcknowledged;
    private int untilPoint = TicksPerPoint;

    public bool Paused { get; set; }

    public bool DeviceConnected { get; set; } = true;

    private bool IsStandard => release >= new Version(1, 6);

    protected override byte[] Answer(string line)
    {
        Tick();
        var path = line[0] is ':' or '*' || IsStandard ? line.TrimStart(':') : branch + line;
        var reply = Execute(path);
        if (reply is not null)
        {
            branch = path[..(path.LastIndexOf(':') + 1)];
        }

        return !IsStandard ? Text(reply ?? "ERROR")
            : string.IsNullOrEmpty(reply) ? []
            : Text(reply);
    }

    private static string Flag(bool value) => value ? "TRUE" : "FALSE";

    /// <summary>Null for an error.</summary>
    private string Execute(string command)
    {
        switch (command)
        {
            case "*IDN?":
                return release < new Version(1, 5) ? "LibreVNA-GUI" : $"LibreVNA,LibreVNA-GUI,{Serial()},{version}";
            case "DEV:MODE VNA":
                return "";
            case "DEV:CONN?":
                return Serial();
            case "VNA:ACQ:SINGLE TRUE" when release >= new Version(1, 4):
                if (!(single && running && release >= new Version(1, 6, 2)))
                {
                    Run();
                }

                single = true;
                return "";
            case "VNA:ACQ:RUN" when IsStandard:
                Run();
                return "";
            case "VNA:ACQ:FIN?":
                return Flag(measured >= Points);
            case "VNA:TRAC:PAUSED? S21":
                return Flag(Paused);
            case "VNA:TRAC:RESUME S21":
                Paused = false;
                return "";
            case "VNA:TRAC:LIST?":
                return "S11,S21";
            case "VNA:TRAC:DATA? S21":
                return string.Join(',', trace.Select(Show));
            default:
                return null;
        }

        static string Show(Complex value, int k) =>
            string.Create(CultureInfo.InvariantCulture, $"[{k + 1}e+09,{value.Real:G6},{value.Imaginary:G6}]");
    }

    private string Serial() => DeviceConnected ? "206D33B6" : "Not connected";

    private void Run()
    {
        running = true;
        untilAcknowledged = TicksToAcknowledge;
        untilPoint = TicksPerPoint;

        // Older versions forget the last sweep only once the device has taken the new one.
        if (IsStandard)
        {
            Reset();
        }
    }

    private void Reset()
    {
        measured = 0;
        if (!Paused)
        {
            trace.Clear();
        }
    }

    private void Tick()
    {
        if (!DeviceConnected || !running)
        {
            return;
        }

        if (untilAcknowledged > 0)
        {
            untilAcknowledged--;
            if (untilAcknowledged == 0)
            {
                Reset();
            }

            return;
        }

        untilPoint--;
        if (untilPoint > 0)
        {
            return;
        }

        // A single sweep stops only when one more point arrives after its last.
        untilPoint = TicksPerPoint;
        running = !(single && measured >= Points);
        if (running && measured < Points && !Paused)
        {
            trace.Add(Point(measured, Pattern));
        }

        measured++;
    }
}
