using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Surfaces.Gpio;
using IrsController.Surfaces.OpenRis;
using IrsController.Surfaces.ShiftRegister;

namespace IrsController.Surfaces;

/// <summary>The keys of one board: the whole surface, or one of its tiles.</summary>
public record BoardSettings
{
    private readonly int? timeoutMs;

    [Description("The kind of board.")]
    public SurfaceDriver Driver { get; init; } = SurfaceDriver.Simulated;

    [
        Description("The number of elements, M. By default the board's own, or 64 if simulated."),
        Range(1, Limits.MaxElements)
    ]
    public int? Elements { get; init; }

    [
        Description("Bits per element, B. By default the board's own, 2 if simulated, or 1 for shift registers."),
        Range(1, Limits.MaxPhaseBits)
    ]
    public int? PhaseBits { get; init; }

    [
        Description("The grid's width. By default the board's own, or the nearest to a square."),
        Range(1, Limits.MaxElements)
    ]
    public int? Columns { get; init; }

    [Description("A serial device, or tcp://host:port."), FilePath(KeepBareName = true)]
    public string? Port { get; init; }

    [Description("The serial line's speed."), Range(300, 12_000_000)]
    public int BaudRate { get; init; } = 115_200;

    [
        Description("Script: the program that drives the board. It keeps running, without a shell."),
        FilePath(KeepBareName = true)
    ]
    public string? Command { get; init; }

    [Description("Script: its arguments. It runs in the settings file's folder.")]
    public IReadOnlyList<string> Arguments { get; init; } = [];

    [
        Description("How long a board may take to answer, besides the transfer. A Script's default is 5000."),
        Range(1, 60_000)
    ]
    public int TimeoutMs
    {
        get => timeoutMs ?? (Driver == SurfaceDriver.Script ? 5000 : 200);
        init => timeoutMs = value;
    }

    [Description("Script: how long its first answer may take."), Range(1, 600_000)]
    public int StartTimeoutMs { get; init; } = 20_000;

    [Description(
        "OpenSourceRis: read each pattern back. Otherwise a corrupted pattern counts as confirmed, since "
            + "there is no checksum."
    )]
    public bool ReadBack { get; init; } = true;

    [Description("The board's clockwise turn, seen from the front: 0, 90, 180 or 270 degrees."), Range(0, 270)]
    public int Rotation { get; init; }

    [Description("Before any rotation, the columns run right to left, seen from the front.")]
    public bool Mirror { get; init; }

    [
        Description(
            "How the board numbers its elements: Rows, Columns, SerpentineRows, SerpentineColumns, "
                + "ReversedBytes, Blocks8x8 of any size, or a table file."
        ),
        FilePath(KeywordPattern = Beamforming.ElementOrder.NamePattern),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public string? ElementOrder { get; init; }

    public GpioSettings Gpio { get; init; } = new();

    public ShiftRegisterSettings ShiftRegister { get; init; } = new();

    public OpenRisSettings OpenRis { get; init; } = new();

    public string RequirePort(string section)
    {
        if (Port is not null && ByteLink.IsNetwork(Port))
        {
            NetworkAddress.Parse(Port, "tcp", $"{section}:Port");
        }

        return Port
            ?? throw new InputException(
                $"{section}:Port is not set, and the driver {Driver} needs it. "
                    + "Set it to a device such as /dev/ttyUSB0, or to tcp://host:port."
            );
    }

    /// <summary>For a board that cannot tell its own size.</summary>
    public BoardShape ShapeOf(int elements, int defaultPhaseBits = 1) =>
        new(elements, PhaseBits ?? defaultPhaseBits, Columns ?? SurfaceModel.SquarestWidth(elements));

    /// <summary>Refuses a size in the settings that the board does not have.</summary>
    public BoardShape RequireMatch(BoardShape board, string section)
    {
        Require(nameof(Elements), Elements, board.Elements);
        Require(nameof(PhaseBits), PhaseBits, board.PhaseBits);
        Require(nameof(Columns), Columns, board.Columns);
        return board;

        void Require(string key, int? wanted, int actual)
        {
            if (wanted is not null && wanted != actual)
            {
                throw new InputException(
                    $"{section}:{key} is {wanted}, but the hardware has {actual}. Set it to {actual}, or remove it."
                );
            }
        }
    }
}
