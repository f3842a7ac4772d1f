using System.Buffers.Binary;
using System.Net.NetworkInformation;
using System.Numerics;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Nexmon;

/// <summary>
/// A Nexmon CSI datagram of a Pi's bcm43455c0, or a bcm4339: 18 bytes of header, then int16 pairs in FFT order.
/// Source: src/csi_extractor.c of seemoo-lab/nexmon_csi fdb25ef.
/// </summary>
internal static class NexmonDatagram
{
    private const int HeaderBytes = 18;

    /// <summary>The bcm4358 and bcm4366c0, which pack a floating format into the same four bytes.</summary>
    private static readonly ushort[] PackedFloatChips = [0xDEAD, 0x0003, 0x006A, 0xE834];

    public static CsiPacket Parse(byte[] datagram)
    {
        if (datagram is not [0x11, 0x11, ..] || datagram.Length < HeaderBytes)
        {
            throw new InvalidDataException(
                datagram.AsSpan().IndexOf("NEXMON"u8) >= 0
                    ? "had a pcap or Ethernet header, which is not read (relay the UDP payload alone)"
                    : "did not begin with a Nexmon header"
            );
        }

        var chip = Word(16);
        if (PackedFloatChips.Contains(chip))
        {
            throw new InvalidDataException(
                $"came from chip 0x{chip:X4}, whose packed floating format is not supported "
                    + "(use a bcm43455c0 or bcm4339)"
            );
        }

        var count = ValueCount(Word(14), datagram.Length);
        var values = new Complex[count];
        for (var i = 0; i < count; i++)
        {
            values[i] = new((short)Word(HeaderBytes + 4 * i), (short)Word(HeaderBytes + 4 * i + 2));
        }

        // There is no version field: the old header has two more 0x11 where the new has the RSSI and the frame type.
        var oldHeader = datagram is [_, _, 0x11, 0x11, ..];

        // With the new header, status bytes overwrite subcarrier +2 of a wide capture.
        int? spoiled = !oldHeader && count > 64 ? 2 : null;
        var filled = Occupancy.Subcarriers(values);
        var coreAndStream = Word(12) & 0x3F;
        var chain = coreAndStream == 0 ? "" : $"-chain{coreAndStream}";
        return new CsiPacket(
            new PhysicalAddress(datagram[4..10]),
            $"{(oldHeader ? "old" : $"{datagram[3]:x2}")}-{count * 20 / 64}mhz{chain}",
            oldHeader ? null : (sbyte)datagram[2],
            values,
            [.. filled.Where(k => k != spoiled).Select(k => (k, k & (count - 1)))]
        )
        {
            Variant = filled[0] == -filled[^1] ? null : $"{filled[0]}..{filled[^1]}",
            Note = oldHeader
                ? null
                : "Nexmon's RSSI is that of the last frame from any sender, so use a quiet channel.",
        };

        ushort Word(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(datagram.AsSpan(offset));
    }

    private static int ValueCount(int chanspec, int datagramBytes)
    {
        var count = (chanspec >> 11 & 7) switch
        {
            2 => 64,
            3 => 128,
            4 => 256,
            _ => 0,
        };
        return count > 0 && datagramBytes == HeaderBytes + 4 * count
            ? count
            : throw new InvalidDataException(
                $"had {datagramBytes} bytes and the chanspec 0x{chanspec:X4}, so it is cut short or has a header that "
                    + $"is not read (only nexmon_csi's {HeaderBytes} bytes are, at 20, 40 or 80 MHz)"
            );
    }
}
