using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>Takes one reading that a client waits for. So it gives up soon, where a mode would wait for a device.</summary>
public sealed class RequestReader : IRawBench
{
    public const int Attempts = 3;

    private readonly LoopContext loop;
    private readonly Action show;
    private bool isShown;

    /// <param name="show">Has the boards confirm the pattern.</param>
    internal RequestReader(LoopContext loop, Action show) => (this.loop, this.show) = (loop, show);

    public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count)
    {
        isShown = false;
        return Attempt(() => loop.Keeper.Confirm(states, loop.Cancellation), () => loop.Meter.TryReadRaw(wait, count));
    }

    /// <summary>The check of the delay may show other patterns, so this runs inside a <see cref="ProbeScope"/>.</summary>
    internal ReadingReport Read(Proof proof)
    {
        var check = loop.DelayWatch.Check;
        if (check is { IsOpen: true })
        {
            // A request that cannot be shown is refused before the check, and a hold stands even if that fails.
            show();
        }

        var report = check?.Request(this, proof, ReadOnce) ?? ReadOnce();
        if (!isShown)
        {
            show();
        }

        // Two patterns have just been seen to differ.
        loop.Results.BenchFault = check is { IsOpen: false } ? null : loop.Results.BenchFault;

        // One link is judged by its level, which a rate would round off far below the noise.
        var reading = report.Reading;
        var merit = reading.Receivers is null ? loop.Goal.Direction(1) * reading.LevelDb : loop.Goal.Merit(reading);
        return report with
        {
            Delay = loop.DelayWatch.Report,
            Unproven = check?.Unproven.Count,
            Merit = merit,
            Setup = loop.Equipment.Devices.Setup,
        };
    }

    private ReadingReport ReadOnce()
    {
        isShown = true;
        return Attempt(show, () => loop.Meter.TryRead(ReadingPurpose.Request));
    }

    private T Attempt<T>(Action confirm, Func<T?> tryRead)
        where T : class
    {
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            confirm();
            if (tryRead() is { } result)
            {
                return result;
            }

            loop.Scheduler.Checkpoint();
        }

        throw loop.NoReading();
    }
}
