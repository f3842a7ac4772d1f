using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Campaigns.Sweeps;

/// <summary>What is done with a file that holds rows already.</summary>
public enum IfExists
{
    Refuse,
    Append,
    Resume,
}

/// <summary>Where a sweep's patterns come from: a codebook, angles, or so many random ones.</summary>
public sealed record PatternSource
{
    public string? Codebook { get; init; }

    public IReadOnlyList<double>? AzimuthsDeg { get; init; }

    public IReadOnlyList<double>? ElevationsDeg { get; init; }

    public int? Random { get; init; }

    public int? Seed { get; init; }

    /// <summary>Each azimuth at the first elevation, then each at the next. Empty unless it gives angles.</summary>
    public IEnumerable<Bearing> Directions() =>
        (ElevationsDeg ?? []).SelectMany(_ => AzimuthsDeg!, (elevation, azimuth) => new Bearing(azimuth, elevation));
}

/// <summary>A sweep as it was asked for.</summary>
public sealed record SweepOptions(PatternSource Source, IReadOnlyList<Cell> Tags, TimeSpan Patience)
{
    public const int MaxPatterns = 1_000_000;
    public const int MaxRows = 10_000_000;

    public Bearing? From { get; init; }

    public int? Repeats { get; init; }

    public Objective? Objective { get; init; }

    /// <summary>Null for standard output.</summary>
    public string? Out { get; init; }

    public IfExists IfExists { get; init; }

    public string? Traces { get; init; }

    /// <summary>A daemon that is not there at the start is waited for too.</summary>
    public bool WaitsForDaemon { get; init; }

    /// <summary>For a sweep that goes on after some of its rows were taken back: the rows before this one do not count.</summary>
    public int FirstCountedRow { get; init; }

    /// <summary>Of those that count, so many are its own.</summary>
    public int KeptRows { get; init; }

    public bool HasTagsOf(SweepRun run) => Tags.All(tag => Csv.IsSameText(run.Tag(tag.Name), tag.Text));
}
