using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;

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
    public static StateLikelihood Of(IEnumerable<ChannelFit> fits, Complex[] reflections, Complex[][] shapes)
    {
        var score = new double[2 * shapes.Length];
        var information = RealRows.Zeros(score.Length, score.Length);
        foreach (var belief in fits.Select(fit => fit.Posterior.Likeliest))
        {
            var linear = belief.Posterior.Linear;
            var columns = Columns(belief, reflections, shapes);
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
    private static double[][] Columns(ScalarBelief belief, Complex[] reflections, Complex[][] shapes)
    {
        var linear = belief.Posterior.Linear;
        var rows = linear.Rows;
        var columns = RealRows.Zeros(2 * shapes.Length, rows.Count);
        var perReading = belief.FromPowers ? 1 : 2;
        foreach (var ownRows in Enumerable.Range(0, rows.Count).Chunk(perReading))
        {
            rows.Checkpoint();
            var pattern = rows.Patterns[rows.ReadingOf(ownRows[0])];
            var (sums, counts) = StateShapes.PathSums(pattern, belief.Mean.Paths, reflections.Length);
            HoldOut(sums, counts, reflections, ownRows.Select(row => OwnShare(linear, row)).Aggregate(Complex.Add));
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

    /// <summary>How far a row has moved the fitted response to its own pattern.</summary>
    private static Complex OwnShare(LinearPosterior linear, int row)
    {
        var gain = linear.Rows.Gains[row];
        var heldOutVariance = Math.Max(0, 1 / linear.Precisions[row] - linear.Rows.NoiseVariances[row]);
        return Complex.Conjugate(gain).Times(heldOutVariance * linear.DualWeights[row] / (gain.Power() + 1e-9));
    }

    /// <summary>
    /// Takes a reading's own share out of the paths. Else its noise would seem to show that the states that it uses most
    /// are stronger than the table says.
    /// </summary>
    private static void HoldOut(Complex[] sums, int[] counts, Complex[] reflections, Complex ownShare)
    {
        var power = counts.Zip(reflections, (count, reflection) => count * reflection.Power()).Sum() + 1e-9;
        for (var state = 0; state < sums.Length; state++)
        {
            sums[state] -= (ownShare * Complex.Conjugate(reflections[state])).Times(counts[state] / power);
        }
    }
}
