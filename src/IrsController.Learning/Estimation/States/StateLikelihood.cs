using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// How the log evidence changes with the weights x of some shapes that are added to the fitted table, with the channels
/// integrated out: g x - x F x / 2. The weights' real and imaginary parts come in turn.
/// </summary>
/// <param name="Score">g.</param>
/// <param name="Information">F.</param>
internal sealed record StateLikelihood(double[] Score, double[][] Information)
{
    /// <summary>The receivers' readings are independent, so their terms add.</summary>
    public static StateLikelihood Of(IEnumerable<ChannelFit> fits, Complex[][] shapes)
    {
        var score = new double[2 * shapes.Length];
        var information = RealRows.Zeros(score.Length, score.Length);
        foreach (var belief in fits.Select(fit => fit.Posterior.Likeliest))
        {
            var linear = belief.Posterior.Linear;
            var columns = Columns(belief, shapes);
            var products = RealRows.Products(columns, linear.SolveFor(columns).DualWeights);
            for (var i = 0; i < score.Length; i++)
            {
                score[i] += RealRows.Dot(columns[i], linear.DualWeights);
                RealRows.AddWeighted([products[i]], [1], information[i]);
            }
        }

        return new(score, information);
    }

    /// <summary>What a unit of each weight adds to each row.</summary>
    private static double[][] Columns(ScalarBelief belief, Complex[][] shapes)
    {
        var rows = belief.Posterior.Linear.Rows;
        var columns = RealRows.Zeros(2 * shapes.Length, rows.Count);
        foreach (var ownRows in Enumerable.Range(0, rows.Count).GroupBy(rows.ReadingOf))
        {
            rows.Checkpoint();
            var sums = StateShapes.PathSums(rows.Patterns[ownRows.Key], belief.Mean.Paths, shapes[0].Length);
            foreach (var (i, shape) in shapes.Index())
            {
                var response = StateShapes.Response(shape, sums);
                foreach (var row in ownRows)
                {
                    columns[2 * i][row] = (rows.Gains[row] * response).Real;
                    columns[2 * i + 1][row] = -(rows.Gains[row] * response).Imaginary;
                }
            }
        }

        return columns;
    }
}
