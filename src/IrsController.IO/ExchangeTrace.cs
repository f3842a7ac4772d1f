using System.Text;

namespace IrsController.IO;

/// <summary>
/// Shows what passes between irsctl and its devices. There is one for the process, like the log that it writes to.
/// Serial and TCP links trace themselves; a driver with another transport calls in here.
/// </summary>
public static class ExchangeTrace
{
    private const int MaxShownBytes = 512;

    private static volatile Action<string>? sink;

    public static bool IsOn => sink is not null;

    /// <param name="lines">Is called on the devices' threads, so it must not block. Null turns the trace off.</param>
    public static void SendTo(Action<string>? lines) => sink = lines;

    public static void Sent(string device, ReadOnlySpan<byte> bytes) => sink?.Invoke($"{device} <- {Show(bytes)}");

    public static void Received(string device, ReadOnlySpan<byte> bytes) => sink?.Invoke($"{device} -> {Show(bytes)}");

    /// <summary>For what is not bytes, such as an opening, a time-out or a latch pulse.</summary>
    public static void Note(string device, string text) => sink?.Invoke($"{device} -- {text}");

    /// <summary>Text in quotes, and anything else as hex.</summary>
    private static string Show(ReadOnlySpan<byte> bytes)
    {
        var shown = bytes[..Math.Min(bytes.Length, MaxShownBytes)].ToArray();
        var rest = bytes.Length > shown.Length ? $" ... ({bytes.Length} bytes in all)" : "";
        if (shown.Any(value => value is not ((>= 0x20 and < 0x7F) or (byte)'\r' or (byte)'\n')))
        {
            return BitConverter.ToString(shown).Replace('-', ' ') + rest;
        }

        var text = Encoding.ASCII.GetString(shown).Replace(@"\", @"\\").Replace("\r", @"\r").Replace("\n", @"\n");
        return $"\"{text}\"{rest}";
    }
}
