using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Solvers.Joint;
using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Joint;

/// <summary>
/// What has been learnt of every receiver, and the patterns that follow. They have a state per control.
/// </summary>
internal sealed class JointModel(JointBench bench, ChannelFit[] fits)
{
    /// <summary>The search for a pattern that is only a probe, as a share of Refined's.</summary>
    private const double ProbeEffort = 0.04;

    /// <summary>
    /// No model holds further below a random pattern's level, so nothing is given up for a deeper null.
    /// </summary>
    private const double TrustedDepthDb = 20;

    public IReadOnlyList<ChannelFit> Fits => fits;

    public string Method => string.Join('/', fits.Select(fit => fit.Method).Distinct());

    public double HeldOutErrorDb => fits.Max(fit => fit.HeldOutErrorsDb.Select(Math.Abs).Median());

    /// <summary>The best pattern for the learnt channels.</summary>
    /// <param name="errorsDb">How far above its prediction each receiver is taken to be.</param>
    public byte[] Propose(byte[] start, double[]? errorsDb = null)
    {
        var links = fits.Select((fit, receiver) => LinkOf(receiver, fit.Channel)).ToArray();
        links = [.. links.Select((link, receiver) => link with { SnrDb = link.SnrDb + (errorsDb?[receiver] ?? 0) })];
        return Solve(links, start, AoSolver.RandomStarts, Math.Max(ProbeEffort, bench.Job.Solver.Effort));
    }

    /// <summary>The receivers' summed power.</summary>
    public double PredictDb(byte[] pattern) =>
        Decibels.FromPower(fits.Select((_, receiver) => ExpectedPower(receiver, pattern)).Sum());

    /// <summary>What the readings showed besides the channels.</summary>
    public IEnumerable<string> Notes() =>
        fits.Zip(bench.Listeners, (fit, listener) =>
                TrainingNotes
                    .Observed(fit, bench.Job.Surface.Table)
                    .Select(note => bench.HasNames ? $"{listener.Name}: {note}" : note)
            )
            .SelectMany(notes => notes);

    /// <summary>A quick likeness of <see cref="Propose"/>.</summary>
    public byte[] QuickProposal(byte[] start) =>
        Solve([.. fits.Select((fit, receiver) => LinkOf(receiver, fit.Posterior.LowRankMean))], start, 2, ProbeEffort);

    /// <summary>
    /// The best patterns of channels that could be the true ones, and how far a pattern falls short of them.
    /// </summary>
    /// <returns>The shortfall is that of the wanted receivers alone; 0 if there are none.</returns>
    public (byte[][] Aims, double ShortfallDb) Outlook(byte[] pattern, int count)
    {
        var draws = Array.ConvertAll(fits, fit => fit.Posterior.DrawLowRank(count, bench.Random));
        var aims = new byte[count][];
        var shortfallDb = 0.0;
        for (var draw = 0; draw < count; draw++)
        {
            JointLink[] links = [.. draws.Select((own, receiver) => LinkOf(receiver, own[draw]))];
            aims[draw] = Solve(links, pattern, 1, ProbeEffort);
            if (bench.Raises)
            {
                shortfallDb +=
                    Math.Max(0, bench.Goal.WorseDb(Wanted(links, aims[draw]), Wanted(links, pattern))) / count;
            }
        }

        return (aims, shortfallDb);
    }

    /// <summary>A pattern that may be the strongest for one receiver alone.</summary>
    public byte[] AimAt(int receiver) =>
        StrongestPattern.Of(fits[receiver].Posterior.DrawLowRank(1, bench.Random)[0], bench.Job.Surface.Table);

    /// <summary>The mean channel's null is perfect, so what is left of one is the model's doubt.</summary>
    private double ExpectedPower(int receiver, byte[] pattern)
    {
        const int Draws = 16;
        var fit = fits[receiver];
        var listener = bench.Listeners[receiver];
        var power = Decibels.ToPower(fit.PredictDb(pattern));
        if (listener.Direction >= 0)
        {
            return power;
        }

        var drawn = fit
            .Posterior.DrawLowRank(Draws, bench.Random)
            .Average(draw => draw.Response(pattern, bench.Job.Surface.Table).Sum(value => value.Power()));
        return Math.Max(power, drawn / listener.Shape.Subcarriers);
    }

    private Standing[] Wanted(JointLink[] links, byte[] pattern) =>
        [
            .. links
                .Where((_, receiver) => bench.Listeners[receiver].Direction > 0)
                .Select(link =>
                {
                    var response = link.Channel.Response(pattern, bench.Job.Surface.Table);
                    var levelDb = LinkFigures.GainDb(response, link.Channel.Shape);
                    return new Standing(levelDb, Math.Log2(1 + Decibels.ToPower(levelDb + link.SnrDb)), link.Weight, 1);
                }),
        ];

    private JointLink LinkOf(int receiver, Channel channel)
    {
        var listener = bench.Listeners[receiver];
        var noiseDb = listener.NoiseDb;
        if (listener.Direction < 0)
        {
            noiseDb = Math.Max(noiseDb, fits[receiver].ReflectedDb - TrustedDepthDb);
        }

        // A sketch holds the power of all subcarriers in one.
        var subcarriersInOne = (double)listener.Shape.Subcarriers / channel.Shape.Subcarriers;
        return new(channel, listener.Weight, -noiseDb - Decibels.FromPower(subcarriersInOne));
    }

    private byte[] Solve(JointLink[] links, byte[] start, int randomStarts, double effort)
    {
        var pace = new Pace();
        pace.Start(() =>
        {
            bench.Checkpoint();
            return false;
        });
        var problem = new JointProblem(bench.Goal.Objective, links, bench.Goal.Allocation);
        var pattern = start.ToArray();
        new JointSearch(problem, bench.Job.Surface.Table, bench.Random.Next(), pace).Improve(
            pattern,
            randomStarts,
            effort
        );
        return pattern;
    }
}
