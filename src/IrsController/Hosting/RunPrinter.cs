using IrsController.Control.Hardware;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Hosting;

/// <summary>
/// What "run" prints: every cycle as JSON, or a line now and then for a person. It ends a run of so many cycles.
/// </summary>
internal sealed class RunPrinter(bool json, long? cycles, LineQueue output, Action stop, ILogger log, TimeProvider time)
    : ILoopListener
{
    private static readonly TimeSpan Pace = TimeSpan.FromSeconds(Logging.ToJournal ? 600 : 1),
        ProgressPace = TimeSpan.FromSeconds(Logging.ToJournal ? 60 : 2);

    private readonly TokenBucket dropWarnings = new(1, TimeSpan.FromMinutes(1), time);
    private long droppedWhenWarned;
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
        if (output.Error is ClosedPipeException && !Logging.ToJournal)
        {
            stop();
        }
        else if (output.Dropped > droppedWhenWarned && dropWarnings.TryTake())
        {
            WarnOfDroppedLines();
        }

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

    /// <summary>Says how many lines are lost since it last did.</summary>
    public void WarnOfDroppedLines()
    {
        if (output.Dropped > droppedWhenWarned && output.Error is not ClosedPipeException)
        {
            droppedWhenWarned = output.Dropped;
            log.Warning("{Fault}", DescribeLoss());
        }
    }

    public string DescribeLoss() =>
        $"Standard output: {output.Dropped} lines were dropped, because "
        + (
            output.Error is { } error
                ? $"it cannot be written ({error.Message}). Free some space, or send it elsewhere."
                : "it was not read fast enough. Read it, or send it to a file."
        );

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
        else if (status is { Mode: not (Mode.Tracking or Mode.Training), ShownLink: { } link } && link != printedLink)
        {
            printedLink = link;
            Print(
                $"{$"{status.Mode}".ToLowerInvariant()}{(status.Simulated ? " (simulated)" : "")}: "
                    + $"{StatusText.Link(link)}"
            );
        }
    }

    private void PrintCycle(CycleReport cycle)
    {
        unprinted = null;
        printedLink = cycle.Link;
        Print(
            $"cycle {cycle.Cycle}{(cycle.Simulated ? " (simulated)" : "")}: "
                + $"M={cycle.Elements} B={cycle.PhaseBits}, {StatusText.Link(cycle.Link)}, "
                + (
                    cycle.Training is { } training
                        ? $"trained in {training.Readings} readings"
                        : $"{cycle.Algorithm} solved in {StatusText.Duration(cycle.SolveMicroseconds)}"
                )
        );
    }

    private void Print(string line)
    {
        lastPrinted = time.GetTimestamp();
        output.Add(line);
    }
}
