using System.IO.Ports;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using IrsController.IO.Links;
using IrsController.Surfaces;

namespace IrsController.Control.State;

/// <summary>How the daemon was given its settings.</summary>
/// <param name="File">Null if there is none.</param>
/// <param name="OverridesSurface">A flag or variable sets a key of the surface, so the file may serve other boards too.</param>
public sealed record SettingsPlace(string? File, string Folder, bool OverridesSurface);

/// <summary>Whose saved state it is: a settings file, and the boards that it names.</summary>
/// <param name="Boards">Each one's driver and address, without serial ports, since those are renumbered.</param>
public sealed partial record Bench(string Settings, string Boards, string[] Ports, bool Overridden)
{
    public const int NewestVersion = 1;

    [JsonPropertyOrder(-1)]
    public int Version { get; init; } = NewestVersion;

    public static Bench Of(SettingsPlace place, Surface surface)
    {
        BoardSettings[] boards = [.. surface.Tiles.Select(tile => tile.Settings)];
        var settings =
            place.File is not null ? Path.GetFullPath(place.File)
            : boards.Any(board => board.Driver == SurfaceDriver.Script) ? place.Folder
            : "";
        var addresses = string.Join(" + ", boards.Select(Address));
        string[] ports =
        [
            .. boards.Select(board => board.Port).OfType<string>().Where(port => !ByteLink.IsNetwork(port)),
            .. SerialPortName().Matches(addresses).Select(match => match.Value),
        ];
        return new(settings, SerialPortName().Replace(addresses, "PORT"), ports, place.OverridesSurface);
    }

    public bool Is(Bench saved) =>
        (Settings, Boards) == (saved.Settings, saved.Boards)
        && (Ports.SequenceEqual(saved.Ports) || !(Overridden || saved.Overridden));

    /// <summary>Either its ports were renumbered, or its settings file was moved.</summary>
    public bool Succeeds(Bench saved) =>
        Boards == saved.Boards
        && (
            Settings == saved.Settings
                ? !saved.Ports.Except(Ports).Any(port => Path.Exists(port) || SerialPort.GetPortNames().Contains(port))
                : Ports.SequenceEqual(saved.Ports) && saved.Settings != "" && !Path.Exists(saved.Settings)
        );

    private static string Address(BoardSettings board)
    {
        object?[] parts =
        [
            board.Driver,
            board.Port is { } port && ByteLink.IsNetwork(port) ? port : null,
            Path.GetFileName(board.Command),
            .. board.Arguments,
            board.Gpio.Chip,
            board.Gpio.SpiBus is { } bus ? $"spidev{bus}.{board.Gpio.SpiChipSelect}" : null,
            .. board.Gpio.Pins().Cast<object>(),
        ];
        return string.Join(' ', parts.OfType<object>());
    }

    /// <summary>As a script's argument may name one.</summary>
    [GeneratedRegex(@"/dev/(tty|cu\.|pts/|rfcomm)[\w.-]+|\bCOM\d+\b")]
    private static partial Regex SerialPortName();
}
