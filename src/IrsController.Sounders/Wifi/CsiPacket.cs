using System.Net.NetworkInformation;
using System.Numerics;

namespace IrsController.Sounders.Wifi;

/// <param name="RssiDbm">Null where the format has none.</param>
/// <param name="Values">Every value, in the order sent.</param>
/// <param name="Usable">
/// Where in the values the frame's subcarriers are. The rest is noise, or junk far above it.
/// </param>
internal sealed record CsiPacket(
    PhysicalAddress Sender,
    string Type,
    int? RssiDbm,
    Complex[] Values,
    IReadOnlyList<(int Subcarrier, int Index)> Usable
)
{
    /// <summary>What the values show of a packet that its header does not: "stbc", or the part that it fills.</summary>
    public string? Variant { get; init; }

    /// <summary>
    /// False where the order of the subcarriers is not known, so that only all of them together can be used.
    /// </summary>
    public bool IsNumbered { get; init; } = true;

    /// <summary>How the packet was read, as a sentence for the user.</summary>
    public string? Note { get; init; }
}
