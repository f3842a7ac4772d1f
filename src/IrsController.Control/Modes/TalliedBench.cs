using IrsController.Beamforming;
using IrsController.Control.State;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>Gives a training its readings, and keeps count of them for the status.</summary>
/// <param name="checkpoint">Called between readings, and often while the training computes.</param>
internal sealed class TalliedBench(ProbeScope probes, TrainingTally tally, Action checkpoint)
    : ITrainingBench,
        IRawBench
{
    /// <summary>Null where nobody wants the readings.</summary>
    public TrainingLog? Log { get; init; }

    public void Plan(int readings) => tally.Plan(readings);

    public void Checkpoint() => checkpoint();

    public void Restart()
    {
        tally.Restart();
        Log?.Restart();
    }

    public Reading Measure(byte[] states)
    {
        tally.BeginReading();
        var report = probes.Report(states);
        Log?.Add(report);
        tally.EndReading(report.Reading.LevelDb, probes.LastAttemptTime);
        checkpoint();
        return report.Reading;
    }

    public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count)
    {
        tally.BeginDelayCheck();
        checkpoint();
        var readings = probes.Hold(states, wait, count);
        tally.EndMeasuring();
        return readings;
    }
}
