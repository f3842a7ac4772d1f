namespace IrsController.Campaigns.Sweeps;

/// <summary>The columns that a training's table, and those of Python's comparison, have beside a sweep's.</summary>
public static class TrialColumns
{
    /// <summary>Counts the readings of one training or search, from 1.</summary>
    public const string Reading = "reading";
    public const string Objective = "objective";
    public const string Method = "method";
    public const string Budget = "budget";
    public const string Final = "final_db";

    /// <summary>Of <see cref="Final"/>: dBm or dB.</summary>
    public const string Unit = "unit";
}
