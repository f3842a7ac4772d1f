using System.Numerics;

namespace IrsController.Beamforming.Estimation;

/// <summary>A slow change of the instrument's gain (in nepers) or phase, as a cubic in the reading's number.</summary>
internal sealed class Drift(double leastVariance, double firstVariance)
{
    private const int Degree = 3;

    private readonly double[] coefficients = new double[Degree];
    private double variance = firstVariance;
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
        var column = effects;
        for (var power = 0; power < Degree; power++)
        {
            column = column.ToArray();
            for (var n = 0; n < column.Length; n++)
            {
                column[n] *= (double)rows.ReadingOf(n) / readings;
            }

            yield return new(column, Prior(power), coefficients[power]);
        }
    }

    /// <returns>The index of the next feature.</returns>
    public int Learn(LinearPosterior posterior, int first)
    {
        var found = 0.0;
        var freedom = 0.0;
        for (var power = 0; power < Degree; power++)
        {
            var weight = posterior.Weights[first + power];
            coefficients[power] += Math.Clamp(weight - coefficients[power], -1, 1);
            found += weight * weight / Prior(power);
            freedom += 1 - posterior.WeightVariances[first + power] / Prior(power);
        }

        IsCertain = freedom > 0.8 && found > 0.5 * freedom;
        variance = Math.Clamp(Variances.Step(variance, found, freedom, leastVariance, 0.1), leastVariance, 25);
        return first + Degree;
    }

    private double Prior(int power) => variance / (1 + 3 * power);
}
