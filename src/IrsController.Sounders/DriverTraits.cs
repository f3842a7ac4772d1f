namespace IrsController.Sounders;

/// <summary>What a driver declares of itself, so that the loop and doctor need not know drivers by name.</summary>
/// <param name="Can">What it can measure, its default first.</param>
/// <param name="Create">Returns null where there is nothing to open.</param>
internal sealed record DriverTraits(Measures[] Can, Func<SounderSettings, SounderContext, ISounder?> Create)
{
    public bool IsSimulated { get; init; }

    /// <summary>Whether it works only once the surface is known, and must be made anew for another surface.</summary>
    public Func<SounderSettings, bool> NeedsSurface { get; init; } = _ => false;

    /// <summary>The serial device that it opens, if any.</summary>
    public Func<SounderSettings, string?> SerialPort { get; init; } = _ => null;

    /// <summary>Its datagrams come from an address with no route back, which Linux drops under rp_filter.</summary>
    public bool NeedsRpFilterOff { get; init; }

    /// <summary>The most exchanges, each of up to Sounder:TimeoutMs, that one reading takes.</summary>
    public int TimeoutsPerReading { get; init; } = 1;
}
