using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Solvers.Joint;
using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>All receivers' fits to a training's samples, and the patterns of the controls that follow.</summary>
internal sealed class FittedLinks(TrainingRun run, ChannelFit[] fits)
{
    /// <summary>No model holds further below a random pattern's level, so no deeper null is paid for.</summary>
    private const double ModelDepthDb = 20;

    /// <summary>Draws that give the depth of a null to about 1 dB.</summary>
    private const int NullDraws = 16;

    // Draws are made a few at a time, since each is as large as the channel.
    private const int MostDrawnValues = 1 << 18;
    private const int FewestDrawsAtOnce = 4;

    /// <summary>Joint searches are costly, so a large surface gets fewer: this many controls in all.</summary>
    private const int MostSearchedControls = 1 << 15;

    private readonly PatternChoice choice = new(run);
    private byte[]? best;

    public IReadOnlyList<ChannelFit> Fits => fits;

    public string Method => string.Join('/', fits.Select(fit => fit.Method).Distinct());

    public double HeldOutErrorDb => fits.Max(fit => fit.HeldOutErrorsDb.Select(Math.Abs).Median());

    /// <summary>The best pattern for the mean channels, by a quick search.</summary>
    public byte[] Best =>
        best ??= choice.Quick([.. fits.Select((fit, i) => LowRankLink(i, fit.Posterior.LowRankMean))], Start);

    /// <summary>The last round's best pattern, from which a joint search goes on.</summary>
    public byte[]? Start { get; init; }

    /// <summary>What a beam is expected to lose by what is still unknown about the states.</summary>
    public double StatesLossDb { get; init; }

    /// <summary>The best pattern for the mean channels, by the full search.</summary>
    public (byte[] Pattern, Algorithm? Algorithm) Solve() =>
        choice.Thorough([.. fits.Select((fit, i) => Link(i, fit.Channel, gainDb: 0))], Best);

    /// <summary>Channels that could be the true ones, each with its own best pattern.</summary>
    public IEnumerable<(JointLink[] Links, byte[] Best)> Draw(int count)
    {
        count = run.Job.RaisesOneLink ? count : Math.Min(count, Math.Max(2, MostSearchedControls / Best.Length));
        var values = fits.Sum(fit => fit.Posterior.LowRankMean.Cascaded.Length);
        foreach (var chunk in Enumerable.Range(0, count).Chunk(Math.Max(FewestDrawsAtOnce, MostDrawnValues / values)))
        {
            var draws = Array.ConvertAll(fits, fit => fit.Posterior.DrawLowRank(chunk.Length, run.Random));
            for (var draw = 0; draw < chunk.Length; draw++)
            {
                JointLink[] links = [.. draws.Select((own, i) => LowRankLink(i, own[draw]))];
                yield return (links, choice.Quick(links, Best));
            }
        }
    }

    /// <summary>The wanted receivers' mean loss under <see cref="Best"/>, against each draw's own best.</summary>
    public double ExpectedShortfallDb(int draws) =>
        StatesLossDb
        + Draw(draws)
            .Average(draw => Math.Max(0, run.Goal.WorseDb(Wanted(draw.Links, draw.Best), Wanted(draw.Links, Best))));

    /// <summary>The receivers' summed power.</summary>
    public double PredictDb(byte[] pattern) =>
        Decibels.FromPower(fits.Select((_, receiver) => ExpectedPower(receiver, pattern)).Sum());

    /// <summary>The sample that read best, of those that are likely no outliers.</summary>
    public Sample BestSample() =>
        run
            .Samples.Take(fits[0].InlierProbabilities.Count)
            .Where((_, t) => fits.All(fit => fit.InlierProbabilities[t] > 0.5))
            .DefaultIfEmpty(run.Samples[0])
            .MaxBy(sample => run.Job.RaisesOneLink ? sample.Reading.LevelDb : run.Goal.Merit(sample.Reading));

    /// <summary>
    /// Elements that switch nothing for any receiver. Null unless single elements are resolved, and so with groups,
    /// whose members may cancel.
    /// </summary>
    public int[]? SuspectElements()
    {
        var map = run.Surface.Map;
        int[] live = [.. Enumerable.Range(0, map.Elements).Where(m => map.ControlOf(m) is not null)];
        var each = Array.ConvertAll(fits, fit => fit.SuspectControls(run.Random));
        return each.Contains(null) || live.Length > map.Controls
            ? null
            : [.. each[0]!.Where(control => each.All(own => own!.Contains(control))).Select(control => live[control])];
    }

    /// <summary>The mean channel's null is perfect, so what is left of one is the posterior's variance.</summary>
    private double ExpectedPower(int receiver, byte[] pattern)
    {
        var fit = fits[receiver];
        var drawn =
            run.Receivers[receiver].Direction < 0
                ? fit
                    .Posterior.DrawLowRank(NullDraws, run.Random)
                    .Average(draw => Decibels.ToPower(GainDb(draw, pattern)))
                : 0;
        return Math.Max(Decibels.ToPower(fit.PredictDb(pattern)), drawn / run.Receivers[receiver].Shape.Subcarriers);
    }

    private double GainDb(Channel channel, byte[] pattern) =>
        Decibels.FromPower(channel.Response(pattern, run.Surface.Table).Sum(value => value.Power()) + 1e-300);

    private Standing[] Wanted(JointLink[] links, byte[] pattern) =>
        [
            .. from link in links.Where((_, receiver) => run.Receivers[receiver].Direction > 0)
            let levelDb = GainDb(link.Channel, pattern)
            select new Standing(levelDb, Math.Log2(1 + Decibels.ToPower(levelDb + link.SnrDb)), link.Weight, 1),
        ];

    private JointLink Link(int index, Channel channel, double gainDb)
    {
        var receiver = run.Receivers[index];
        var noiseDb =
            receiver.Direction < 0
                ? Math.Max(receiver.NoiseDb, fits[index].ReflectedDb - ModelDepthDb)
                : receiver.NoiseDb;
        return new(channel, receiver.Weight, gainDb - noiseDb);
    }

    /// <summary>A low-rank channel holds the power of all subcarriers in one.</summary>
    private JointLink LowRankLink(int receiver, Channel channel) =>
        Link(receiver, Equalised(channel), -Decibels.FromPower(run.Receivers[receiver].Shape.Subcarriers));

    /// <summary>
    /// One link's quick pattern raises its power. Refined and Ao raise its rate, for which a weak stream counts as much
    /// as a strong one, so for them the streams are scaled to one strength.
    /// </summary>
    private Channel Equalised(Channel channel)
    {
        var streams = Math.Min(run.Receivers[0].Shape.RxAntennas, run.Receivers[0].Shape.TxAntennas);
        if (streams == 1 || run.Job is not { RaisesOneLink: true, Solver.Algorithm: Algorithm.Refined or Algorithm.Ao })
        {
            return channel;
        }

        var powers = new double[channel.Shape.Length];
        var mean = fits[0].Posterior.LowRankMean.Cascaded;
        for (var i = 0; i < mean.Length; i++)
        {
            powers[i % powers.Length] += mean[i].Power();
        }

        double[] gains = [.. powers.Select((power, i) => i < streams && power > 0 ? Math.Sqrt(powers[0] / power) : 1)];
        return Channel.FromCascade(channel.Elements, channel.Shape, Scaled(channel.Direct), Scaled(channel.Cascaded));

        Complex[] Scaled(ReadOnlySpan<Complex> values) =>
            [.. values.ToArray().Select((value, i) => value.Times(gains[i % gains.Length]))];
    }
}
