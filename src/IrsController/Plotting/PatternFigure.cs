using IrsController.Beamforming;

namespace IrsController.Plotting;

/// <summary>A pattern, its array factor over all directions, and the cut through the peak of that.</summary>
internal sealed class PatternFigure : IFigure
{
    private const double MapStepDeg = 3;
    private const double CutStepDeg = 0.25;
    private const double TickDeg = 30;
    private const double FloorDb = -40;
    private const double RowHeight = 380;
    private const string Level = "Array factor (dB)";

    private readonly SurfaceModel surface;
    private readonly byte[] states;
    private readonly Bearing from;
    private readonly (Bearing To, double Db)[] map;
    private readonly (Bearing To, double Db)[] cut;

    /// <param name="distanceM">Null for the far field.</param>
    public PatternFigure(SurfaceModel surface, double? frequencyHz, Bearing from, byte[] states, double? distanceM)
    {
        this.surface = surface;
        this.states = states;
        this.from = from;
        map = Beam(Angles(MapStepDeg), Angles(MapStepDeg));

        // The map is too coarse to hit the top of a narrow beam.
        var peak = Peak(Beam([Peak(map).To.AzimuthDeg], Angles(CutStepDeg)));
        cut = Beam(Angles(CutStepDeg), [peak.To.ElevationDeg]);

        (Bearing, double)[] Beam(double[] azimuthsDeg, double[] elevationsDeg)
        {
            Bearing[] bearings =
            [
                .. elevationsDeg.SelectMany(_ => azimuthsDeg, (up, across) => new Bearing(across, up, distanceM)),
            ];
            return [.. bearings.Zip(Steering.BeamDb(surface, frequencyHz, from, states, bearings))];
        }
    }

    public string Description =>
        $"the pattern and its computed beam, whose peak is {Peak(cut).Db:F1} dB at azimuth {Peak(cut).To.AzimuthDeg}, "
        + $"elevation {Peak(cut).To.ElevationDeg}";

    public IEnumerable<string[]> Numbers() =>
        [
            [IFigure.SeriesColumn, "azimuth_deg", "elevation_deg", "array_factor_db"],
            .. cut.Select(point => Row("cut", point)),
            .. map.Select(point => Row("map", point)),
        ];

    public void Save(string path, string? title)
    {
        var azimuth = new ChartAxis("Azimuth (degrees)", TickDeg, -90) { Maximum = 90 };
        var level = new ChartAxis(Level, Minimum: FloorDb) { Maximum = 0 };
        var grid = new ColourMap(
            title ?? "Pattern, seen from the front",
            new("Column") { Counts = true },
            new("Row") { Counts = true },
            new("State", Minimum: -0.5) { Maximum = surface.Table.Count - 0.5, Counts = true },
            [.. states.Select((state, m) => (m % surface.Columns, m / surface.Columns, state))]
        )
        {
            CountsDownwards = true,
        };
        var directions = new ColourMap(
            "Computed beam",
            azimuth,
            azimuth with
            {
                Title = "Elevation (degrees)",
            },
            level,
            [.. map.Select(point => (point.To.AzimuthDeg, point.To.ElevationDeg, Math.Max(FloorDb, point.Db)))]
        );
        var line = new Chart(
            $"Computed beam at elevation {cut[0].To.ElevationDeg} degrees{(cut[0].To.DistanceM is { } metres ? $", {metres} m away" : "")}",
            azimuth,
            new(
                level,
                [
                    new("", 0, cut.Select(point => (point.To.AzimuthDeg, Math.Max(2 * FloorDb, point.Db))))
                    {
                        HasMarkers = false,
                    },
                ]
            )
        )
        {
            Note =
                $"Not measured. The wave comes from azimuth {from.AzimuthDeg}, elevation {from.ElevationDeg}. At "
                + "0 dB all elements add up without loss.",
        };
        Canvas.Save(path, RowHeight, [grid.Plot(), directions.Plot()], [line.Plot()]);
    }

    private static double[] Angles(double stepDeg) =>
        [.. Enumerable.Range(0, (int)(180 / stepDeg) + 1).Select(step => step * stepDeg - 90)];

    /// <summary>Of equal lobes, such as a mirror lobe, the one nearest to the horizon, and then to the right.</summary>
    private static (Bearing To, double Db) Peak((Bearing To, double Db)[] beam) =>
        beam.MaxBy(point => (Math.Round(point.Db, 6), -Math.Abs(point.To.ElevationDeg), point.To.AzimuthDeg));

    private static string[] Row(string series, (Bearing To, double Db) point) =>
        [
            series,
            $"{point.To.AzimuthDeg}",
            $"{point.To.ElevationDeg}",
            double.IsFinite(point.Db) ? $"{point.Db:F3}" : "",
        ];
}
