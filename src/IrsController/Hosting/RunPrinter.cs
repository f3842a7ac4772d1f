using System.Text;
using IrsController.Control;
using Microsoft.Win32.SafeHandles;

namespace IrsController.Hosting;

/// <summary>What "run" prints: every cycle as JSON, or a line now and then for a person. It also ends a run of so many cycles.</summary>
internal sealed class RunPrinter(bool json, long? cycles, Action stop, ILogger log, TimeProvider time) : ILoopListener
{
    private static readonly TimeSpan Pace = TimeSpan.FromSeconds(Logging.ToJournal ? 600 : 1),
        ProgressPace = TimeSpan.FromSeconds(Logging.ToJournal ? 60 : 2);

    private readonly Stream output = OpenOutput();
    private CycleReport? unprinted;
    private LinkReport? printedLink;
    private long lastPrinted = time.GetTimestamp() - (long)(Pace.TotalSeconds * time.TimestampFrequency);
    private long lastProgress = time.GetTimestamp();

    /// <summary>Why a run of so many cycles cannot get there.</summary>
    public string? Failure { get; private set; }

    public void OnCycle(CycleReport cycle, Devices devices)
    {
        unprinted = cycle;
        if (json)
        {
            Print(JsonOutput.Serialize(cycle));
        }
        else if (cycle.Cycle == cycles || time.GetElapsedTime(lastPrinted) >= Pace)
        {
            PrintCycle(cycle);
        }

        if (cycle.Cycle == cycles)
        {
            stop();
        }
    }

    public void OnStatus(DaemonStatus status)
    {
        if (cycles is not null && status.Training.LastError is { } error)
        {
            Failure = error;
            stop();
        }
        else if (status.Training.Progress is not { } progress)
        {
            lastProgress = time.GetTimestamp();
            PrintAtPace(status);
        }
        else if (time.GetElapsedTime(lastProgress) >= ProgressPace)
        {
            lastProgress = time.GetTimestamp();
            log.Information("Training: {Progress}.", StatusText.Progress(progress));
        }
    }

    /// <summary>The console's own stream ignores a closed pipe, so "irsctl run | head" would never end.</summary>
    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows()
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
            is { CanSeek: false } pipe
        && !Logging.ToJournal
            ? pipe
            : Console.OpenStandardOutput();

    private void PrintAtPace(DaemonStatus status)
    {
        if (json || time.GetElapsedTime(lastPrinted) < Pace)
        {
            return;
        }

        if (unprinted is not null)
        {
            PrintCycle(unprinted);
        }
        else if (status is { Mode: Mode.Manual or Mode.Watching, Link: { } link } && link != printedLink)
        {
            printedLink = link;
            Print(
                $"{$"{status.Mode}".ToLowerInvariant()}{(status.Simulated ? " (simulated)" : "")}: {StatusText.Link(link)}"
            );
        }
    }

    private void PrintCycle(CycleReport cycle)
    {
        (unprinted, printedLink) = (null, cycle.Link);
        Print(
            $"cycle {cycle.Cycle}{(cycle.Simulated ? " (simulated)" : "")}: M={cycle.Elements} B={cycle.PhaseBits}, {StatusText.Link(cycle.Link)}, "
                + $"{cycle.Algorithm} solved in {StatusText.Duration(cycle.SolveMicroseconds)}"
        );
    }

    private void Print(string line)
    {
        lastPrinted = time.GetTimestamp();
        try
        {
            output.Write(Encoding.UTF8.GetBytes(line + "\n"));
        }
        catch (IOException)
        {
            stop();
        }
    }
}
