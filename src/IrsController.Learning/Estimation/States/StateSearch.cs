using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// Finds the states from nothing, given paths that are roughly right. Responses are then linear in the direct path and
/// the states. Powers are fitted by alternating projections from random starts.
/// </summary>
internal sealed class StateSearch
{
    // Enough for one start to reach the best optimum of 16 states, and for each to come to rest.
    private const int Starts = 24;
    private const int Projections = 60;

    /// <summary>Where states are interpolated, each search places the knots of the next.</summary>
    private const int InterpolatedSearches = 3;

    // A reading's error, as shares of power: of the paths' own, since they are rough, and of the reading's.
    private const double PathErrorShare = 0.2;
    private const double ReadingErrorShare = 0.01;

    /// <summary>Of the mean diagonal. It holds what no reading shows, such as the offset, at zero.</summary>
    private const double RidgeShare = 1e-4;

    private readonly bool arePowers;
    private readonly Complex[] values;
    private readonly Complex[][] regressors;
    private readonly Cholesky normal;

    private StateSearch(ChannelEstimator guide, ChannelFit fit, IReadOnlyList<Sample> samples, Complex[][] knots)
    {
        arePowers = fit.FromPowers;
        var paths = fit.Posterior.Likeliest.Mean.Paths;
        var pathPower = ComplexVectors.NormSquared(paths) + 1e-12;
        values = new Complex[samples.Count];
        regressors = new Complex[samples.Count][];
        foreach (var (t, sample) in samples.Index())
        {
            var value = guide.StrongestComponentOf(sample.Reading);
            var weight = 1 / Math.Sqrt(PathErrorShare * pathPower + ReadingErrorShare * value.Power());
            var sums = StateShapes.PathSums(sample.Pattern, paths, knots[0].Length);
            values[t] = value * weight;
            regressors[t] =
            [
                Math.Sqrt(pathPower) * weight,
                .. knots.Select(knot => StateShapes.Response(knot, sums) * weight),
            ];
        }

        normal = NormalMatrix();
    }

    /// <param name="guide">The estimator that made the fit, under any table.</param>
    /// <param name="samples">Of the same receiver.</param>
    public static StateTable Best(
        ChannelEstimator guide,
        ChannelFit fit,
        IReadOnlyList<Sample> samples,
        StateTable inForce,
        Random random
    )
    {
        var states = inForce.Values.ToArray();
        for (var i = 0; i < (StateShapes.KnotCount(states.Length) < states.Length ? InterpolatedSearches : 1); i++)
        {
            var knots = StateShapes.Knots(states);
            var search = new StateSearch(guide, fit, samples, knots);
            var best = Enumerable
                .Range(0, Starts)
                .Select(_ => search.Descend(random.NextGaussians(1 + knots.Length), guide.Checkpoint))
                .MinBy(search.Misfit)!;
            states = StateShapes.Sum(new Complex[states.Length], knots, best.AsSpan(1));
        }

        return StateAlignment.Aligned(states, inForce, mayConjugate: fit.FromPowers);
    }

    /// <summary>An error is scaled to a power of 1, of which each real part has half.</summary>
    private static double Weight(Complex error) => OutlierRule.Weight(2 * error.Power());

    private Cholesky NormalMatrix()
    {
        var columns = RealRows.Zeros(2 * regressors[0].Length, 2 * values.Length);
        for (var i = 0; i < columns.Length; i++)
        {
            for (var t = 0; t < values.Length; t++)
            {
                columns[i].AsComplex()[t] = regressors[t][i / 2] * (i % 2 == 0 ? 1 : Complex.ImaginaryOne);
            }
        }

        var matrix = RealRows.Products(columns, columns);
        var ridge = RidgeShare * matrix.Select((row, i) => row[i]).Mean();
        for (var i = 0; i < matrix.Length; i++)
        {
            matrix[i][i] += ridge;
        }

        return new(matrix, () => { });
    }

    private Complex[] Descend(Complex[] unknowns, Action checkpoint)
    {
        checkpoint();
        for (var projection = 0; projection < Projections; projection++)
        {
            var step = new double[2 * unknowns.Length];
            for (var t = 0; t < values.Length; t++)
            {
                var error = Error(t, unknowns);
                var weight = Weight(error);
                for (var i = 0; i < unknowns.Length; i++)
                {
                    step.AsComplex()[i] += Complex.Conjugate(regressors[t][i]) * error.Times(weight);
                }
            }

            normal.Solve([step]);
            ComplexVectors.AddScaled(step.AsComplex(), 1, unknowns);
        }

        return unknowns;
    }

    private double Misfit(Complex[] unknowns) => values.Select((_, t) => -Math.Log(Weight(Error(t, unknowns)))).Sum();

    /// <summary>A power borrows the model's phase.</summary>
    private Complex Error(int t, Complex[] unknowns)
    {
        var modelled = StateShapes.Response(regressors[t], unknowns);
        return (arePowers ? values[t] * modelled.UnitOr(1) : values[t]) - modelled;
    }
}
