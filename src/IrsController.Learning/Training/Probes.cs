using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// Chooses the next patterns. Each aims at the best for channels drawn from the fits (Thompson sampling), so it tests a
/// beam and varies just the controls that are uncertain. Most are then diluted with random states, which keeps every
/// path in view and, since a power's noise grows with its level, shows each more clearly. For the same reason most
/// aim against the direct path.
/// </summary>
/// <param name="mostReadings">What the learning may take in all.</param>
internal sealed class Probes(TrainingRun run, int mostReadings)
{
    // The draws of one round, for one receiver and for all together. An aim that is used again keeps at most this
    // share of its controls, so that it differs from its first use.
    private const int MostDraws = 32;
    private const int MostJointDraws = 8;
    private const double MostKeptAgain = 0.7;

    // How far the draws lie from the mean, as a multiple of the posterior's deviation. The fit is too sure of a wrong
    // wave, so exploring goes beyond it.
    private const double ExploringSpread = 1.5;
    private const double ClimbingSpread = 0.3;

    // Climbing begins after this many powers per bit of a wave's slopes, if phase retrieval cannot have the powers per
    // control that it needs, or has had enough to show something.
    private const int WaveSearchReadingsPerBit = 12;
    private const int RetrievalNeedsPerControl = 3;
    private const int RetrievalShowsPerControl = 2;

    // The share of its controls that a probe keeps: near a beam that holds a null, and otherwise.
    private const double NearShare = 0.8;
    private const double HalfShare = 0.5;

    /// <summary>A beam of two states has 2 / pi of the amplitude of all paths in phase.</summary>
    private const double BeamEfficiency = 0.6;

    /// <summary>A probe stands this many amplitudes above a random pattern, so that its phase is known.</summary>
    private const double ProbeAmplitudes = 2;

    // Two probes in three are these multiples of that strength. Different levels tell the floor and the noises apart.
    private const double StrongProbe = 1.5;
    private const double WeakProbe = 0.5;

    /// <summary>A direct path of so many probes' strength is worth cancelling before a wave is certain.</summary>
    private const double StrongDirectProbes = 1.4;

    /// <summary>No probe aims more than 12 dB below the direct path: the link must still carry the readings.</summary>
    private const double LeastDirectShare = 0.25;

    /// <summary>For each state, the one that reaches furthest to the other side of their mean.</summary>
    private readonly byte[] opposites = Opposites(run.Surface.Table);

    private readonly byte[] spread = StateShapes.EvenlySpread(run.Surface.Table);

    private bool AreReadingsFew => mostReadings < RetrievalNeedsPerControl * run.Surface.Map.Controls;

    /// <summary>
    /// Readings in a beam teach the most, so the wanted receivers get beams of their own in turn. Where there is a
    /// null, every second probe aims at the whole goal instead.
    /// </summary>
    public IEnumerable<byte[]> Next(FittedLinks links, int count)
    {
        var wanted = links.Fits.Where((_, receiver) => run.Receivers[receiver].Direction > 0).ToArray();
        var turns = Enumerable
            .Range(run.Samples.Count, count)
            .GroupBy(turn =>
                !run.Job.Suppresses ? wanted[turn % wanted.Length]
                : wanted is [] || turn % 2 == 0 ? null
                : wanted[turn / 2 % wanted.Length]
            );
        return
        [
            .. turns.SelectMany(own =>
                own.Key is { } fit ? ForReceiver(fit, own.Count()) : ForGoal(links, own.Count())
            ),
        ];
    }

    /// <summary>Nearer patterns are more linear, but powers need wider ones to stand out from their noise.</summary>
    public IEnumerable<byte[]> Near(byte[] centre, int count) =>
        Diluted([centre], [run.Receivers[0].GivesPowers ? HalfShare : MostKeptAgain], count);

    /// <summary>
    /// The share of the controls that keep their aim, for successive patterns. With a negative one they take the
    /// opposite states, and so work against the direct path.
    /// </summary>
    /// <param name="climbsTo">The aim while climbing. It rests on few readings, so it is weaker than a beam.</param>
    private static double[] KeptShares(ChannelFit fit, byte[]? climbsTo)
    {
        if (!fit.FromPowers)
        {
            return [1, 0];
        }

        // Strong enough for a known phase, and to stand above the floor and the fixed noise; no stronger.
        var reflected = Decibels.ToAmplitude(fit.ReflectedDb);
        var beam = climbsTo is null
            ? BeamEfficiency * Math.Sqrt(fit.Posterior.LowRankMean.Elements) * reflected
            : Math.Max(
                reflected,
                Decibels.ToAmplitude(fit.SignalDb(fit.Channel, climbsTo)) - Decibels.ToAmplitude(fit.DirectDb)
            );
        var floor = fit.FloorDb is { } floorDb ? Decibels.ToAmplitude(floorDb) : 0;
        var wanted = Math.Max(ProbeAmplitudes * double.Hypot(reflected, floor), fit.FixedNoise / fit.RelativeNoise);

        // From here on, amplitudes are shares of the beam's.
        var probe = Math.Min(MostKeptAgain, wanted / beam);
        var direct = Decibels.ToAmplitude(fit.DirectDb) / beam;
        if (climbsTo is not null)
        {
            // The probes make their own phase reference, so they stay on one side of the null.
            var strong = StrongProbe * probe;
            return [Math.Clamp(direct < strong ? strong - direct : Against(strong), -HalfShare, HalfShare)];
        }

        return fit.IsSettled ? [Math.Min(1, StrongProbe * probe), Against(probe), Against(WeakProbe * probe)]
            : direct > StrongDirectProbes * probe ? [1, Against(probe), Against(probe)]
            : [1, HalfShare];

        // Past the null the same level keeps more of the aim, but only a beam of known strength can be sent there.
        double Against(double amplitude)
        {
            amplitude = Math.Max(amplitude, LeastDirectShare * direct);
            var passesNull = direct < amplitude || (fit.IsSettled && direct + amplitude < 1);
            return -Math.Min(1, passesNull ? direct + amplitude : direct - amplitude);
        }
    }

    private static byte[] Opposites(StateTable table)
    {
        var values = table.Values.ToArray();
        var mean = values.Aggregate(Complex.Add) / values.Length;
        return Array.ConvertAll(values, value => table.Toward(mean - value));
    }

    /// <summary>The aims differ little from each other, and a power in a null says little: all are diluted.</summary>
    private IEnumerable<byte[]> ForGoal(FittedLinks links, int count) =>
        Diluted(
            [.. links.Draw(Math.Min(count, MostJointDraws)).Select(draw => draw.Best)],
            [run.Job.Raises ? NearShare : HalfShare],
            count
        );

    private IEnumerable<byte[]> ForReceiver(ChannelFit fit, int count)
    {
        var isClimbing = IsClimbing(fit);
        var draws = fit.Posterior.DrawLowRank(
            Math.Min(count, MostDraws),
            run.Random,
            isClimbing ? ClimbingSpread : ExploringSpread
        );
        var aims = Array.ConvertAll(draws, draw =>
        {
            run.Checkpoint();
            return StrongestPattern.Of(draw, run.Surface.Table);
        });

        // A suppressed receiver's channel must be learnt from these patterns too, so they stay varied. Where ample
        // readings have failed, or show a floor, the band may be wide, and only a strong probe stands out.
        var keepsHalf = run.Job.Suppresses || (isClimbing && (!AreReadingsFew || fit.FloorDb is not null));
        return Diluted(aims, keepsHalf ? [HalfShare] : KeptShares(fit, isClimbing ? aims[0] : null), count);
    }

    private IEnumerable<byte[]> Diluted(byte[][] aims, double[] keptShares, int count)
    {
        // Counted per wanted receiver, or two of them in rounds of two would each keep to one share.
        var first = run.Samples.Count / Math.Max(1, run.Receivers.Count(receiver => receiver.Direction > 0));
        for (var i = 0; i < count; i++)
        {
            var share = keptShares[(first + i) % keptShares.Length];
            var kept = Math.Min(Math.Abs(share), i < aims.Length ? 1 : MostKeptAgain);
            yield return Array.ConvertAll(aims[i % aims.Length], state => run.Random.NextDouble() >= kept
                    ? spread[run.Random.Next(spread.Length)]
                : share < 0 ? opposites[state]
                : state);
        }
    }

    /// <summary>
    /// Powers have shown no wave, and are too few to resolve every path or have failed to, as over a wide band. Draws
    /// would then be next to random, and say little without a direct path. Patterns that stay near the best so far
    /// make their own.
    /// </summary>
    private bool IsClimbing(ChannelFit fit)
    {
        var controls = run.Surface.Map.Controls;
        var taken = run.Samples.Count;
        return fit.FromPowers
            && !fit.IsSettled
            && taken > WaveSearchReadingsPerBit * Math.Log2(controls + 1)
            && (AreReadingsFew || taken > RetrievalShowsPerControl * controls);
    }
}
