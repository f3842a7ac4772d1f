using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>One receiver, as its first reading shows it.</summary>
/// <param name="Direction">1 if it is to be raised, -1 if lowered, 0 if it is only read.</param>
/// <param name="NoiseDb">The level at which its signal is as strong as the noise.</param>
internal sealed record TrainedReceiver(
    string Name,
    double Weight,
    int Direction,
    LinkShape Shape,
    bool GivesPowers,
    double NoiseDb
);

/// <summary>
/// The bench with a budget, for one training. Readings are taken and counted in <see cref="Measure"/>, but for the
/// steps of the delay's check. Those that a fit may use are kept in <see cref="Samples"/>.
/// </summary>
internal sealed class TrainingRun(TrainingJob job, ITrainingBench bench)
{
    private readonly List<Sample> samples = [];
    private TrainedReceiver[]? receivers;
    private int planned;

    public TrainingJob Job => job;

    /// <summary>
    /// With the table that the training goes by: the job's, until <see cref="Use"/> gives a learnt one.
    /// </summary>
    public SurfaceModel Surface { get; private set; } = job.Surface;

    public Goal Goal { get; } = job.Goal;

    public TrainingBudget Budget { get; } = new(job);

    public Random Random { get; } = new(job.Settings.Seed);

    public int Taken { get; private set; }

    /// <summary>The first reading, which is of the earlier pattern.</summary>
    public Reading? Earlier { get; private set; }

    /// <summary>The pattern of the controls near which alone the model holds. Null while it holds for all.</summary>
    public byte[]? Centre { get; set; }

    public int Left => Budget.Readings - Taken;

    /// <summary>Known from the first reading on. A sounder that names none has one without a name.</summary>
    public IReadOnlyList<TrainedReceiver> Receivers => receivers!;

    /// <summary>In the order of their measurement, and free of any model, so that they can be fitted anew.</summary>
    public IReadOnlyList<Sample> Samples => samples;

    public IEnumerable<Sample> SamplesOf(int receiver) =>
        samples.Select(sample => sample with { Reading = sample.Reading.Part(receiver) });

    public void Checkpoint() => bench.Checkpoint();

    /// <summary>Counts readings that were taken past <see cref="Measure"/>.</summary>
    public void Charge(int readings) => Taken += readings;

    public void DropSamples() => samples.Clear();

    public void Use(StateTable table) => Surface = Surface with { Table = table };

    /// <summary>Announces the readings that it expects to take. That only grows, so progress does not jump.</summary>
    public void Plan(double readings)
    {
        planned = (int)Math.Clamp(readings, planned, Budget.Readings);
        bench.Plan(planned);
    }

    /// <summary>Announces that the end is near, or has come.</summary>
    public void PlanOnly(int furtherReadings)
    {
        planned = 0;
        Plan(Taken + furtherReadings);
    }

    /// <summary>Measures a pattern of the controls, and keeps its reading for the fits.</summary>
    public Reading Sample(byte[] controls) => Add(controls, bench.Measure(Surface.Map.Expand(controls)));

    public Reading Add(byte[] controls, Reading reading)
    {
        samples.Add(new(controls, Counted(reading)));
        return samples[^1].Reading;
    }

    public void MeasureEarlier() => Earlier = SampleElements(job.Earlier);

    /// <summary>A run for another job, which is given some of this one's samples.</summary>
    public TrainingRun Beside(TrainingJob other) => new(other, bench);

    /// <summary>
    /// Samples a pattern of the elements, such as one that <see cref="Measure"/> has read before. One set by hand may
    /// part a group, and is then only measured.
    /// </summary>
    public Reading SampleElements(byte[] states)
    {
        var controls = Surface.Map.Collapse(states);
        var keepsGroups = Surface.Map.Expand(controls).AsSpan().SequenceEqual(Surface.Map.WithStuckStates(states));
        return keepsGroups ? Sample(controls) : Measure(states);
    }

    /// <param name="states">One for each element.</param>
    public Reading Measure(byte[] states) => Counted(bench.Measure(states));

    private Reading Counted(Reading reading)
    {
        Taken++;
        reading = job.PowerOnly && reading.Receivers is null ? Reading.OfPower(reading.LevelDb) : reading;
        TrainedReceiver[] now = [.. reading.Parts().Select(ReceiverOf)];
        receivers ??= now;
        return now.SequenceEqual(receivers)
            ? reading
            : throw new InputException(
                $"The readings changed from {Describe(receivers)} to {Describe(now)} in mid-training. "
                    + "Keep the sounder's set-up fixed, then train again."
            );
    }

    private static string Describe(TrainedReceiver[] all) =>
        string.Join("; ", all.Select(each => $"{each.Name} {(each.GivesPowers ? "a power" : each.Shape)}".Trim()));

    private TrainedReceiver ReceiverOf(ReceiverReading part)
    {
        var shape = part.Reading.Shape;
        Limits.CheckChannel(Surface.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        var givesPowers = part.Reading.Response is null;
        var noiseDb = givesPowers ? job.NoisePowerDbm : -job.SnrDb;
        return new(part.Name, part.Weight, Goal.Direction(part.Weight), shape, givesPowers, noiseDb);
    }
}
