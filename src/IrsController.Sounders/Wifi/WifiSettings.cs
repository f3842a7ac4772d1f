using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace IrsController.Sounders.Wifi;

internal sealed record WifiSettings
{
    [Description("The MAC address of the transmitter. By default the first one heard.")]
    public string? Sender { get; init; }

    [Description(
        "The kind of packet to use, as the status names it. By default the first kind heard, since kinds differ in power."
    )]
    public string? PacketType { get; init; }

    [Description("The receiver's gain is fixed, so the level comes from the CSI itself instead of the RSSI.")]
    public bool GainLocked { get; init; }

    [
        Description("The lowest subcarrier that counts. A narrow band acts as a scalar channel, which trains best."),
        Range(-1024, 1024)
    ]
    public int FirstSubcarrier { get; init; } = -1024;

    [Description("The highest subcarrier that counts."), Range(-1024, 1024)]
    public int LastSubcarrier { get; init; } = 1024;
}
