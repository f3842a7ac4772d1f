using System.Numerics;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Esp32;

/// <summary>
/// Where each chip puts its subcarriers. Sources: the subcarrier tables of Espressif's esp-radar component, and for the
/// C5's 12-bit words esp-idf issue 18982. ESP-IDF's guide gives the C5 an FFT order, which its lines do not have.
/// </summary>
internal static class Esp32Layouts
{
    /// <summary>The legacy training field has subcarriers -26 to 26.</summary>
    private const int LegacyEdge = 26;

    /// <summary>The first four bytes can be junk.</summary>
    private const int JunkPairs = 2;

    private const int LegacyBytesOfC5 = 106;
    private const int WidenedWordsOfC5 = 52;

    /// <summary>
    /// The ESP32, S2, S3 and C3. One dialect has no flag for junk, so the first two pairs never count.
    /// </summary>
    public static CsiPacket Classic(CsiPacket packet, bool hasSecondaryChannel) =>
        packet with
        {
            Usable =
            [
                .. AboutCentre(LegacyEdge)
                    .Select(k => (Subcarrier: k, Index: hasSecondaryChannel ? k + 32 : k & 63))
                    .Where(place => place.Index >= JunkPairs),
            ],
        };

    /// <summary>console_test prints only the subcarriers in use, the legacy field's first.</summary>
    public static CsiPacket Filtered(CsiPacket packet, bool hasSecondaryChannel)
    {
        if (packet.Values.Length is not (52 or 108 or 164 or 276))
        {
            return Unnumbered(packet, 0);
        }

        // Without a secondary channel, versions of esp-radar differ in which half comes first. Either half can then
        // begin with subcarrier +1, which junk overwrites.
        return packet with
        {
            Usable =
            [
                .. AboutCentre(LegacyEdge)
                    .Select((k, index) => (Subcarrier: k, Index: index))
                    .Where(place => hasSecondaryChannel || place.Index % LegacyEdge != 0),
            ],
            IsNumbered = hasSecondaryChannel,
        };
    }

    /// <summary>The C5, C6 and C61, which list one training field in rising order about its centre.</summary>
    public static CsiPacket Newer(CsiPacket packet, int[] numbers, bool startsWithJunk)
    {
        if (numbers.Length == WidenedWordsOfC5)
        {
            return EverySecond(packet, startsWithJunk);
        }

        if (numbers.Length == LegacyBytesOfC5 && HoldsWords(numbers))
        {
            var words = numbers[..^2].Chunk(2).Select(bytes => (short)((bytes[1] << 8 | bytes[0] & 0xFF) << 4) >> 4);
            return EverySecond(packet with { Values = Pairs([.. words]) }, startsWithJunk);
        }

        // With STBC a second field follows, which is left out.
        var hiddenStbc = packet.Values.Length is 128 or 256 && HoldsTwoFields(packet.Values);
        var pairs = hiddenStbc || packet.Values.Length is 114 or 234 ? packet.Values.Length / 2 : packet.Values.Length;
        int? edge = pairs switch
        {
            53 => LegacyEdge,
            57 or 64 => 28,
            117 or 128 => 58,
            245 or 256 => 122,
            _ => null,
        };
        var first = startsWithJunk ? JunkPairs : 0;
        return edge is null
            ? Unnumbered(packet, first)
            : packet with
            {
                Usable =
                [
                    .. AboutCentre(edge.Value)
                        .Select(k => (Subcarrier: k, Index: k + pairs / 2))
                        .Where(place => place.Index >= first),
                ],
                Variant =
                    hiddenStbc ? "stbc"
                    : pairs == 53 ? "8bit"
                    : null,
            };
    }

    /// <summary>The imaginary part comes first.</summary>
    public static Complex[] Pairs(int[] numbers) => [.. numbers.Chunk(2).Select(pair => new Complex(pair[1], pair[0]))];

    private static IEnumerable<int> AboutCentre(int edge) => Enumerable.Range(-edge, 2 * edge + 1).Where(k => k != 0);

    private static CsiPacket EverySecond(CsiPacket packet, bool startsWithJunk) =>
        packet with
        {
            Usable = [.. AboutCentre(LegacyEdge / 2).Select((k, index) => (2 * k, index)).Skip(startsWithJunk ? 1 : 0)],
            Note = "The lines are read as the C5's 12-bit values, of every second subcarrier.",
        };

    private static CsiPacket Unnumbered(CsiPacket packet, int first) =>
        packet with
        {
            Usable = [.. Enumerable.Range(first, packet.Values.Length - first).Select(index => (index, index))],
            IsNumbered = false,
        };

    /// <summary>
    /// The line does not say which mode the C5 is in. A word's high byte has four bits, with or without their sign
    /// extended. Weak 8-bit values do too, but have a gap at the centre, and a value where the words have padding.
    /// </summary>
    private static bool HoldsWords(int[] bytes) =>
        bytes[..^2].Chunk(2).All(word => word[1] is >= -8 and <= 15)
        && !(bytes.AsSpan(2 * LegacyEdge, 2) is [0, 0] && bytes is not [.., 0, 0]);

    /// <summary>
    /// The C6 sends as many bytes for two narrow fields as for one wide one. Their zeros tell them apart.
    /// </summary>
    private static bool HoldsTwoFields(Complex[] values)
    {
        var half = values.Length / 2;
        int[] gaps = [half / 2, half - 3, half - 2, half + 2, half + 3, half + half / 2];
        return gaps.All(index => values[index] == Complex.Zero);
    }
}
