using IrsController.IO.Links;

namespace IrsController.Sounders;

/// <summary>What a driver declares of itself, so that the loop and doctor need not know drivers by name.</summary>
/// <param name="Can">What it can measure, its default first.</param>
/// <param name="Create">Returns null where there is nothing to open.</param>
public sealed record DriverTraits(
    Func<SourceSettings, Measures[]> Can,
    Func<SounderSettings, SounderContext, ISounder?> Create
)
{
    public DriverTraits(Measures[] can, Func<SounderSettings, SounderContext, ISounder?> create)
        : this(_ => can, create) { }

    public bool IsSimulated { get; init; }

    /// <summary>Whether it works only once the surface is known, and must be made anew for another surface.</summary>
    public Func<SounderSettings, bool> NeedsSurface { get; init; } = _ => false;

    public Func<SounderSettings, HostNeeds> Needs { get; init; } = _ => HostNeeds.None;

    /// <summary>Names what two receivers cannot use at once, if there is such a thing.</summary>
    public Func<SounderSettings, string?> Device { get; init; } = _ => null;

    /// <summary>Its sounder lets go of the device in EndTurn, so receivers on one device can take turns.</summary>
    public bool TakesTurns { get; init; }

    public Func<SounderSettings, int> LongestReadingMs { get; init; } = settings => settings.TimeoutMs;
}
