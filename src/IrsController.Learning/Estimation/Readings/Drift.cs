using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>
/// A slow change of the instrument's gain (in nepers) or phase, as a cubic in the reading's number. It is held at
/// nothing until the readings show it, since a drift that is free from the start can excuse a wrong channel.
/// </summary>
/// <param name="usualVariance">Of a drift that is there. Zero rules drift out.</param>
internal sealed class Drift(double usualVariance)
{
    private const int Degree = 3;
    private const double HeldVariance = 1e-12;

    /// <summary>Squared standard deviations by which a drift must stand out to be freed, and to stay so.</summary>
    private const double ToFree = 10;
    private const double ToStayFree = 5;
    private const double ToBeCertain = 25;

    private readonly double[] coefficients = new double[Degree];
    private double[][] columns = [];
    private bool isFree;
    private int readings = 1;

    /// <summary>From the first reading to the last.</summary>
    public double Total => coefficients.Sum();

    /// <summary>Whether the readings show it beyond doubt.</summary>
    public bool IsCertain { get; private set; }

    public double At(int reading)
    {
        var time = (double)reading / readings;
        return time * (coefficients[0] + time * (coefficients[1] + time * coefficients[2]));
    }

    public void Extend(int count)
    {
        // A cubic is not to be trusted far ahead, so the growth is limited.
        var growth = Math.Min(1.5, (double)count / readings);
        for (var power = 0; power < Degree; power++)
        {
            coefficients[power] *= Math.Pow(growth, power + 1);
        }

        readings = count;
    }

    /// <param name="effects">What a unit of drift would add to each row.</param>
    public IEnumerable<Feature> Features(LinearRows rows, double[] effects)
    {
        columns = new double[Degree][];
        for (var power = 0; power < Degree; power++)
        {
            columns[power] = (power == 0 ? effects : columns[power - 1]).ToArray();
            for (var n = 0; n < effects.Length; n++)
            {
                columns[power][n] *= (double)rows.ReadingOf(n) / readings;
            }
        }

        return columns.Select((column, power) => new Feature(column, Prior(power), coefficients[power]));
    }

    /// <returns>The index of the next feature.</returns>
    public int Learn(LinearPosterior posterior, int first)
    {
        if (!isFree)
        {
            var precision = RealRows.Dot(columns[0], posterior.Explain([columns[0]]).Pulls[0]);
            var pull = posterior.Weights[first] / HeldVariance;
            isFree = usualVariance > 0 && pull * pull > ToFree * (precision + 1 / usualVariance);
            return first + Degree;
        }

        var significance = posterior.Significance(first, Degree);
        isFree = significance > ToStayFree;
        IsCertain = significance > ToBeCertain;
        for (var power = 0; power < Degree; power++)
        {
            var step = Math.Clamp(posterior.Weights[first + power] - coefficients[power], -0.5, 0.5);
            coefficients[power] = isFree ? coefficients[power] + step : 0;
        }

        return first + Degree;
    }

    private double Prior(int power) => isFree ? usualVariance / (1 + 4 * power) : HeldVariance;
}
