using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

internal static class Shortfall
{
    /// <summary>How far the fit's best pattern is below each drawn channel's own, on average.</summary>
    /// <param name="streams">So many of the response's strongest components are judged as if they were equal.</param>
    public static double ExpectedDb(
        ChannelFit fit,
        StateTable table,
        int streams,
        int draws,
        Random random,
        Action checkpoint
    )
    {
        var sketch = fit.Posterior.LowRankMean;
        var length = sketch.Shape.Length;
        var powers = new double[length];
        for (var i = 0; i < sketch.Cascaded.Length; i++)
        {
            powers[i % length] += sketch.Cascaded[i].Power();
        }

        double[] gains = [.. powers.Select((power, i) => i < streams && power > 0 ? Math.Sqrt(powers[0] / power) : 1)];
        var proposal = StrongestPattern.Of(Evened(sketch), table);

        // A few at a time, since each is as large as the channel.
        return Enumerable
            .Range(0, draws)
            .Chunk(Math.Clamp((1 << 18) / sketch.Cascaded.Length, 4, draws))
            .SelectMany(chunk => fit.Posterior.DrawLowRank(chunk.Length, random))
            .Select(Evened)
            .Average(draw =>
            {
                checkpoint();
                var best = StrongestPattern.Of(draw, table, proposal);
                return Math.Max(0, Decibels.FromPower(Power(draw, best) / Power(draw, proposal)));
            });

        double Power(Channel channel, byte[] pattern) =>
            ComplexVectors.NormSquared(channel.Response(pattern, table)) + 1e-300;

        Channel Evened(Channel channel) =>
            streams == 1
                ? channel
                : Channel.FromCascade(
                    channel.Elements,
                    channel.Shape,
                    Scaled(channel.Direct),
                    Scaled(channel.Cascaded)
                );

        Complex[] Scaled(ReadOnlySpan<Complex> values) =>
            [.. values.ToArray().Select((value, i) => value.Times(gains[i % length]))];
    }
}
