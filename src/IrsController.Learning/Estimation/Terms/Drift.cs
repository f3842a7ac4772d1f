using System.Numerics;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Terms;

/// <summary>
/// A slow change of the instrument's gain (in nepers) or phase, as a cubic in the reading's number. It is held at
/// nothing until the readings show it, since a drift that is free from the start can excuse a wrong channel.
/// </summary>
/// <param name="priorVariance">Of a drift that is there.</param>
/// <param name="unit">1 for the gain, and j for the phase.</param>
internal sealed class Drift(double priorVariance, Complex unit) : IModelTerm
{
    private const int Degree = 3;

    /// <summary>A prior that holds a term at nothing, but still shows which way the readings would move it.</summary>
    private const double HeldVariance = 1e-12;

    /// <summary>The three terms' prior variances are as 1, 1/5 and 1/9: most drifts are nearly straight.</summary>
    private const int PriorFallPerPower = 4;

    /// <summary>A cubic is extrapolated to at most this many times the readings that it was fitted to.</summary>
    private const double MostExtrapolation = 1.5;

    /// <summary>In nepers or radians. A larger change of a term is no longer linear.</summary>
    private const double LargestStep = 0.5;

    /// <summary>Squared standard deviations by which a drift must stand out to be freed, and to stay so.</summary>
    private const double ToFree = 10;
    private const double ToStayFree = 5;

    /// <summary>Five standard deviations, squared. What stands out so far is reported.</summary>
    public const double CertainSignificance = 25;

    private readonly double[] coefficients = new double[Degree];
    private double[][] columns = [];
    private bool isFree;
    private int readings = 1;

    /// <summary>From the first reading to the last.</summary>
    public double Total => coefficients.Sum();

    /// <summary>Whether the readings show it for certain.</summary>
    public bool IsCertain { get; private set; }

    public bool MayBeFreed { get; set; } = true;

    public double At(int reading)
    {
        var time = (double)reading / readings;
        return time * (coefficients[0] + time * (coefficients[1] + time * coefficients[2]));
    }

    public void Extend(int count)
    {
        var growth = Math.Min(MostExtrapolation, (double)count / readings);
        for (var power = 0; power < Degree; power++)
        {
            coefficients[power] *= Math.Pow(growth, power + 1);
        }

        readings = count;
    }

    public IReadOnlyList<Feature> Features(LinearRows rows)
    {
        var effects = Array.ConvertAll(rows.Expected, expected => (unit * expected).Real);
        columns = new double[Degree][];
        for (var power = 0; power < Degree; power++)
        {
            columns[power] = (power == 0 ? effects : columns[power - 1]).ToArray();
            for (var n = 0; n < effects.Length; n++)
            {
                columns[power][n] *= (double)rows.ReadingOf(n) / readings;
            }
        }

        return [.. columns.Select((column, power) => new Feature(column, Prior(power), coefficients[power]))];
    }

    public void Learn(TermWeights own)
    {
        if (!isFree)
        {
            var precision = RealRows.Dot(columns[0], own.Posterior.SolveFor([columns[0]]).DualWeights[0]);
            var gradient = own[0] / HeldVariance;
            isFree = MayBeFreed && gradient * gradient > ToFree * (precision + 1 / priorVariance);
            return;
        }

        var significance = own.Posterior.Significance(own.First, Degree);
        isFree = significance > ToStayFree;
        IsCertain = significance > CertainSignificance;
        for (var power = 0; power < Degree; power++)
        {
            var step = Math.Clamp(own[power] - coefficients[power], -LargestStep, LargestStep);
            coefficients[power] = isFree ? coefficients[power] + step : 0;
        }
    }

    private double Prior(int power) => isFree ? priorVariance / (1 + PriorFallPerPower * power) : HeldVariance;
}
