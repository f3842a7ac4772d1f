using System.Net.NetworkInformation;
using System.Numerics;
using System.Text;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Esp32;

/// <summary>A CSI_DATA line of esp-csi (23 or 13 fields between that word and the array) or of ESP32-CSI-Tool (24).</summary>
internal static class Esp32Line
{
    private const int ClassicFields = 24,
        NewerChipFields = 14,
        CsiToolFields = 25;
    private const int LltfNumbers = 128;

    /// <summary>The first two pairs can be junk, and one dialect has no flag that says so.</summary>
    private const int JunkPairs = 2;

    // The legacy training field has subcarriers -26 to 26. With a secondary channel it is centred, otherwise in FFT order.
    private static readonly (int Subcarrier, int Index)[] Centred = Lltf(subcarrier => subcarrier + 32),
        Wrapped = Lltf(subcarrier => subcarrier & 63);

    /// <summary>Null for the boot and log lines that share the port.</summary>
    public static CsiPacket? Parse(byte[] bytes)
    {
        var line = Encoding.Latin1.GetString(bytes).TrimEnd('\r', ' ');
        if (!line.StartsWith("CSI_DATA,", StringComparison.Ordinal))
        {
            return null;
        }

        if (line.Split('[') is not [var head, var tail] || tail.TrimEnd('"') is not [.. var array, ']'])
        {
            throw new InvalidDataException("was cut short or ran into the next line");
        }

        var fields = head.TrimEnd('"').TrimEnd(',').Split(',');
        if (
            fields.Length is not (ClassicFields or NewerChipFields or CsiToolFields)
            || !PhysicalAddress.TryParse(fields[2], out var sender)
            || fields[2].Length != 17
        )
        {
            throw new InvalidDataException(
                $"had {fields.Length} fields before its array, or no MAC address, so it is in no known dialect"
            );
        }

        var numbers = Array.ConvertAll(array.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries), Number);
        var declared = Number(fields[fields.Length == CsiToolFields ? ^1 : ^2]);

        // A build of ESP32-CSI-Tool that prints only the legacy field still declares the whole length.
        if (
            (numbers.Length != declared && !(fields.Length == CsiToolFields && numbers.Length == LltfNumbers))
            || numbers.Length % 2 != 0
            || numbers.Length < (fields.Length == NewerChipFields ? 2 * JunkPairs + 2 : LltfNumbers)
        )
        {
            throw new InvalidDataException($"had {numbers.Length} numbers where it declared {declared}");
        }

        // The imaginary part comes first.
        Complex[] values = [.. numbers.Chunk(2).Select(pair => new Complex(pair[1], pair[0]))];
        var rssi = Number(fields[3]) is < 0 and >= -127 and var level
            ? level
            : throw new InvalidDataException($"had an RSSI of {fields[3]}");
        if (fields.Length == NewerChipFields)
        {
            // The C5 and C6 have many layouts, but zero their unused subcarriers; these are numbered as sent.
            return new(
                sender,
                $"length{declared}",
                rssi,
                values,
                [.. Enumerable.Range(JunkPairs, values.Length - JunkPairs).Select(index => (index, index))]
            );
        }

        var type =
            Number(fields[5]) == 0
                ? "legacy"
                : $"ht{(Number(fields[7]) == 0 ? 20 : 40)}{(Number(fields[11]) == 0 ? "" : "stbc")}";
        return new(sender, type, rssi, values, Number(fields[17]) == 0 ? Wrapped : Centred);
    }

    private static (int, int)[] Lltf(Func<int, int> indexOf) =>
        [
            .. Enumerable
                .Range(-26, 53)
                .Where(subcarrier => subcarrier != 0 && indexOf(subcarrier) >= JunkPairs)
                .Select(subcarrier => (subcarrier, indexOf(subcarrier))),
        ];

    private static int Number(string text) =>
        short.TryParse(text, out var value)
            ? value
            : throw new InvalidDataException("had something other than a whole number");
}
