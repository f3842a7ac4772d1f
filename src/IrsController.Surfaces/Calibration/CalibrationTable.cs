using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Surfaces.Calibration;

/// <summary>A surface's measured reflection per state, interpolated to one frequency.</summary>
internal static class CalibrationTable
{
    private const int MaxFileBytes = 16 << 20;

    /// <summary>Stands for a magnitude of zero, which has no value in dB.</summary>
    private const double FloorDb = -300;

    private static readonly (string Unit, double Hz)[] FrequencyUnits =
    [
        ("hz", 1),
        ("khz", 1e3),
        ("mhz", 1e6),
        ("ghz", 1e9),
        ("", 1),
    ];
    private static readonly string[] FrequencyNames = ["frequency", "freq", "f"];
    private static readonly string[] MagnitudeNames = ["magnitude", "mag", "amplitude"];

    /// <param name="name">Ideal, a built-in table or a file.</param>
    /// <returns>Null for Ideal.</returns>
    public static StateTable? Load(
        string name,
        double? frequencyHz,
        string key,
        string frequencyKey = "Link:FrequencyHz"
    )
    {
        if (name.Equals("Ideal", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        try
        {
            var points = Read(name);
            var states = points.ToLookup(point => point.State);
            return new StateTable(
                Enumerable
                    .Range(0, states.Count)
                    .Select(state =>
                        states.Contains(state)
                            ? Interpolate(
                                [.. states[state].OrderBy(point => point.Hz)],
                                frequencyHz,
                                frequencyKey,
                                name
                            )
                            : throw new InputException(
                                $"{name}: has no rows for state {state}. Number the states from 0, without gaps."
                            )
                    )
            );
        }
        catch (InputException error)
        {
            throw new InputException($"{key}: {error.Message}", error);
        }
    }

    private static Point[] Read(string name)
    {
        var assembly = typeof(CalibrationTable).Assembly;
        var builtIn = assembly
            .GetManifestResourceNames()
            .FirstOrDefault(resource => resource.Equals(name, StringComparison.OrdinalIgnoreCase));
        using var resource = builtIn is null ? null : new StreamReader(assembly.GetManifestResourceStream(builtIn)!);
        var table = Table.Parse(
            resource?.ReadToEnd() ?? InputFile.ReadText(name, MaxFileBytes),
            name,
            header =>
                Frequency(header) is not null
                && header.Find("state") is not null
                && Magnitude(header, "db", "linear", "") is not null
                && Phase(header, "deg", "degrees", "°", "rad") is not null,
            "It needs the columns frequency_hz (or _mhz, _ghz), state, magnitude_db (or _linear) and phase_deg (or _rad)."
        );

        var header = table.Header;
        var (frequency, unitHz) = Frequency(header)!.Value;
        var (state, magnitude, phase) = (
            header.Find("state")!.Value,
            Magnitude(header, "db", "linear", "")!.Value,
            Phase(header, "deg", "degrees", "°", "rad")!.Value
        );
        FormatVersion.Require(
            header.Find("format_version") is { } version ? table.Rows[0].Number(version) : null,
            1,
            name
        );

        // A passive element reflects at most everything, so without a unit any value above zero is linear and any below is in dB.
        var inDb =
            magnitude == Magnitude(header, "db")
            || (magnitude != Magnitude(header, "linear") && table.Rows.All(row => row.Number(magnitude) <= 0));
        var inRadians = phase == Phase(header, "rad");
        if (
            UserText.Fold(header.Names[phase]) == "phase"
            && !header.Names[phase].Contains('°')
            && table.Rows.All(row => Math.Abs(row.Number(phase)) <= 6.3)
        )
        {
            throw new InputException(
                $"{name}: the phases could be degrees or radians. Call the column phase_deg or phase_rad."
            );
        }

        return
        [
            .. table.Rows.Select(row => new Point(
                row.Number(frequency) * unitHz,
                row.Number(state) is var number and >= 0 and <= 255 && double.IsInteger(number)
                    ? (int)number
                    : throw new InputException(
                        $"{row.Where}: the state is {row.Text(state)}. Use a whole number from 0 to 255."
                    ),
                (inDb ? row.Number(magnitude, "dB") : Math.Max(FloorDb, 20 * Math.Log10(row.Number(magnitude))))
                    is var db
                        and <= 60
                    ? db
                    : throw new InputException(
                        $"{row.Where}: the magnitude {row.Text(magnitude)} cannot be {(inDb ? "in dB" : "linear")}. Call the column magnitude_db or magnitude_linear."
                    ),
                inRadians ? row.Number(phase) : double.DegreesToRadians(row.Number(phase, "°")),
                row.Where
            )),
        ];
    }

    private static Complex Interpolate(Point[] curve, double? frequencyHz, string frequencyKey, string name)
    {
        if (
            curve
                .Zip(curve.Skip(1))
                .FirstOrDefault(pair =>
                    pair.First.Hz == pair.Second.Hz && pair.First with { Where = "" } != pair.Second with { Where = "" }
                )
                .Second is
            { } twin
        )
        {
            throw new InputException(
                $"{twin.Where}: state {twin.State} has other values for this frequency on an earlier line. Remove one."
            );
        }

        var (lowest, highest) = (curve[0].Hz, curve[^1].Hz);
        var hz = frequencyHz
            ?? (
                lowest == highest
                    ? lowest
                    : throw new InputException(
                        $"{name} covers {lowest / 1e9} to {highest / 1e9} GHz. Set {frequencyKey} to choose."
                    )
            );
        if (hz < lowest * (1 - 1e-12) || hz > highest * (1 + 1e-12))
        {
            throw new InputException(
                $"{frequencyKey} is {hz / 1e9} GHz, but {name} covers {lowest / 1e9} to {highest / 1e9} GHz. "
                    + "Stay within it, or check the unit in the name of its frequency column."
            );
        }

        var above = curve.FirstOrDefault(point => point.Hz >= hz) ?? curve[^1];
        var below = curve.LastOrDefault(point => point.Hz <= hz) ?? curve[0];
        var share = above.Hz > below.Hz ? (hz - below.Hz) / (above.Hz - below.Hz) : 0;

        // The shorter way round, since a phase may wrap between two rows.
        var radians = below.Radians + share * Math.IEEERemainder(above.Radians - below.Radians, Math.Tau);
        return Complex.FromPolarCoordinates(Decibels.ToAmplitude(double.Lerp(below.Db, above.Db, share)), radians);
    }

    private static (int Column, double UnitHz)? Frequency(TableHeader header) =>
        FrequencyUnits
            .Select(unit =>
                header.Find(FrequencyNames.Select(name => name + unit.Unit)) is { } column
                    ? (column, unit.Hz)
                    : ((int, double)?)null
            )
            .FirstOrDefault(found => found is not null);

    private static int? Magnitude(TableHeader header, params string[] units) =>
        header.Find(units.SelectMany(_ => MagnitudeNames, (unit, name) => name + unit));

    private static int? Phase(TableHeader header, params string[] units) =>
        header.Find(units.Select(unit => "phase" + unit));

    private sealed record Point(double Hz, int State, double Db, double Radians, string Where);
}
