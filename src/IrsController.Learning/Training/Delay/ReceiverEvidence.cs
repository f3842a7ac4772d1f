using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>What the tests have shown of one receiver.</summary>
internal sealed class ReceiverEvidence(int index, DelayFinding known)
{
    private double strongestTestedDb = double.PositiveInfinity;

    public string Name => known.Receiver;

    /// <summary>One that is only read may lie where the surface does not reach.</summary>
    public bool IsWanted { get; private set; }

    public LevelHistory History { get; private set; } = new();

    public Settling Settling { get; set; } = known.Settling;

    public DelayState State { get; private set; } = known.Settling.IsNone ? DelayState.Unchecked : DelayState.Late;

    /// <summary>The readings have passed no test under the present settling.</summary>
    public bool IsOpen { get; private set; } = true;

    /// <summary>Two patterns that were last seen to differ.</summary>
    public PatternPair? Pair { get; set; }

    /// <summary>Patterns that are known to move the level, or one of which is.</summary>
    public IEnumerable<byte[]> Culprits
    {
        get => field.Concat(Pair?.Patterns ?? []);
        set;
    } = [];

    /// <summary>A reading's standard deviation, once a step has shown it.</summary>
    public double? ScatterDb { get; set; }

    /// <summary>In this check. After each that did not hold, the search begins with a longer wait.</summary>
    public int Findings { get; set; }

    /// <summary>The steps that have not passed, though the levels so far differ plainly.</summary>
    public int FailedSteps { get; set; }

    /// <summary>The readings that the noise does not explain.</summary>
    public IEnumerable<LevelEntry> Strays => History.Strays(ScatterDb ?? double.PositiveInfinity);

    /// <summary>The latest reading stands out, and more than any before it.</summary>
    public bool HasNews =>
        (History.Latest == History.Strongest || History.Latest == History.Weakest) && Strays.Contains(History.Latest);

    /// <summary>A plainly stronger pattern has turned up since the last test.</summary>
    public bool HasRisen => History.Strongest.LevelDb >= strongestTestedDb + LevelHistory.PlainContrastDb;

    public void Add(byte[] states, ReceiverReading part)
    {
        IsWanted = part.Weight != 0;
        History.Add(states, part.Reading.LevelDb);
    }

    public void Reopen()
    {
        History = new();
        Culprits = [];
        FailedSteps = 0;
        strongestTestedDb = double.PositiveInfinity;
        IsOpen = true;
    }

    public void Conclude(bool passed)
    {
        IsOpen = !passed;
        strongestTestedDb = History.Strongest.LevelDb;
        State =
            !Settling.IsNone ? DelayState.Late
            : passed ? DelayState.Fresh
            : DelayState.Unsure;
    }

    /// <summary>Shows a pattern, and gives this receiver's levels in so many readings after the settling.</summary>
    public double[] Levels(IRawBench bench, byte[] states, Settling settling, int count) =>
        [
            .. bench
                .Hold(states, settling.Wait, settling.Discards + count)
                .Skip(settling.Discards)
                .Select(reading => Math.Max(-Limits.MaxLevelDb, reading.Part(index).LevelDb)),
        ];
}
