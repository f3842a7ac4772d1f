namespace IrsController.IO.Links;

/// <summary>What a driver needs of the machine, for doctor to check.</summary>
public sealed record HostNeeds
{
    public static HostNeeds None { get; } = new();

    public string? SerialPort { get; init; }

    /// <summary>The groups that own its devices.</summary>
    public IReadOnlyList<string> Groups { get; init; } = [];

    /// <summary>Its datagrams come from an address with no route back, which Linux drops under rp_filter.</summary>
    public bool RpFilterOff { get; init; }

    /// <param name="port">A serial device, or tcp://host:port.</param>
    public static HostNeeds OfPort(string? port) =>
        port is null || ByteLink.IsNetwork(port) ? None : new() { SerialPort = port, Groups = ["dialout"] };
}
