using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Learning.Training.Joint;

/// <summary>One receiver, as its first reading shows it.</summary>
/// <param name="Direction">1 if it is to be raised, -1 if lowered, 0 if it is only read.</param>
/// <param name="NoiseDb">The level at which its signal is as strong as the noise.</param>
internal sealed record Listener(
    string Name,
    double Weight,
    int Direction,
    LinkShape Shape,
    bool GivesPowers,
    double NoiseDb
);

/// <summary>The bench with a budget. Every reading that it gives is parted into the same receivers.</summary>
internal sealed class JointBench(TrainingJob job, ITrainingBench bench, int budget)
{
    private Listener[]? listeners;

    public TrainingJob Job => job;

    public Goal Goal { get; } = job.Goal;

    public Random Random { get; } = new(job.Settings.Seed);

    public int Budget => budget;

    public int Taken { get; private set; }

    public int Left => budget - Taken;

    /// <summary>Known from the first reading on.</summary>
    public IReadOnlyList<Listener> Listeners => listeners!;

    /// <summary>False for a single sounder, whose results carry no list of receivers.</summary>
    public bool HasNames { get; private set; }

    public bool Suppresses => Listeners.Any(listener => listener.Direction < 0);

    public bool Raises => Listeners.Any(listener => listener.Direction > 0);

    public void Checkpoint() => bench.Checkpoint();

    public void Plan(double readings) => bench.Plan((int)Math.Clamp(readings, Taken, budget));

    public Reading MeasureControls(byte[] controls) => Measure(job.Surface.Map.Expand(controls));

    public Reading Measure(byte[] states)
    {
        var reading = bench.Measure(states);
        Taken++;
        HasNames = reading.Receivers is not null;
        var parts = (HasNames || !job.PowerOnly ? reading : Reading.OfPower(reading.LevelDb)).Parts();
        Listener[] now = [.. parts.Select(ListenerOf)];
        listeners ??= now;
        if (!now.SequenceEqual(listeners))
        {
            throw new InputException(
                $"The readings changed from {Describe(listeners)} to {Describe(now)} in mid-training. "
                    + "Keep the sounder's set-up fixed, then train again."
            );
        }

        return Reading.OfReceivers(parts);
    }

    private Listener ListenerOf(ReceiverReading part)
    {
        var shape = part.Reading.Shape;
        Limits.CheckChannel(job.Surface.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        var givesPowers = part.Reading.Response is null;
        var noiseDb = givesPowers ? job.NoisePowerDbm : -job.SnrDb;
        return new(part.Name, part.Weight, Goal.Direction(part.Weight), shape, givesPowers, noiseDb);
    }

    private static string Describe(Listener[] all) =>
        string.Join("; ", all.Select(each => $"{each.Name} {(each.GivesPowers ? "a power" : each.Shape)}".Trim()));
}
