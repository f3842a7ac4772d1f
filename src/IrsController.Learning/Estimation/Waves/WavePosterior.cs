using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>
/// The posterior of a <see cref="SingleWave"/>, as draws (sequential Monte Carlo). They begin on a grid around the
/// peaks of a scan, and Metropolis steps free them from it while the likelihood gains its full weight.
/// </summary>
internal sealed class WavePosterior
{
    private const int Draws = 256;
    private const int MovesPerWeight = 24;

    /// <summary>The grid misses each peak by a little, so its likelihood counts only in part at first.</summary>
    private static readonly double[] Weights = [0.5, 0.7, 1];

    /// <summary>Readings too few to show a curvature lose less by ignoring one than by inventing one.</summary>
    private const double FlatShare = 0.9;

    // A move is of any size between these, in radians or nepers, since the posterior may be wide or narrow.
    private const double LeastMove = 0.08;
    private const double MostMove = 1.5;

    /// <summary>So many draws aim about equally well, and the likeliest of them explains the readings best.</summary>
    private const int BestAims = Draws / 16;

    private readonly ControlGrid grid;
    private readonly Random random;
    private readonly WaveLikelihood likelihood;
    private readonly SingleWave[] draws;

    /// <param name="data">Of powers, at most as many as a scan takes.</param>
    public WavePosterior(Observations data, ControlGrid grid, Random random, Action checkpoint)
    {
        (this.grid, this.random) = (grid, random);
        var scan = new PowerScan(data, grid);
        likelihood = scan.Likelihood;
        var curvatures = scan.Curvatures;
        var start = new[] { curvatures[..1], curvatures[1..] }.SelectMany(
            some => scan.Peaks(some, checkpoint).SelectMany(likelihood.OnGrid),
            (some, each) =>
                (
                    each.Wave,
                    Weights[0] * each.Wave.LogLikelihood
                        + each.LogPrior
                        + Math.Log((IsFlat(each.Wave) ? FlatShare : 1 - FlatShare) / some.Length)
                )
        );
        draws = Resampled([.. start]);
        foreach (var (stage, weight) in Weights.Index())
        {
            checkpoint();
            var added = weight - Weights[Math.Max(0, stage - 1)];
            draws = Array.ConvertAll(Resampled([.. draws.Select(each => (each, added * each.LogLikelihood))]), draw =>
                Enumerable.Range(0, MovesPerWeight).Aggregate(draw, (wave, move) => Moved(wave, move, weight))
            );
        }

        var best = BestOverAll(data.SeesMirror);
        (Beam, Floor, NoiseVariance) = (best.ChannelOn(grid), best.Level * best.Floor, best.NoiseVariance);
    }

    /// <summary>The draw whose beam gives most dB over all of them.</summary>
    public ScalarChannel Beam { get; }

    public double Floor { get; }

    /// <summary>Of the logarithm of a power.</summary>
    public double NoiseVariance { get; }

    /// <summary>What looks like noise may be other waves, so each draw gets scatter that would give as much.</summary>
    public IEnumerable<ScalarChannel> Channels =>
        draws.Select(draw =>
        {
            var channel = draw.ChannelOn(grid);
            var scatter = Math.Sqrt(draw.Level * Math.Min(1, draw.NoiseVariance) / grid.Controls);
            ComplexVectors.AddScaled(random.NextGaussians(grid.Controls), scatter, channel.Paths);
            return channel;
        });

    private static bool IsFlat(SingleWave wave) => wave.Radians.Skip(ControlGrid.Slopes).All(rad => rad == 0);

    private SingleWave[] Resampled((SingleWave Wave, double LogWeight)[] all)
    {
        var most = all.Max(each => each.LogWeight);
        var spacing = all.Sum(each => Math.Exp(each.LogWeight - most)) / Draws;
        var due = random.NextDouble();
        var kept = new List<SingleWave>();
        foreach (var (wave, logWeight) in all)
        {
            due += Math.Exp(logWeight - most) / spacing;
            kept.AddRange(Enumerable.Repeat(wave, (int)due - kept.Count));
        }

        return [.. kept];
    }

    /// <summary>The shapes, the direct path and the floor take turns.</summary>
    private SingleWave Moved(SingleWave wave, int move, double weight)
    {
        var size = LeastMove * Math.Pow(MostMove / LeastMove, random.NextDouble());
        var step = random.NextGaussian().Times(size);
        var next = (move % 3) switch
        {
            0 => likelihood.Of(wave.Shape with { Radians = [.. wave.Radians.Select(Turned)] }, wave.Direct, wave.Floor),
            1 => likelihood.Weighed(wave with { Direct = wave.Direct * Complex.Exp(step) }),
            _ => likelihood.Weighed(wave with { Floor = wave.Floor * Math.Exp(2 * step.Real) }),
        };
        var logOdds = weight * (next.LogLikelihood - wave.LogLikelihood) + LogPrior(next) - LogPrior(wave);
        return Math.Log(random.NextDouble()) < logOdds ? next : wave;

        double Turned(double rad, int shape) =>
            rad
            + random.NextGaussian().Real
                * size
                * (
                    shape < ControlGrid.Slopes ? 1
                    : IsFlat(wave) ? 0
                    : Math.Min(1, grid.TypicalCurvatureRad(shape))
                );
    }

    private double LogPrior(SingleWave wave)
    {
        var bent = Enumerable
            .Range(ControlGrid.Slopes, ControlGrid.Shapes - ControlGrid.Slopes)
            .Sum(shape => Math.Pow(wave.Radians[shape] / grid.TypicalCurvatureRad(shape), 2));
        return likelihood.LogPrior(wave) - bent / 2;
    }

    private SingleWave BestOverAll(bool seesMirror)
    {
        var channels = Array.ConvertAll(draws, draw => draw.ChannelOn(grid));
        var mirrors = seesMirror ? channels : Array.ConvertAll(channels, channel => channel.Mirrored);
        return draws
            .Zip(channels)
            .OrderByDescending(aim => draws.Select((_, truth) => LogGain(aim.Second, truth)).Sum())
            .Take(BestAims)
            .MaxBy(aim => aim.First.LogLikelihood)
            .First;

        double LogGain(ScalarChannel aim, int truth) =>
            Math.Log(
                1
                    + Math.Max(aim.Correlation(channels[truth]), aim.Correlation(mirrors[truth]))
                        * grid.Controls
                        / (1 + draws[truth].Floor + draws[truth].Direct.Power())
            );
    }
}
