using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO.Links;

namespace IrsController.Sounders.Scpi;

/// <summary>Where an instrument is: tcp://host:port or a VISA name. The forms follow PyVISA 1.11.3.</summary>
/// <param name="Name">Spelt out in full, so that two spellings of one address differ at most in case.</param>
/// <param name="Socket">Null unless it is opened directly, without PyVISA.</param>
public sealed partial record InstrumentAddress(string Name, NetworkAddress? Socket)
{
    public static InstrumentAddress Of(SourceSettings settings) =>
        TryParse(settings.Address)
        ?? throw new InputException(
            $"{settings.Section()}:Address is {(settings.Address is { } text ? UserText.Quote(text) : "not set")}. "
                + "Write it as tcp://host:port, or as a VISA name such as TCPIP::host::5025::SOCKET or "
                + "TCPIP::host::INSTR."
        );

    public static bool NeedsPyVisa(SourceSettings settings) => TryParse(settings.Address) is { Socket: null };

    public static InstrumentAddress? TryParse(string? text)
    {
        text = text?.Trim() ?? "";
        if (text.EndsWith("::SOCKET", StringComparison.OrdinalIgnoreCase))
        {
            return SocketName().Match(text) is { Success: true, Groups: var parts }
                ? OfSocket($"tcp://{parts["host"]}:{parts["port"]}")
                : null;
        }

        return InstrumentName().Match(text) is { Success: true } name ? new(InFull(name.Groups), null)
            : Alias().IsMatch(text) ? new(text, null)
            : OfSocket(text);
    }

    public override string ToString() => Name;

    private static InstrumentAddress? OfSocket(string url) =>
        NetworkAddress.TryParse(url, "tcp") is { } socket ? new($"{socket}", socket) : null;

    /// <summary>PyVISA wants INSTR in capitals. Host names, serial numbers and device files keep their case.</summary>
    private static string InFull(GroupCollection parts)
    {
        var kind = parts["kind"].Value.ToUpperInvariant();
        var board = parts["board"].Value is "" ? "0" : parts["board"].Value;
        var fields = parts["field"].Captures.Select(field => field.Value).ToList();
        if (kind == "TCPIP")
        {
            fields =
                fields is [var host, var device] && LanDevice().IsMatch(device) ? [host, device.ToLowerInvariant()]
                : fields is [_] ? [.. fields, "inst0"]
                : fields;
        }

        return string.Join("::", [kind + board, .. fields, "INSTR"]);
    }

    [GeneratedRegex(@"^TCPIP[0-9]*::(?<host>\[[^\]]+\]|[\w.-]+)::(?<port>[0-9]+)::SOCKET\z", RegexOptions.IgnoreCase)]
    private static partial Regex SocketName();

    [GeneratedRegex(
        @"^(?:(?<kind>TCPIP|USB|GPIB|VICP)(?<board>[0-9]*)"
            + @"(?:::(?!INSTR\z)(?<field>\[[!-Z]+\]|[ -9;-Z\\^-~]+(?:\[[!-Z]+\])?))+"
            + @"|(?<kind>ASRL)(?<board>[0-9]*|COM[0-9]+|/[!-~]+?))(?:::INSTR)?\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex InstrumentName();

    [GeneratedRegex("^(inst|hislip|gpib)[0-9]", RegexOptions.IgnoreCase)]
    private static partial Regex LanDevice();

    /// <summary>A name from the maker's VISA tool. It has no dot or colon, so a bare host:port is refused.</summary>
    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]*\z")]
    private static partial Regex Alias();
}
