using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Formats.Calibration;

/// <summary>One state's reflection at one frequency. It can only be made from plausible numbers.</summary>
internal sealed record ReflectionPoint
{
    /// <summary>Stands for a magnitude of zero, which has no value in dB.</summary>
    private const double FloorDb = -300;
    private const double HighestDb = 60;
    private const double HighestHz = 1e16;

    /// <summary>Leaves room for any unwrapped phase, and a double still resolves it finely.</summary>
    private const double LargestDegrees = 1e7;

    /// <param name="hz">Null where the table has no frequency, and so holds at any.</param>
    public ReflectionPoint(double? hz, double db, double radians, string where)
    {
        var magnitude = double.IsNaN(db) ? "negative, so not linear" : $"{db:G4} dB, past {HighestDb} dB";
        var problem =
            hz is not (null or (>= 0 and <= HighestHz)) ? $"the frequency is {hz} Hz. Check the value and its unit."
            : !(db <= HighestDb)
                ? $"the magnitude is {magnitude}. "
                    + "Check the value, and its unit: call a column magnitude_db or magnitude_linear."
            : !(Math.Abs(double.RadiansToDegrees(radians)) <= LargestDegrees)
                ? $"the phase is past {LargestDegrees:0e0} degrees. Correct it."
            : null;
        Hz = problem is null ? hz : throw new InputException($"{where}: {problem}");
        Db = Math.Max(FloorDb, db);
        Radians = radians;
    }

    public double? Hz { get; }

    public double Db { get; }

    public double Radians { get; }

    public static double DbOf(double magnitude) => 20 * Math.Log10(magnitude);

    public static ReflectionPoint Of(double? hz, Complex value, string where) =>
        new(hz, DbOf(value.Magnitude), value.Phase, where);
}

/// <summary>One state's reflection over frequency.</summary>
/// <param name="Source">The file, for errors.</param>
internal sealed record StateCurve(string Source, IReadOnlyList<ReflectionPoint> Points)
{
    public Complex At(double? frequencyHz, string frequencyKey)
    {
        var curve = Points.OrderBy(point => point.Hz).ToArray();
        if (curve[0].Hz is not { } lowest || curve[^1].Hz is not { } highest)
        {
            return Between(curve[0], curve[0], 0);
        }

        var covers = $"{Source} covers {lowest / 1e9} to {highest / 1e9} GHz";
        var hz = frequencyHz
            ?? (lowest == highest ? lowest : throw new InputException($"{covers}. Set {frequencyKey} to choose."));
        if (hz < lowest * (1 - 1e-12) || hz > highest * (1 + 1e-12))
        {
            throw new InputException(
                $"{frequencyKey} is {hz / 1e9} GHz, but {covers}. Stay within it, or check the unit of its frequencies."
            );
        }

        var above = curve.FirstOrDefault(point => point.Hz >= hz) ?? curve[^1];
        var below = curve.LastOrDefault(point => point.Hz <= hz) ?? curve[0];
        var share = above.Hz > below.Hz ? (hz - below.Hz.Value) / (above.Hz.Value - below.Hz.Value) : 0;
        return Between(below, above, share);
    }

    private static Complex Between(ReflectionPoint below, ReflectionPoint above, double share)
    {
        // The shorter way round, since a phase may wrap between two rows.
        var radians = below.Radians + share * Math.IEEERemainder(above.Radians - below.Radians, Math.Tau);
        return Complex.FromPolarCoordinates(Decibels.ToAmplitude(double.Lerp(below.Db, above.Db, share)), radians);
    }
}
