using System.Text.RegularExpressions;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Sounders.Scpi;

/// <summary>
/// The LibreVNA program, from 1.4. Sources: vna.cpp and scpi.cpp of jankae/LibreVNA at 047f6ce, 009de1a and 0b8e1a7.
/// Commands begin with a colon, since before 1.6 a line otherwise continues in the branch of the one before.
/// </summary>
internal sealed partial class LibreVna(ScpiConnection scpi, string trace, NoteBoard notes) : IInstrument
{
    /// <summary>On 1.4, FIN? goes on saying TRUE until the device has taken the trigger: up to 400 ms.</summary>
    private const int TriggerLagMs = 1000;

    private const string Single = ":VNA:ACQ:SINGLE TRUE";
    private const string Finished = ":VNA:ACQ:FIN?";

    private bool hasRun;

    public void SetUp()
    {
        scpi.HasErrorQueue = false;
        hasRun =
            Version.TryParse(VersionField().Match(scpi.Model).Groups[1].Value, out var version)
            && version >= new Version(1, 6);
        Ask(":DEV:MODE VNA");
        if (scpi.Fenced(Single).Any(IsRefusal))
        {
            throw new InvalidDataException(
                $"LibreVNA answered ERROR to {Single}; single scans need version 1.4 or later of its program"
            );
        }
    }

    /// <summary>[frequency,re,im],[frequency,re,im],...</summary>
    public static RawReading ParseTrace(string line)
    {
        var points = Array.ConvertAll(line.Split("],"), point =>
            ScpiConnection.ParseNumbers(point.Trim('[', ']', ' '), "VNA:TRAC:DATA?")
        );
        return line.EndsWith(']') && points.All(point => point.Length == 3)
            ? Sweeps.OfPairs([.. points.SelectMany(point => point[1..])], Array.ConvertAll(points, point => point[0]))
            : throw new InvalidDataException($"the trace {UserText.Quote(line)} is not a list of [frequency,re,im]");
    }

    public RawReading Measure()
    {
        // Either of these leaves the old trace in place.
        if (Ask(":DEV:CONN?") == "Not connected")
        {
            throw new InvalidDataException("the LibreVNA program says that its device is 'Not connected'");
        }

        if (Ask($":VNA:TRAC:PAUSED? {trace}") == "TRUE")
        {
            Ask($":VNA:TRAC:RESUME {trace}");
            notes.Set("paused", $"The trace {trace} was paused in LibreVNA, and has been resumed.");
        }

        SweepOnce();
        return ParseTrace(
            Ask($":VNA:TRAC:DATA? {trace}")
                ?? throw new InvalidDataException(
                    $"LibreVNA has no data in a trace named {trace}; its traces are "
                        + UserText.Quote(Ask(":VNA:TRAC:LIST?") ?? "")
                )
        );
    }

    private static bool IsRefusal(string line) => line.EndsWith("ERROR", StringComparison.Ordinal);

    /// <summary>A sweep is known to be new once FIN? has said FALSE and then TRUE.</summary>
    private void SweepOnce()
    {
        // 1.6.2 to 1.6.5 ignore SINGLE until one point after the last sweep's end. RUN always starts a sweep.
        var lag = Deadline.InMs(hasRun ? 0 : TriggerLagMs);
        var answer = Ask($"{(hasRun ? ":VNA:ACQ:RUN" : Single)}\n{Finished}");
        var wasSweeping = false;
        while (answer != "TRUE" || !(wasSweeping || lag.HasPassed))
        {
            wasSweeping |= answer == "FALSE";
            scpi.Pause("end of the scan");
            answer = Ask(Finished);
        }

        if (!wasSweeping)
        {
            notes.Set("unseen", "Suspect: LibreVNA called a scan finished without ever having shown it under way.");
        }
    }

    /// <summary>
    /// Null where there is no answer. Before 1.6 that is an empty line or ERROR, and from then nothing.
    /// </summary>
    private string? Ask(string commands) =>
        scpi.Fenced(commands).LastOrDefault() is { } answer && !IsRefusal(answer) ? answer : null;

    [GeneratedRegex(@",\s*v?(\d{1,4}\.\d{1,4})[^,]*$")]
    private static partial Regex VersionField();
}
