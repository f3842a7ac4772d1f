using System.Net.NetworkInformation;
using System.Text;
using IrsController.Formats.Text;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Esp32;

/// <summary>
/// A CSI_DATA line of esp-csi 0fc6f85 (csi_recv and console_test) or of ESP32-CSI-Tool cce5b1a. The number of fields
/// before the array tells the dialect.
/// </summary>
internal static class Esp32Line
{
    private const string Marker = "CSI_DATA,";
    private const int NewerChipFields = 14;
    private const int ClassicFields = 24;
    private const int CsiToolFields = 25;
    private const int OldConsoleTestFields = 27;
    private const int ConsoleTestFields = 29;
    private const int LltfNumbers = 128;
    private const int FewestNumbers = 6;

    /// <summary>Null for the boot and log lines that share the port.</summary>
    public static CsiPacket? Parse(byte[] bytes)
    {
        var line = Encoding.Latin1.GetString(bytes).TrimEnd('\r', ' ');
        if (!line.StartsWith(Marker, StringComparison.Ordinal))
        {
            return line.Contains(Marker, StringComparison.Ordinal)
                ? throw UnknownDialect($"began with {UserText.Quote(line[..Math.Min(line.Length, 12)])}")
                : null;
        }

        if (line.Split('[') is not [var head, var tail] || tail.TrimEnd('"') is not [.. var array, ']'])
        {
            var inBase64 =
                !line.Contains('[') && line.Split(',').Length - 1 is OldConsoleTestFields or ConsoleTestFields;
            throw inBase64
                ? new InvalidDataException(
                    "was console_test's base64 form, which is not read (give it 'radar --csi_output_format decimal')"
                )
                : new InvalidDataException("was cut short or ran into the next line");
        }

        var fields = head.TrimEnd('"').TrimEnd(',').Split(',');
        var isConsoleTest = fields.Length is OldConsoleTestFields or ConsoleTestFields;
        if (!isConsoleTest && fields.Length is not (ClassicFields or NewerChipFields or CsiToolFields))
        {
            throw UnknownDialect($"had {fields.Length} fields before its array");
        }

        // From the MAC address on, console_test's fields are csi_recv's.
        var radio = fields[(isConsoleTest ? 5 : 2)..];
        if (radio[0].Length != 17 || !PhysicalAddress.TryParse(radio[0], out var sender))
        {
            throw UnknownDialect($"had {fields.Length} fields before its array, but its MAC address elsewhere");
        }

        var numbers = Numbers(array, fields);
        var rssiDbm = Number(radio[1]) is < 0 and >= -127 and var level
            ? level
            : throw new InvalidDataException($"had an RSSI of {radio[1]}");
        var packet = new CsiPacket(sender, $"length{numbers.Length}", rssiDbm, Esp32Layouts.Pairs(numbers), []);
        if (fields.Length == NewerChipFields)
        {
            return Esp32Layouts.Newer(packet, numbers, startsWithJunk: Number(fields[^1]) != 0);
        }

        var width = Number(radio[5]) == 0 ? 20 : 40;
        var stbc = Number(radio[9]) == 0 ? "" : "stbc";
        packet = packet with { Type = Number(radio[3]) == 0 ? "legacy" : $"ht{width}{stbc}" };
        var hasSecondaryChannel = Number(radio[15]) != 0;
        return isConsoleTest
            ? Esp32Layouts.Filtered(packet, hasSecondaryChannel)
            : Esp32Layouts.Classic(packet, hasSecondaryChannel);
    }

    private static int[] Numbers(string array, string[] fields)
    {
        if (array.Contains('.'))
        {
            throw new InvalidDataException(
                "had fractions, as from a build that prints amplitudes or phases, which is not read (print raw CSI)"
            );
        }

        var numbers = Array.ConvertAll(array.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries), Number);
        var declared = Number(fields[fields.Length == CsiToolFields ? ^1 : ^2]);

        // A build of ESP32-CSI-Tool that prints only the legacy field still declares the whole length.
        if (numbers.Length != declared && !(fields.Length == CsiToolFields && numbers.Length == LltfNumbers))
        {
            throw new InvalidDataException($"had {numbers.Length} numbers where it declared {declared}");
        }

        var fewest = fields.Length is ClassicFields or CsiToolFields ? LltfNumbers : FewestNumbers;
        return numbers.Length % 2 == 0 && numbers.Length >= fewest
            ? numbers
            : throw UnknownDialect($"had {numbers.Length} numbers after {fields.Length} fields");
    }

    private static InvalidDataException UnknownDialect(string trait) =>
        new($"{trait}, a dialect that is not read (use csi_recv or console_test of esp-csi, or ESP32-CSI-Tool)");

    private static int Number(string text) =>
        short.TryParse(text, out var value)
            ? value
            : throw new InvalidDataException("had something other than a whole number");
}
