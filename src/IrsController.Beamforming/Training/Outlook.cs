using IrsController.Beamforming.Estimation;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Training;

/// <summary>Channels that could be the true one, each with its best pattern.</summary>
internal sealed class Outlook
{
    private readonly StateTable table;
    private readonly (Channel Channel, byte[] Best, double Power)[] draws;

    public Outlook(ChannelFit fit, StateTable table, int count, Random random, Action checkpoint)
    {
        this.table = table;
        Proposal = fit.Propose();
        draws = Array.ConvertAll(fit.Posterior.DrawSketches(count, random), draw =>
        {
            checkpoint();
            var best = StrongestPattern.Of(draw, table, Proposal);
            return (draw, best, Power(draw, best));
        });
    }

    /// <summary>The best pattern for the mean channel.</summary>
    public byte[] Proposal { get; }

    /// <summary>How far below the best a pattern is, on average over the draws.</summary>
    public double ShortfallDb(byte[] pattern) =>
        draws.Average(draw => Math.Max(0, Decibels.FromPower(draw.Power / Power(draw.Channel, pattern))));

    private double Power(Channel channel, byte[] pattern) =>
        ComplexVectors.NormSquared(channel.Response(pattern, table)) + 1e-300;
}
