namespace IrsController.Learning.Training.Delay;

/// <summary>What a client asks for its reading.</summary>
public enum Proof
{
    /// <summary>A reading by itself is proven, and those of a quick loop now and then.</summary>
    AsNeeded,

    /// <summary>This reading and all before it.</summary>
    Now,

    /// <summary>The client will ask at its end, and can take readings back.</summary>
    Later,
}

internal enum ProofDepth
{
    None,
    Spot,
    Full,
}

/// <summary>When the readings that clients ask for get a test.</summary>
internal sealed class RequestSchedule(TimeProvider time)
{
    /// <summary>Two readings in so many, with a proof at each end, are 2.3% of a sweep of 1,000 rows.</summary>
    private const int RowsPerSpot = 128;

    /// <summary>A loop cannot take its readings back, so it pays up to an eighth more to have few in doubt.</summary>
    private const int MostLoopReadingsPerSpot = 16;

    /// <summary>While a receiver is open, it gets a step after this many requests, and then at each doubling.</summary>
    private const int FirstLookAgain = 32;

    /// <summary>After such a pause, somebody may have been at the instrument.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private long? endedAt;
    private int inLoop;
    private long whileOpen;

    /// <param name="sinceTest">The readings since the last test, with this one.</param>
    public ProofDepth Begin(Proof proof, int sinceTest, int receivers)
    {
        inLoop = endedAt is { } ended && time.GetElapsedTime(ended) < Pause ? inLoop + 1 : 0;
        var perSpot =
            proof == Proof.Later ? RowsPerSpot * Math.Max(1, receivers) : Math.Min(inLoop / 2, MostLoopReadingsPerSpot);
        return proof == Proof.Now || (proof, inLoop) == (Proof.AsNeeded, 0) ? ProofDepth.Full
            : sinceTest >= perSpot ? ProofDepth.Spot
            : ProofDepth.None;
    }

    public bool LooksAgain(bool isOpen)
    {
        whileOpen = isOpen ? whileOpen + 1 : 0;
        return whileOpen >= FirstLookAgain && long.IsPow2(whileOpen);
    }

    public void End() => endedAt = time.GetTimestamp();

    /// <summary>The next request begins a loop of its own.</summary>
    public void Forget() => (endedAt, whileOpen) = (null, 0);
}
