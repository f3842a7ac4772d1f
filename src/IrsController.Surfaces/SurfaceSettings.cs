using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Surfaces;

internal enum SurfaceDriver
{
    Simulated,
    OpenSourceRis,
    Serial,
    ShiftRegister,
    OpenRis,
}

internal enum ExitAction
{
    Hold,
    Zero,
}

internal sealed record SurfaceSettings
{
    [Description("The kind of board.")]
    public SurfaceDriver Driver { get; init; } = SurfaceDriver.Simulated;

    [Description("The number of elements, M. A board of fixed size supplies its own; the simulation has 64."), Range(1, Limits.MaxElements)]
    public int? Elements { get; init; }

    [Description("Bits per element, B. A board of fixed size supplies its own; the simulation has 2."), Range(1, Limits.MaxPhaseBits)]
    public int? PhaseBits { get; init; }

    [Description("The width of the grid. By default the board's, or the nearest to a square."), Range(1, Limits.MaxElements)]
    public int? Columns { get; init; }

    [Description("A serial device, or tcp://host:port.")]
    public string? Port { get; init; }

    [Description("Ideal, a built-in table (OpenSourceRis, OpenRis) or a CSV file."), FilePath("Ideal", "OpenSourceRis", "OpenRis")]
    public string Calibration { get; init; } = "Ideal";

    [Description("What the surface holds after the daemon stops.")]
    public ExitAction OnExit { get; init; } = ExitAction.Hold;
}
