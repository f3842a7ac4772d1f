using IrsController.Control.Status;

namespace IrsController.Control.State;

/// <summary>The count, the pace and the levels of one training's readings.</summary>
internal sealed class TrainingTally(TimeProvider time)
{
    private const int TimedReadings = 100;
    private const int MaxLevels = 512;

    /// <summary>A shorter pause between readings is not worth a word.</summary>
    private static readonly TimeSpan NoticeableComputing = TimeSpan.FromMilliseconds(200);

    private readonly long started = time.GetTimestamp();
    private List<double> levelsDb = [];
    private int readingsPerLevel = 1;
    private int taken;
    private int planned;
    private double secondsPerReading;
    private long phaseStarted = time.GetTimestamp();
    private bool measuring;
    private bool checkingDelay;

    public TimeSpan MeasuringTime { get; private set; }

    public TrainingLevels Levels => new(readingsPerLevel, [.. levelsDb]);

    /// <summary>
    /// The time left is unknown during a long computation. Otherwise it allows for as much computing as so far.
    /// </summary>
    public TrainingProgress Progress
    {
        get
        {
            var computing = !measuring && time.GetElapsedTime(phaseStarted) >= NoticeableComputing;
            var computed = time.GetElapsedTime(started, phaseStarted) - MeasuringTime;
            double? secondsLeft =
                taken == 0 || computing || checkingDelay
                    ? null
                    : (secondsPerReading + computed.TotalSeconds / taken) * Math.Max(0, planned - taken);
            return new(taken, Math.Max(taken, planned), secondsLeft)
            {
                Computing = computing,
                CheckingDelay = checkingDelay,
            };
        }
    }

    public void Plan(int readings) => planned = readings;

    /// <summary>The readings so far no longer count, but their time does.</summary>
    public void Restart()
    {
        levelsDb = [];
        readingsPerLevel = 1;
        taken = 0;
    }

    public void BeginReading()
    {
        measuring = true;
        checkingDelay = false;
        phaseStarted = time.GetTimestamp();
    }

    public void BeginDelayCheck()
    {
        BeginReading();
        checkingDelay = true;
    }

    public void EndMeasuring()
    {
        MeasuringTime += time.GetElapsedTime(phaseStarted);
        measuring = false;
        phaseStarted = time.GetTimestamp();
    }

    /// <param name="attemptTime">Without outages, since they say nothing of the time that is left.</param>
    public void EndReading(double levelDb, TimeSpan attemptTime)
    {
        EndMeasuring();
        if (levelsDb.Count == MaxLevels)
        {
            levelsDb = [.. levelsDb.Where((_, index) => index % 2 == 0)];
            readingsPerLevel *= 2;
        }

        if (taken % readingsPerLevel == 0)
        {
            levelsDb.Add(Math.Round(levelDb, 2));
        }

        taken++;
        secondsPerReading += (attemptTime.TotalSeconds - secondsPerReading) / Math.Min(taken, TimedReadings);
    }
}
