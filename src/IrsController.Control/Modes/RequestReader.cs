using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>Takes the readings that a client waits for. So it gives up soon, where a mode would wait for a device.</summary>
public sealed class RequestReader : IRawBench
{
    public const int Attempts = 3;

    private readonly LoopContext loop;

    internal RequestReader(LoopContext loop) => this.loop = loop;

    public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count) =>
        Attempt(() => loop.Keeper.Confirm(states, loop.Cancellation), () => loop.Meter.TryReadRaw(wait, count));

    /// <param name="show">Has the boards confirm the pattern, before each attempt.</param>
    internal ReadingReport Read(Action show)
    {
        var report = Attempt(show, () => loop.Meter.TryRead(ReadingPurpose.Request));
        var reading = report.Reading;

        // One link is judged by its level, which a rate would round off far below the noise.
        var merit = reading.Receivers is null ? loop.Goal.Direction(1) * reading.LevelDb : loop.Goal.Merit(reading);
        return report with { Delay = loop.DelayWatch.Report, Merit = merit };
    }

    /// <summary>
    /// Reads a new pattern, and checks the instrument's delay if that is still open. The check shows other patterns, so
    /// this runs inside a <see cref="ProbeScope"/>.
    /// </summary>
    internal ReadingReport ReadNew(Action show)
    {
        if (loop.DelayWatch.ForRequests is not { } check)
        {
            return Read(show);
        }

        if (check.IsDue)
        {
            show();
            check.Run(this);
        }

        var reading = Read(show);
        return check.LookAgain(this) ? Read(show) : reading with { Delay = loop.DelayWatch.Report };
    }

    private T Attempt<T>(Action show, Func<T?> tryRead)
        where T : class
    {
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            show();
            if (tryRead() is { } result)
            {
                return result;
            }

            loop.Scheduler.Checkpoint();
        }

        throw loop.NoReading();
    }
}
