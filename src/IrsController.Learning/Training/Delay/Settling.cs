namespace IrsController.Learning.Training.Delay;

/// <summary>What an instrument needs after a switch before it shows the new pattern: a wait, then readings to discard.</summary>
public readonly record struct Settling(TimeSpan Wait, int Discards)
{
    public bool IsNone => this == default;

    /// <summary>Enough for both.</summary>
    public Settling Covering(Settling other) =>
        new(Wait > other.Wait ? Wait : other.Wait, Math.Max(Discards, other.Discards));
}

public enum DelayState
{
    Unchecked,

    /// <summary>No two patterns have differed enough to show a delay. It never counts as fresh.</summary>
    Unsure,
    Fresh,

    /// <summary>The readings lag, and the settling allows for it.</summary>
    Late,
}

/// <param name="Receiver">Empty for a sounder that names none.</param>
public sealed record DelayFinding(string Receiver, DelayState State, Settling Settling);
