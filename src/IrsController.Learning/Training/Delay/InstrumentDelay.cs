using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// What is known of a sounder's delay. It outlasts each training. Whoever takes a reading first gives the instrument
/// the <see cref="Settling"/>, and then hands the reading to <see cref="Note"/>.
/// </summary>
public sealed class InstrumentDelay(SurfaceModel surface)
{
    // Under a long delay no two patterns seem to differ until one has waited. So many readings are then spread over
    // more than the longest common delay, 1 s, and less than the 2 s that a sound bench may lose.
    internal const int PacedReadings = 16;
    private static readonly TimeSpan Pace = TimeSpan.FromMilliseconds(100);

    /// <summary>A search that finds nothing takes many seconds, as on a board that does not switch.</summary>
    private const int MostFruitlessSearches = 3;

    private int fruitlessSearches;
    private int pacedLeft;
    private ReceiverDelay[] receivers = [];

    /// <summary>Enough for every receiver.</summary>
    public Settling Found => receivers.Aggregate(default(Settling), (all, each) => all.Covering(each.Settling));

    /// <summary>For the next reading.</summary>
    public Settling Settling => Found.Covering(new(pacedLeft > 0 ? Pace : TimeSpan.Zero, 0));

    public IReadOnlyList<DelayFinding> Findings =>
        Array.ConvertAll(receivers, each => new DelayFinding(each.Name, each.State, each.Settling));

    /// <summary>Rises with each finding that puts the readings before it in doubt.</summary>
    public int Revisions { get; private set; }

    /// <summary>Some receiver's readings have passed no test under the present settling.</summary>
    public bool IsOpen => receivers is [] || receivers.Any(each => each.IsOpen);

    /// <summary>Even the full measurement has found no two patterns that read differently.</summary>
    public bool SeesNoStep => fruitlessSearches > 0 && receivers.All(each => each.State == DelayState.Unsure);

    /// <summary>Every recent reading has had the very same value.</summary>
    public bool IsFrozen => receivers.All(each => each.History.IsConstant);

    /// <summary>How many have begun.</summary>
    internal int Checks { get; private set; }

    internal SurfaceModel Surface => surface;

    internal IReadOnlyList<ReceiverDelay> Receivers => receivers;

    internal bool IsPacing => pacedLeft > 0;

    public void Note(byte[] states, Reading reading)
    {
        var parts = reading.Parts();
        if (parts.Count != receivers.Length)
        {
            receivers = [.. parts.Select((part, index) => new ReceiverDelay(surface, index, part))];
        }

        pacedLeft = Math.Max(0, pacedLeft - 1);
        foreach (var (receiver, part) in receivers.Zip(parts))
        {
            receiver.History.Add(states, part.Reading.LevelDb);
        }
    }

    /// <summary>Begins a new check, since the instrument's set-up may have changed. The settling stays meanwhile.</summary>
    internal void Reopen()
    {
        Checks++;
        fruitlessSearches = 0;
        foreach (var receiver in receivers)
        {
            receiver.Findings = 0;
            receiver.Reopen();
        }
    }

    internal void SpreadNextReadings() => pacedLeft = PacedReadings;

    internal void StopSpreading() => pacedLeft = 0;

    /// <summary>Tests a step, and measures the delay in full where that shows one, or fails and leaves a suspicion.</summary>
    /// <returns>Whether a delay was found that the settling did not cover.</returns>
    internal bool Examine(
        ReceiverDelay receiver,
        IRawBench bench,
        int mostReadings,
        Func<ReceiverDelay, bool> isSuspect
    )
    {
        var verdict = receiver.TestStep(bench, Found, mostReadings);
        receiver.Conclude(passed: verdict == DelayState.Fresh);
        return receiver.IsOpen
            && (verdict == DelayState.Late || isSuspect(receiver))
            && Measure(receiver, bench, insists: verdict == DelayState.Late);
    }

    /// <param name="insists">Tries long waits even where the levels so far may be all noise.</param>
    /// <returns>Whether a delay was found that the settling did not cover.</returns>
    internal bool Measure(ReceiverDelay receiver, IRawBench bench, bool insists)
    {
        if (receiver.Findings == SettlingSearch.LongWaitsMs.Length)
        {
            throw new InputException(
                "The readings lag behind the patterns, and neither waiting nor discarding readings has mended that. "
                    + "Turn the instrument's averaging off, or set Training:SettleMs to more than its delay."
            );
        }

        if (fruitlessSearches == MostFruitlessSearches)
        {
            return false;
        }

        var found = receiver.Search(bench, insists);
        var isNews = found is { } needed && Found.Covering(needed) != Found;
        fruitlessSearches += found is null ? 1 : 0;
        receiver.Settling = receiver.Settling.Covering(found ?? default);
        receiver.Conclude(passed: found is not null);
        if (isNews)
        {
            receiver.Findings++;
            Revisions++;
            pacedLeft = 0;
            Array.ForEach(receivers, each => each.Reopen());
        }

        return isNews;
    }
}
