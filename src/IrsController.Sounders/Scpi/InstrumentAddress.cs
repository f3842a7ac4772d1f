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
    /// <summary>Every VISA library can empty such an instrument's output, which the bridge does on opening.</summary>
    internal bool HasDeviceClear => Begins("TCPIP") || Begins("GPIB");

    /// <summary>What commonly keeps a name of this kind from opening, as a sentence after a space.</summary>
    internal string Pitfall =>
        Begins("USB") && OperatingSystem.IsLinux()
            ? " Unless you are root, a USB instrument needs the udev rule in docs/sounders.md."
        : Begins("ASRL") && !Name.Contains('/') && !OperatingSystem.IsWindows()
            ? " On this system, name the port's file, as in ASRL/dev/ttyUSB0::INSTR."
        : Begins("TCPIP") && Name.Contains("::[")
            ? " PyVISA cannot read an IPv6 address in such a name. Use the host's name, or tcp://[address]:5025."
        : "";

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
        if (MakersName().IsMatch(text))
        {
            return new(text, null);
        }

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

    private bool Begins(string kind) => Name.StartsWith(kind, StringComparison.Ordinal) && Name.Contains("::");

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

    /// <summary>A remote name, or an interface that only a maker's VISA library knows, such as RSNRP.</summary>
    [GeneratedRegex(
        @"^(visa://[ -~]+|(?!(TCPIP|USB|GPIB|VICP|ASRL)[0-9]*::|ASRL)[A-Z][A-Z0-9-]*::[ -~]+::INSTR)\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex MakersName();

    [GeneratedRegex("^(inst|hislip|gpib)[0-9]", RegexOptions.IgnoreCase)]
    private static partial Regex LanDevice();

    /// <summary>A name from the maker's VISA tool. It has no dot or colon, so a bare host:port is refused.</summary>
    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]*\z")]
    private static partial Regex Alias();
}
