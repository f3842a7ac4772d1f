using IrsController.Beamforming;
using IrsController.Beamforming.Training;

namespace IrsController.Control;

/// <summary>Gives one training its readings, and repeats any that a fault has spoilt.</summary>
internal sealed class TrainingBench(Bench bench) : ITrainingBench
{
    private const int TimedReadings = 100;

    private int taken;
    private int planned;
    private double secondsPerReading;

    public TimeSpan MeasuringTime { get; private set; }

    public TrainingProgress Progress =>
        new(taken, Math.Max(taken, planned), taken == 0 ? null : secondsPerReading * Math.Max(0, planned - taken));

    public void Plan(int readings) => planned = readings;

    public void Checkpoint() => bench.Upkeep.Checkpoint();

    public Reading Measure(byte[] states)
    {
        var started = bench.Time.GetTimestamp();
        while (true)
        {
            bench.WaitForSurface();
            WaitForSounder();
            var attemptStarted = bench.Time.GetTimestamp();
            if (
                bench.Keeper.TryShow(states, bench.Upkeep.Cancellation)
                && bench.TryRead(ReadingPurpose.Training) is { } report
            )
            {
                // Outages are left out, since they say nothing of the time that is left.
                secondsPerReading +=
                    (bench.Time.GetElapsedTime(attemptStarted).TotalSeconds - secondsPerReading)
                    / Math.Min(++taken, TimedReadings);
                MeasuringTime += bench.Time.GetElapsedTime(started);
                return report.Reading;
            }

            Checkpoint();
        }
    }

    /// <summary>A sounder may be gone for hours, so the link gets its pattern back meanwhile.</summary>
    private void WaitForSounder()
    {
        while (bench.SounderOutage is { Fault: not null, UntilRetry.Ticks: > 0 })
        {
            bench.Keeper.ShowKept(bench.Upkeep.Cancellation);
            do
            {
                bench.Upkeep.Wait(bench.SounderOutage.UntilRetry);
                bench.WaitForSurface();
            } while (bench.TryRead(ReadingPurpose.Watch) is null);
        }
    }
}
