using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Fitting;

/// <summary>
/// A walk sees a sliver of the patterns, and even its held-out blocks lie in that sliver. So the
/// model is also asked how far off it expects to be on other walks, from a random start up to a
/// peak and down to a null.
/// </summary>
internal static class OtherWalks
{
    private const int Draws = 32;
    private const int Walks = 8;
    private const int StopsPerWalk = 16;

    /// <summary>The median error in the worse of the two directions.</summary>
    public static double ErrorDb(ChannelFit model, StateTable table, Random random)
    {
        var draws = model.Posterior.DrawSketches(Draws, random);
        return Math.Max(Along(direction: 1), Along(direction: -1));

        double Along(int direction) =>
            Enumerable
                .Range(0, Walks)
                .SelectMany(_ => Stops(model.Posterior.Sketch, table, direction, random))
                .SelectMany(Misses)
                .Median();

        IEnumerable<double> Misses(byte[] pattern)
        {
            var predictedDb = model.LevelDb(model.Posterior.Sketch, pattern);
            return draws.Select(draw => Math.Abs(model.LevelDb(draw, pattern) - predictedDb));
        }
    }

    /// <summary>
    /// Tries another state on each control in turn, and keeps it if the level moves in that direction.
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
            if (direction * (tried.Sum(value => value.Power()) - response.Sum(value => value.Power())) > 0)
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
