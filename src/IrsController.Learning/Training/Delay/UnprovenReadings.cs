namespace IrsController.Learning.Training.Delay;

/// <summary>The latest readings, which no test has followed yet. A finding puts just these in doubt.</summary>
public sealed class UnprovenReadings(TimeProvider time)
{
    private readonly List<byte[]> patterns = [];
    private DateTimeOffset? firstSinceTest;
    private byte[] standing = [];
    private bool hasSwitched;

    public int Count { get; private set; }

    internal DateTimeOffset? Since { get; private set; }

    internal int SinceTest { get; private set; }

    /// <summary>The latest, without repeats in a row.</summary>
    internal IReadOnlyList<byte[]> Patterns => patterns;

    /// <summary>A reading that only watches or follows the link. It asks for no test, but a finding withdraws it.</summary>
    /// <param name="isOpen">No test has passed before it either.</param>
    public void Watch(byte[] states, bool isOpen)
    {
        hasSwitched |= IsSwitch(states);
        standing = states;
        Since ??= isOpen && hasSwitched ? time.GetUtcNow() : null;
    }

    internal bool IsSwitch(byte[] states) => !states.AsSpan().SequenceEqual(standing);

    /// <summary>A pattern that has stood since its proof needs no other: there is no switch to lag behind.</summary>
    internal void Add(byte[] states)
    {
        var isNew = patterns is [] || !states.AsSpan().SequenceEqual(patterns[^1]);
        Watch(states, isOpen: true);
        if (!hasSwitched)
        {
            return;
        }

        Count++;
        SinceTest++;
        firstSinceTest ??= time.GetUtcNow();
        patterns.AddRange(isNew ? [states] : []);
        patterns.RemoveRange(0, Math.Max(0, patterns.Count - LevelHistory.MostEntries));
    }

    /// <summary>A spot check can pass by chance, so it takes two to prove a reading.</summary>
    internal void NoteSpot(bool passed)
    {
        (Count, Since) = passed ? (SinceTest, firstSinceTest) : (Count, Since);
        (SinceTest, firstSinceTest) = (0, null);
    }

    internal void Clear()
    {
        Withdraw();
        hasSwitched = false;
    }

    internal void Withdraw()
    {
        (Count, SinceTest, Since, firstSinceTest) = (0, 0, null, null);
        patterns.Clear();
    }
}
