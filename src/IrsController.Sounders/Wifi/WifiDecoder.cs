using System.Net.NetworkInformation;
using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO.Text;
using IrsController.Sounders.Streams;

namespace IrsController.Sounders.Wifi;

/// <param name="RssiDbm">Null where the format has none.</param>
/// <param name="Values">Every value, in the order sent.</param>
/// <param name="Usable">Where in <paramref name="Values"/> the real subcarriers are. The rest is junk, often far above the signal.</param>
internal sealed record CsiPacket(
    PhysicalAddress Sender,
    string Type,
    int? RssiDbm,
    Complex[] Values,
    IReadOnlyList<(int Subcarrier, int Index)> Usable
);

/// <summary>Turns Wi-Fi CSI into powers. Its phase is random from packet to packet, so nothing more can be had.</summary>
internal sealed class WifiDecoder(WifiSettings settings, Func<byte[], CsiPacket?> parse) : IFrameDecoder
{
    private PhysicalAddress? sender =
        settings.Sender is null ? null
        : PhysicalAddress.TryParse(settings.Sender, out var address) && address.GetAddressBytes().Length == 6 ? address
        : throw new InputException(
            $"Sounder:Wifi:Sender is {UserText.Quote(settings.Sender)}. Write a MAC address, such as 1a:00:00:00:00:00."
        );

    private string? type = settings.PacketType;

    public string Selection =>
        sender is null
            ? ""
            : $", sender {string.Join(':', sender.GetAddressBytes().Select(part => $"{part:x2}"))}, packet type {type ?? "not yet seen"}";

    public Reading? Decode(byte[] frame)
    {
        if (
            parse(frame) is not { } packet
            || !packet.Sender.Equals(sender ??= packet.Sender)
            || !packet.Type.Equals(type ??= packet.Type, StringComparison.OrdinalIgnoreCase)
        )
        {
            return null;
        }

        var inBand = packet
            .Usable.Where(place =>
                place.Subcarrier >= settings.FirstSubcarrier && place.Subcarrier <= settings.LastSubcarrier
            )
            .Sum(place => packet.Values[place.Index].Power());
        if (inBand == 0)
        {
            throw new InvalidDataException("had no signal from Sounder:Wifi:FirstSubcarrier to LastSubcarrier");
        }

        // Gain control rescales each packet and would hide what the surface gains; the RSSI restores the level.
        return Reading.OfPower(
            settings.GainLocked
                ? Decibels.FromPower(inBand)
                : Decibels.FromPower(inBand / packet.Usable.Sum(place => packet.Values[place.Index].Power()))
                    + (
                        packet.RssiDbm
                        ?? throw new InvalidDataException(
                            "had the old header, without the RSSI that undoes gain control (update the firmware, or fix the gain and set Sounder:Wifi:GainLocked)"
                        )
                    )
        );
    }
}
