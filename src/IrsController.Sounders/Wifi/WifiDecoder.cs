using System.Numerics;
using IrsController.Beamforming;
using IrsController.Sounders.Streams;

namespace IrsController.Sounders.Wifi;

/// <summary>
/// Turns Wi-Fi CSI into powers. Its phase is random from packet to packet, so nothing more can be had.
/// </summary>
internal sealed class WifiDecoder : IFrameDecoder
{
    private readonly WifiSettings settings;
    private readonly string section;
    private readonly Func<byte[], CsiPacket?> parse;
    private readonly PacketChoice choice;
    private volatile bool heardOtherLines;
    private volatile bool heardCsi;
    private Complex[] previous = [];

    /// <param name="parse">Returns null for what is no CSI, such as a log line.</param>
    public WifiDecoder(WifiSettings settings, string section, Func<byte[], CsiPacket?> parse)
    {
        if (settings.FirstSubcarrier > settings.LastSubcarrier)
        {
            throw new InputException(
                $"{section}:Wifi:FirstSubcarrier is {settings.FirstSubcarrier}, above LastSubcarrier "
                    + $"({settings.LastSubcarrier}). Swap them."
            );
        }

        this.settings = settings;
        this.section = section;
        this.parse = parse;
        choice = new(settings, section, Notes);
    }

    public NoteBoard Notes { get; } = new();

    public string Selection => choice.Selection;

    private bool HasBand =>
        settings.FirstSubcarrier > -WifiSettings.MaxSubcarrier || settings.LastSubcarrier < WifiSettings.MaxSubcarrier;

    public Reading? Decode(byte[] frame)
    {
        if (parse(frame) is not { } packet)
        {
            heardOtherLines = true;
            return null;
        }

        heardCsi = true;

        // Over the whole band the level is the RSSI, whatever the values show.
        var variantMatters = packet.Variant is not null && (HasBand || settings.GainLocked);
        var kind = variantMatters ? $"{packet.Type}/{packet.Variant}" : packet.Type;
        return choice.Take(packet.Sender, kind, () => Read(packet));
    }

    public void BeginReading()
    {
        heardCsi = false;
        heardOtherLines = false;
        choice.BeginReading();
    }

    public IEnumerable<string> GiveUp() =>
        heardOtherLines && !heardCsi
            ? [$"lines came, but no CSI_DATA that could be read (check {section}:BaudRate and the firmware)"]
            : choice.GiveUp();

    private static string Spans(IEnumerable<int> subcarriers)
    {
        // The few unused subcarriers at the centre of a channel do not part a span.
        const int CentreGap = 4;
        var spans = new List<(int First, int Last)>();
        foreach (var subcarrier in subcarriers.Order())
        {
            if (spans.Count > 0 && subcarrier - spans[^1].Last <= CentreGap + 1)
            {
                spans[^1] = (spans[^1].First, subcarrier);
            }
            else
            {
                spans.Add((subcarrier, subcarrier));
            }
        }

        return string.Join(" and ", spans.Select(span => $"{span.First}..{span.Last}"));
    }

    private Reading Read(CsiPacket packet)
    {
        var band = Band(packet);
        var inBand = band.Sum(place => packet.Values[place.Index].Power());
        if (inBand == 0)
        {
            throw new InvalidDataException($"had no signal from {section}:Wifi:FirstSubcarrier to LastSubcarrier");
        }

        // Gain control rescales each packet and would hide what the surface gains; the RSSI restores the level.
        var levelDb = settings.GainLocked
            ? Decibels.FromPower(inBand)
            : Decibels.FromPower(inBand / packet.Usable.Sum(place => packet.Values[place.Index].Power()))
                + RssiDbm(packet);
        var counted = packet.IsNumbered ? $"subcarriers {Spans(band.Select(place => place.Subcarrier))}" : "all values";
        var scale = settings.GainLocked ? "in the receiver's own units, not dBm" : "scaled to the RSSI";
        Notes.Add("level", $"The level is the power of {counted}, {scale}.");
        if (packet.Note is { } note)
        {
            Notes.Add("format", note);
        }

        if (packet.Values.AsSpan().SequenceEqual(previous))
        {
            Notes.Set(
                "repeat",
                "Suspect: two packets had bit for bit the same CSI, which a working receiver never gives."
            );
        }

        previous = packet.Values;
        return Reading.OfPower(levelDb);
    }

    private int RssiDbm(CsiPacket packet) =>
        packet.RssiDbm switch
        {
            null => throw new InvalidDataException(
                "had the old header, without the RSSI that undoes gain control (update the firmware, or fix the gain "
                    + $"and set {section}:Wifi:GainLocked)"
            ),
            < 0 and > sbyte.MinValue and var rssi => rssi,
            var rssi => throw new InvalidDataException($"had an RSSI of {rssi}, which is no level"),
        };

    private (int Subcarrier, int Index)[] Band(CsiPacket packet)
    {
        if (HasBand && !packet.IsNumbered)
        {
            throw new InvalidDataException(
                $"had its subcarriers in an order that is not known, so remove {section}:Wifi:FirstSubcarrier and "
                    + "LastSubcarrier"
            );
        }

        var band = packet
            .Usable.Where(place =>
                place.Subcarrier >= settings.FirstSubcarrier && place.Subcarrier <= settings.LastSubcarrier
            )
            .ToArray();
        return band.Length > 0
            ? band
            : throw new InvalidDataException(
                $"occupies subcarriers {Spans(packet.Usable.Select(place => place.Subcarrier))} only, and has none "
                    + $"from {section}:Wifi:FirstSubcarrier to LastSubcarrier "
                    + $"({settings.FirstSubcarrier}..{settings.LastSubcarrier})"
            );
    }
}
