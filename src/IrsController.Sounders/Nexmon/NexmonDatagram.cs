using System.Buffers.Binary;
using System.Net.NetworkInformation;
using System.Numerics;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Nexmon;

/// <summary>A Nexmon CSI datagram of a Pi's bcm43455c0, or a bcm4339: 18 bytes of header, then int16 pairs in FFT order.</summary>
internal static class NexmonDatagram
{
    private const int HeaderBytes = 18;

    /// <summary>The bcm4358 and bcm4366c0, which pack a floating format into the same four bytes.</summary>
    private static readonly ushort[] PackedFloatChips = [0xDEAD, 0x0003, 0x006A, 0xE834];

    public static CsiPacket Parse(byte[] datagram)
    {
        if (datagram is not [0x11, 0x11, ..] || datagram.Length < HeaderBytes)
        {
            throw new InvalidDataException("was not a Nexmon datagram");
        }

        var (coreAndStream, chanspec, chip) = (Word(12) & 0x3F, Word(14), Word(16));
        if (PackedFloatChips.Contains(chip))
        {
            throw new InvalidDataException(
                $"came from chip 0x{chip:X4}, whose packed floating format is not supported (use a bcm43455c0 or bcm4339)"
            );
        }

        // At 20 MHz a non-HT packet fills only 26 subcarriers a side, and status bytes overwrite +28.
        var (count, innermost, outermost) = (chanspec >> 11 & 7) switch
        {
            2 => (64, 1, 26),
            3 => (128, 2, 58),
            4 => (256, 2, 122),
            _ => (0, 0, 0),
        };
        if (count == 0 || datagram.Length != HeaderBytes + 4 * count)
        {
            throw new InvalidDataException(
                $"had {datagram.Length} bytes, which does not fit its chanspec 0x{chanspec:X4}"
            );
        }

        // There is no version field: the old header has two more 0x11 where the new has the RSSI and the frame type.
        var oldHeader = datagram is [_, _, 0x11, 0x11, ..];
        int? spoiled = !oldHeader && count > 64 ? 2 : null;
        return new CsiPacket(
            new PhysicalAddress(datagram[4..10]),
            $"{(oldHeader ? "old" : $"{datagram[3]:x2}")}-{count * 20 / 64}mhz{(coreAndStream == 0 ? "" : $"-chain{coreAndStream}")}",
            oldHeader ? null : (sbyte)datagram[2],
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => new Complex((short)Word(HeaderBytes + 4 * i), (short)Word(HeaderBytes + 4 * i + 2))),
            ],
            [
                .. Enumerable
                    .Range(-outermost, 2 * outermost + 1)
                    .Where(k => Math.Abs(k) >= innermost && k != spoiled)
                    .Select(k => (k, k & (count - 1))),
            ]
        );

        ushort Word(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(datagram.AsSpan(offset));
    }
}
