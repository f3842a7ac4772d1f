using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Linear;

/// <summary>One real unknown of a linearised model, with a Gaussian prior.</summary>
/// <param name="Column">What a unit of it adds to each row.</param>
/// <param name="Included">
/// Its present estimate less its prior mean, where the targets are errors of a model that has that estimate in it.
/// </param>
internal sealed record Feature(double[] Column, double Variance, double Included = 0);

/// <summary>The exact posterior of: targets = features x weights + J x scatter + noise, all of them Gaussian.</summary>
internal sealed class LinearPosterior
{
    private readonly ScatterCovariance covariance;
    private readonly double scatterVariance;
    private readonly double[][] columns;
    private readonly double[][] solvedColumns;
    private readonly Cholesky weightPrecision;

    /// <param name="scatterVariance">Of each real or imaginary part of a path.</param>
    public LinearPosterior(LinearRows rows, IReadOnlyList<Feature> features, double scatterVariance)
    {
        Rows = rows;
        this.scatterVariance = scatterVariance;
        covariance = ScatterCovariance.Of(rows, scatterVariance);
        columns = [.. features.Select(feature => feature.Column)];
        solvedColumns = covariance.Solve(columns);
        var precision = RealRows.Products(columns, solvedColumns);
        for (var p = 0; p < columns.Length; p++)
        {
            precision[p][p] = Math.Max(0, precision[p][p]) + 1 / features[p].Variance;
        }

        weightPrecision = new Cholesky(precision, rows.Checkpoint);
        WeightVariances = weightPrecision.InverseDiagonal();

        var targets = rows.Targets.ToArray();
        RealRows.AddAll(columns, [.. features.Select(feature => feature.Included)], targets);
        var (weights, dualWeights) = SolveFor([targets]);
        Weights = weights[0];
        DualWeights = dualWeights[0];
        Scatter = ScatterOf(dualWeights)[0];
        Precisions = LeaveOneOutPrecisions();

        var logDeterminant =
            covariance.LogDeterminant + weightPrecision.LogDeterminant + features.Sum(each => Math.Log(each.Variance));
        LogEvidence = -0.5 * (RealRows.Dot(targets, DualWeights) + logDeterminant + rows.Count * Math.Log(Math.Tau));
        ScatterFreedom = Math.Max(
            0,
            rows.Count
                - RealRows.Dot(rows.NoiseVariances, Precisions)
                - features.Select((feature, p) => 1 - WeightVariances[p] / feature.Variance).Sum()
        );
    }

    public LinearRows Rows { get; }

    /// <summary>How far each feature is from its prior mean.</summary>
    public double[] Weights { get; }

    public double[] WeightVariances { get; }

    public double[] Scatter { get; }

    /// <summary>The inverse of the rows' prior covariance times the targets.</summary>
    public double[] DualWeights { get; }

    /// <summary>One over the variance with which the other rows predict each row.</summary>
    public double[] Precisions { get; }

    public double LogEvidence { get; }

    /// <summary>How many real unknowns of the scatter the rows determine.</summary>
    public double ScatterFreedom { get; }

    /// <summary>
    /// By how many squared standard deviations some neighbouring weights, together, differ from nothing.
    /// </summary>
    public double Significance(int first, int count)
    {
        var units = RealRows.Zeros(count, columns.Length);
        for (var i = 0; i < count; i++)
        {
            units[i][first + i] = 1;
        }

        weightPrecision.Forward(units);
        var weights = Weights[first..(first + count)];
        new Cholesky(RealRows.Products(units, units), Rows.Checkpoint).Forward([weights]);
        return RealRows.Dot(weights, weights);
    }

    /// <summary>How far a row's target is above what the other rows predict.</summary>
    public double HeldOutError(int row) => DualWeights[row] / Precisions[row];

    /// <summary>The weights and dual weights that other targets would give.</summary>
    public (double[][] Weights, double[][] DualWeights) SolveFor(double[][] targets)
    {
        var weights = RealRows.Products(targets, solvedColumns);
        weightPrecision.Solve(weights);
        var dualWeights = covariance.Solve(targets);
        for (var i = 0; i < targets.Length; i++)
        {
            RealRows.AddAll(solvedColumns, Array.ConvertAll(weights[i], weight => -weight), dualWeights[i]);
        }

        return (weights, dualWeights);
    }

    public double[][] ScatterOf(double[][] dualWeights) =>
        Rows.BackProject(
            Array.ConvertAll(dualWeights, each => Array.ConvertAll(each, dualWeight => dualWeight * scatterVariance))
        );

    /// <summary>The mean variance that is left in these sums of the scatter, if the weights were known.</summary>
    public double ScatterLeftIn(double[][] sums)
    {
        var seen = Rows.Respond(sums);
        var solved = covariance.Solve(seen);
        var left = sums.Select((sum, i) => RealRows.Dot(sum, sum) - scatterVariance * RealRows.Dot(seen[i], solved[i]));
        return scatterVariance * Math.Max(0, left.Average());
    }

    /// <summary>Draws of how far the weights and the scatter are from their means.</summary>
    public (double[] Weights, double[] Scatter)[] DrawErrors(int count, Random random)
    {
        double[][] weights = [.. Enumerable.Range(0, count).Select(_ => Gaussians(columns.Length, 1, random))];
        weightPrecision.Backward(weights);

        // A draw from the prior, less what the rows would have revealed of it.
        var scatters = Array.ConvertAll(weights, _ => Gaussians(Rows.Unknowns, scatterVariance, random));
        var seen = Rows.Respond(scatters);
        for (var i = 0; i < count; i++)
        {
            RealRows.AddAll(columns, weights[i], seen[i]);
            var noise = Gaussians(Rows.Count, 1, random);
            for (var n = 0; n < noise.Length; n++)
            {
                seen[i][n] += noise[n] * Math.Sqrt(Rows.NoiseVariances[n]);
            }
        }

        foreach (var (scatter, revealed) in scatters.Zip(ScatterOf(covariance.Solve(seen))))
        {
            RealRows.AddWeighted([revealed], [-1], scatter);
        }

        return [.. weights.Zip(scatters)];
    }

    private static double[] Gaussians(int count, double variance, Random random)
    {
        var values = new double[count + 1];
        foreach (ref var pair in values.AsComplex())
        {
            pair = random.NextGaussian().Times(Math.Sqrt(2 * variance));
        }

        return values[..count];
    }

    private double[] LeaveOneOutPrecisions()
    {
        var precisions = covariance.Precisions.ToArray();
        var block = RealRows.Zeros(RealRows.Block, columns.Length);
        for (var first = 0; first < Rows.Count; first += block.Length)
        {
            var count = Math.Min(block.Length, Rows.Count - first);
            for (var p = 0; p < columns.Length; p++)
            {
                for (var i = 0; i < count; i++)
                {
                    block[i][p] = solvedColumns[p][first + i];
                }
            }

            weightPrecision.Forward(block[..count]);
            for (var i = 0; i < count; i++)
            {
                var precision = precisions[first + i];
                precisions[first + i] = Math.Max(1e-12 * precision, precision - RealRows.Dot(block[i], block[i]));
            }
        }

        return precisions;
    }
}
