using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace IrsController.Sounders.Wifi;

public sealed record WifiSettings
{
    public const int MaxSubcarrier = 1024;

    [Description("The transmitter's MAC address. By default the first heard.")]
    public string? Sender { get; init; }

    [Description("The kind of packet, as the status names it. By default the first heard.")]
    public string? PacketType { get; init; }

    [Description("The receiver's gain is fixed, so the level comes from the CSI, not the RSSI.")]
    public bool GainLocked { get; init; }

    [Description("The lowest subcarrier that counts. A narrow band trains best."), Range(-MaxSubcarrier, MaxSubcarrier)]
    public int FirstSubcarrier { get; init; } = -MaxSubcarrier;

    [Description("The highest subcarrier that counts."), Range(-MaxSubcarrier, MaxSubcarrier)]
    public int LastSubcarrier { get; init; } = MaxSubcarrier;
}
