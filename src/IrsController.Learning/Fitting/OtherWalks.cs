using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>
/// A walk sees a sliver of the patterns, and even its held-out blocks lie in that sliver. So the error is also
/// estimated on other walks, from a random start up to a peak, down to a null, and at random.
/// </summary>
internal static class OtherWalks
{
    /// <summary>Together about a thousand patterns, for a steady median.</summary>
    private const int Walks = 64;
    private const int StopsPerWalk = 16;

    /// <summary>
    /// Below a random pattern's level. Deeper in a null any error is many dB, which says nothing of the model.
    /// </summary>
    private const double DeepestDb = 10;

    /// <summary>The median error in the worst of the directions.</summary>
    public static double ErrorDb(ChannelFit model, HeldOutPatterns heldOut, StateTable table, Random random)
    {
        // A walk follows the true channel, and so strays to where the model is wrong. Each draw plays the truth.
        var draws = model.Posterior.DrawLowRank(Walks, random);
        var lowestDb =
            draws.Select(draw => model.LevelDb(draw, table.RandomPattern(draw.Elements, random))).Median() - DeepestDb;
        return Enumerable.Range(-1, 3).Max(Along);

        double Along(int direction)
        {
            var stops = draws
                .SelectMany(truth =>
                    Stops(truth, table, direction, random).Select(pattern => (Truth: truth, Pattern: pattern))
                )
                .ToArray();
            var expectedDb = stops
                .Select(stop =>
                    Math.Abs(Math.Max(lowestDb, model.LevelDb(stop.Truth, stop.Pattern)) - LevelDb(model, stop.Pattern))
                )
                .Median();

            // The jackknife: how far the models that each lack a block stray from the whole one.
            var strayDb = stops.Select(stop => StrayDb(stop.Pattern)).Median();
            return Math.Max(
                expectedDb * Math.Max(1, heldOut.Overconfidence),
                HeldOutPatterns.MedianOfUnitNormal * Math.Sqrt(heldOut.Models.Length - 1) * strayDb
            );
        }

        double StrayDb(byte[] pattern) =>
            heldOut.Models.Select(fold => LevelDb(fold, pattern) - LevelDb(model, pattern)).RootMeanSquare();

        double LevelDb(ChannelFit fit, byte[] pattern) =>
            Math.Max(lowestDb, fit.LevelDb(fit.Posterior.LowRankMean, pattern));
    }

    /// <summary>
    /// Tries another state on each control in turn, and keeps it unless the level moves against that direction.
    /// </summary>
    private static IEnumerable<byte[]> Stops(Channel channel, StateTable table, int direction, Random random)
    {
        var pattern = table.RandomPattern(channel.Elements, random);
        var response = channel.Response(pattern, table);
        for (var control = 0; control < pattern.Length; control++)
        {
            var state = (byte)((pattern[control] + random.Next(1, table.Count)) % table.Count);
            Complex[] tried = [.. response];
            channel.AddPath(control, table[state] - table[pattern[control]], tried);
            if (direction * (tried.Sum(value => value.Power()) - response.Sum(value => value.Power())) >= 0)
            {
                response = tried;
                pattern[control] = state;
            }

            if (control % Math.Max(1, pattern.Length / StopsPerWalk) == 0)
            {
                yield return [.. pattern];
            }
        }
    }
}
