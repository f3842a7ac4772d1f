using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Surfaces;

public sealed record SurfaceSettings : BoardSettings
{
    [
        Description(
            "How each state reflects: Ideal, a built-in table (OpenSourceRis, OpenRis), a table file, or one "
                + "Touchstone file per state."
        ),
        FilePath("Ideal", "OpenSourceRis", "OpenRis")
    ]
    public string Calibration { get; init; } = "Ideal";

    [Description("Rows x columns that switch as one, such as 2x2 or 16x1.")]
    public string Group { get; init; } = "1x1";

    [Description("Each dead element's number, from 0, and the state it is stuck in."), Range(0, 255)]
    public IReadOnlyDictionary<string, int> DeadElements { get; init; } = new Dictionary<string, int>();

    [
        Description("The distance between columns, for steering. By default the board's, or half a wavelength."),
        Range(0.001, 10_000.0)
    ]
    public double? ColumnPitchMm { get; init; }

    [Description("The distance between rows. By default the board's, or that between columns."), Range(0.001, 10_000.0)]
    public double? RowPitchMm { get; init; }

    [Description("What the surface holds after the daemon stops.")]
    public ExitAction OnExit { get; init; } = ExitAction.Hold;

    [Description("Several boards as one surface. Each has a name and its own board keys.")]
    public IReadOnlyDictionary<string, TileSettings> Tiles { get; init; } = new Dictionary<string, TileSettings>();
}

public sealed record TileSettings : BoardSettings
{
    [Description("The row of the tile's top left element, from 0."), Range(0, Limits.MaxElements)]
    public int Row { get; init; }

    [Description("The column of the tile's top left element, from 0."), Range(0, Limits.MaxElements)]
    public int Column { get; init; }
}

public enum ExitAction
{
    Hold,
    Zero,
}
