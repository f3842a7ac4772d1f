using IrsController.Beamforming;

namespace IrsController.Learning.Following;

/// <summary>
/// The smooth changes of phase that a receiver's movement makes over the panel: a constant, slopes across and down, and
/// curvatures likewise. All but the constant have a mean of 0 and an RMS of 1, so a coefficient is in radians RMS.
/// </summary>
internal sealed class PanelShapes
{
    public const int Constant = 0;
    public const int Count = 5;

    private readonly double[] values;

    public PanelShapes(SurfaceModel surface)
    {
        Columns = surface.Columns;
        Rows = surface.Rows;
        var across = Normalised(m => m % Columns);
        var down = Normalised(m => m / Columns);
        double[][] shapes =
        [
            [.. across.Select(_ => 1.0)],
            across,
            down,
            Normalised(m => across[m] * across[m]),
            Normalised(m => down[m] * down[m]),
        ];
        values = [.. Enumerable.Range(0, surface.Elements).SelectMany(m => shapes.Select(shape => shape[m]))];

        // A single row has no slope down it, and two have no curvature.
        double[] Normalised(Func<int, double> shape)
        {
            var raw = Enumerable.Range(0, surface.Elements).Select(shape).ToArray();
            var mean = raw.Average();
            var rms = Math.Sqrt(raw.Average(value => (value - mean) * (value - mean)));
            return Array.ConvertAll(raw, value => rms > 1e-9 ? (value - mean) / rms : 0);
        }
    }

    public int Columns { get; }

    public int Rows { get; }

    public ReadOnlySpan<double> At(int element) => values.AsSpan(element * Count, Count);

    public double Phase(int element, ReadOnlySpan<double> coefficients)
    {
        var shapes = At(element);
        var phase = 0.0;
        for (var shape = 0; shape < Count; shape++)
        {
            phase += shapes[shape] * coefficients[shape];
        }

        return phase;
    }
}
