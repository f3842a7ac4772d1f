using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>
/// Where the controls lie. Groups of elements form a coarser grid, which a wave still crosses as a wave.
/// A wave's phase is a weighted sum of five shapes: x, y, x^2, y^2 and x y, with x and y from -1 to 1.
/// </summary>
internal sealed class ControlGrid
{
    public const int Shapes = 5;
    public const int Slopes = 2;
    private const int XSquared = 2;
    private const int YSquared = 3;

    /// <summary>
    /// Sixteen elements half a wavelength apart see a curvature of about 1.5 rad from radios a few metres away, and it
    /// grows with the square of the width.
    /// </summary>
    private const double CurvatureRadPerSquaredElement = 1.5 / 256;

    /// <summary>The x y term needs a radio that is off both axes, so it is smaller.</summary>
    private const double CrossCurvatureShare = 0.25;

    // Curvatures are searched in steps that miss none by much over a radian, up to twice the typical one.
    private const double FinestStepRad = 1.5;
    private const double CoarsestStepRad = 2.5;
    private const int MostSteps = 64;

    /// <summary>Both axes see one distance. At 55 degrees their curvatures differ by this factor.</summary>
    private const double MostCurvatureRatio = 3;

    // Antennas mostly stand about as high as the panel, and walls keep their echoes level. This share of the waves is
    // taken to have a slope from row to row within this deviation, which is 6 degrees at half a wavelength's pitch.
    private const double LevelShare = 0.8;
    private const double LevelRadPerRow = 0.35;

    private readonly int[] rowOf;
    private readonly int[] columnOf;

    public ControlGrid(SurfaceModel surface)
    {
        var map = surface.Map;
        rowOf = Lines(map, surface.Rows, element => element / surface.Columns);
        columnOf = Lines(map, surface.Columns, element => element % surface.Columns);
        Rows = rowOf.Max() + 1;
        Columns = columnOf.Max() + 1;
        var x = Array.ConvertAll(columnOf, column => (2.0 * column + 1 - Columns) / Columns);
        var y = Array.ConvertAll(rowOf, row => (2.0 * row + 1 - Rows) / Rows);
        Shape = [x, y, Centred(x, x), Centred(y, y), Centred(x, y)];
        Spectrum = new GridSpectrum(Rows, Columns);
    }

    public int Controls => rowOf.Length;

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>Indexed by control.</summary>
    public IReadOnlyList<int> ColumnOf => columnOf;

    /// <summary>Indexed [shape][control].</summary>
    public double[][] Shape { get; }

    public GridSpectrum Spectrum { get; }

    /// <summary>The prior deviation of each shape of second order.</summary>
    public double TypicalCurvatureRad(int shape) =>
        CurvatureRadPerSquaredElement
        * (
            shape == XSquared ? Square(Columns)
            : shape == YSquared ? Square(Rows)
            : CrossCurvatureShare * Rows * Columns
        );

    /// <summary>The log of how much likelier a wave's slope from row to row is than if all were alike.</summary>
    public double LevelLogOdds(double[] radians)
    {
        if (Rows == 1)
        {
            return 0;
        }

        var deviations = Math.IEEERemainder(2 * radians[1] / Rows, Math.Tau) / LevelRadPerRow;
        var peak = Math.Sqrt(Math.Tau) / LevelRadPerRow;
        return Math.Log(1 - LevelShare + LevelShare * peak * Math.Exp(-deviations * deviations / 2));
    }

    /// <summary>A plain wave could have had any of as many slopes as there are controls, a level one sooner.</summary>
    public double LogPrior(Wave wave) =>
        LevelLogOdds(wave.Radians) - (wave.Carrier is null ? Math.Max(0, Math.Log(Controls) - 1) : 0);

    /// <summary>A wave of unit amplitude at each control.</summary>
    public Complex[] Phasors(double[] radians)
    {
        var phases = new double[Controls];
        RealRows.AddAll(Shape, radians, phases);
        var phasors = new Complex[Controls];
        for (var c = 0; c < phasors.Length; c++)
        {
            var (sin, cos) = Math.SinCos(phases[c]);
            phasors[c] = new(cos, sin);
        }

        return phasors;
    }

    /// <summary>Fills <see cref="Spectrum"/> with the sum of the values times each plane wave.</summary>
    public void Transform(ReadOnlySpan<Complex> values) => Spectrum.Transform(values, rowOf, columnOf);

    /// <summary>The wave that has a bin's slopes and another wave's curvature.</summary>
    public double[] WaveAt(int bin, double[] curved)
    {
        var (perColumn, perRow) = Spectrum.StepsOf(bin);
        return [perColumn * Columns / 2, perRow * Rows / 2, .. curved.AsSpan(Slopes)];
    }

    /// <summary>Fronts to search over, the flattest first.</summary>
    public double[][] Curvatures(int most, bool bothSigns)
    {
        var step = Math.Clamp(
            Math.Max(TypicalCurvatureRad(XSquared), TypicalCurvatureRad(YSquared)),
            FinestStepRad,
            CoarsestStepRad
        );
        var curvatures =
            from x in Steps(TypicalCurvatureRad(XSquared))
            from y in Steps(TypicalCurvatureRad(YSquared))
            let across = x / TypicalCurvatureRad(XSquared)
            let down = y / TypicalCurvatureRad(YSquared)
            where
                x <= MostCurvatureRatio * down * TypicalCurvatureRad(XSquared) + step
                || TypicalCurvatureRad(YSquared) < step / 2
            where
                y <= MostCurvatureRatio * across * TypicalCurvatureRad(YSquared) + step
                || TypicalCurvatureRad(XSquared) < step / 2
            orderby across + down
            from sign in bothSigns && x + y > 0 ? [-1, 1] : (int[])[-1]
            select (double[])[0, 0, sign * x, sign * y, 0];
        return [.. curvatures.Take(Math.Max(1, most))];

        IEnumerable<double> Steps(double typical) =>
            Enumerable.Range(0, (int)Math.Min(MostSteps, 2 * typical / step + 1)).Select(i => i * step);
    }

    private static double Square(double value) => value * value;

    private static double[] Centred(double[] a, double[] b)
    {
        var mean = RealRows.Dot(a, b) / a.Length;
        return [.. a.Zip(b, (first, second) => first * second - mean)];
    }

    /// <summary>Each control's line along one axis, where lines that share a control count as one.</summary>
    private static int[] Lines(ControlMap map, int lines, Func<int, int> lineOf)
    {
        var first = new int[map.Controls];
        var last = new int[map.Controls];
        Array.Fill(first, lines);
        for (var m = 0; m < map.Elements; m++)
        {
            if (map.ControlOf(m) is { } control)
            {
                first[control] = Math.Min(first[control], lineOf(m));
                last[control] = Math.Max(last[control], lineOf(m));
            }
        }

        var joinsPrevious = new bool[lines];
        for (var control = 0; control < map.Controls; control++)
        {
            joinsPrevious.AsSpan(first[control] + 1, last[control] - first[control]).Fill(true);
        }

        var merged = new int[lines];
        for (var line = 1; line < lines; line++)
        {
            merged[line] = merged[line - 1] + (joinsPrevious[line] ? 0 : 1);
        }

        return Array.ConvertAll(first, line => merged[line]);
    }
}
