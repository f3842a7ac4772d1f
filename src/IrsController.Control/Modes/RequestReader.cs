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
    internal ReadingReport Read(Action show) =>
        Attempt(show, () => loop.Meter.TryRead(ReadingPurpose.Request)) with
        {
            Delay = loop.DelayWatch.Report,
        };

    /// <summary>Reads a new pattern, and checks the instrument's delay if that is still open.</summary>
    /// <param name="hold">Makes the pattern the intent.</param>
    internal ReadingReport ReadNew(Action hold)
    {
        if (loop.DelayWatch.ForRequests is not { } check)
        {
            return Read(hold);
        }

        using var probes = new ProbeScope(loop, ReadingPurpose.Request);
        if (check.IsDue)
        {
            hold();
            check.Run(this);
        }

        var reading = Read(hold);
        return check.LookAgain(this) ? Read(hold) : reading with { Delay = loop.DelayWatch.Report };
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
