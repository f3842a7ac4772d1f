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
    public void Plan(int readings) => tally.Plan(readings);

    public void Checkpoint() => checkpoint();

    public void Restart() => tally.Restart();

    public Reading Measure(byte[] states)
    {
        tally.BeginReading();
        var reading = probes.Measure(states);
        tally.EndReading(reading.LevelDb, probes.LastAttemptTime);
        checkpoint();
        return reading;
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
