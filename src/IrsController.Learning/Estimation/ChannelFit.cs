using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// What readings say of a channel, and of the instrument that took them. Patterns have a state per control.
/// </summary>
public sealed class ChannelFit
{
    /// <summary>A standard deviation from this many draws is right to a tenth.</summary>
    private const int SpreadDraws = 64;

    /// <summary>The log evidence of a wave that noise alone does not give, at any of 65,536 slopes.</summary>
    private const double CertainWaveEvidence = 20;

    /// <summary>Standard deviations of the forecasts' agreement. Chance gives that once in 700 trainings.</summary>
    private const double CertainForecast = 3;

    /// <summary>Of an amplitude; about 2 dB. Readings that scatter more are not just an instrument's noise.</summary>
    private const double MostSteadySpread = 0.23;

    /// <summary>A reading is called an outlier when that is nine times as likely as not.</summary>
    private const double OutlierBelowProbability = 0.1;

    private readonly StateTable table;
    private readonly Lazy<Channel[]> draws;

    internal ChannelFit(ChannelPosterior posterior, Hypothesis best, StateTable table, double unitDb, int seed)
    {
        Posterior = posterior;
        this.table = table;
        draws = new(() => posterior.DrawLowRank(SpreadDraws, new Random(seed)));
        var instrument = best.Instrument;
        Floor =
            (instrument.Floor?.Power ?? 0)
            * Decibels.ToPower(unitDb)
            * instrument.DriftAt(InlierProbabilities.Count - 1).Power();
        IsSettled = best.IsSettled;
        MayBeFalseOptimum = FromPowers && !best.HasSettledWave;
        var scatterPower = best.ScatterVariance * posterior.LowRankMean.Elements;
        IsMostlyWaves = best.WaveCount > 0 && scatterPower < best.ReflectedPower / 2;
        HeldOutErrorsDb = instrument.HeldOutErrorsDb;
        RelativeNoise = Math.Sqrt(instrument.RelativeNoiseVariance);
        FixedNoise = Math.Sqrt(instrument.FixedNoiseVariance) * Decibels.ToAmplitude(unitDb);
        ReflectedDb = unitDb + Decibels.FromPower(best.ReflectedPower);
        DirectDb = unitDb + Decibels.FromPower(best.Mean.Direct.Power() + 1e-300);
        Predicts = posterior.ForecastSignificance is { } significance
            ? significance > CertainForecast
            : best.WaveEvidence > CertainWaveEvidence;
        ShowsSurface = Predicts || !AreSteady(best, scatterPower);
        WanderShare = best.Wander.IsCertain ? Math.Sqrt(best.Wander.Variance / best.Mean.Direct.Power()) : null;
        FloorDb = instrument.Floor is { IsCertain: true } && ShowsSurface ? Decibels.FromPower(Floor) : null;
        GainDriftDb = instrument.GainDrift.IsCertain
            ? Decibels.FromPower(Math.Exp(2 * instrument.GainDrift.Total))
            : null;
        PhaseDriftRad = instrument.PhaseDrift.IsCertain ? instrument.PhaseDrift.Total : null;
    }

    /// <summary>The same powers, as a single wave explains them.</summary>
    internal ChannelFit(ChannelFit full, WavePosterior simple, Observations data, double unitDb, int seed)
    {
        table = full.table;
        var (direct, paths) = simple.Beam;
        var deviation = Math.Sqrt(simple.NoiseVariance) / 2;
        double[] powers =
        [
            .. data.Values.Select((_, t) => (direct + data.Patterns.Respond(t, paths)).Power() + simple.Floor),
        ];
        HeldOutErrorsDb = [.. data.Values.Zip(powers, (value, power) => Decibels.FromPower(value.Power() / power))];
        var reachDb = OutlierRule.ReachDb(Decibels.FromPower(Math.Exp(2 * deviation)));
        var beam = full.Posterior.Likeliest with
        {
            Mean = simple.Beam,
            Odds = 0,
            ErrorScale = 0,
            InlierProbabilities = [.. HeldOutErrorsDb.Select(errorDb => Math.Abs(errorDb) > reachDb ? 0.0 : 1)],
        };
        ScalarBelief[] beliefs = [beam, .. simple.Channels.Select(channel => beam with { Mean = channel, Odds = 1 })];
        Posterior = new(full.Posterior, beliefs, Decibels.ToAmplitude(unitDb));
        draws = new(() => Posterior.DrawLowRank(SpreadDraws, new Random(seed)));
        IsSingleWave = IsMostlyWaves = ShowsSurface = true;
        RelativeNoise = double.ExpM1(deviation);
        Floor = simple.Floor * Decibels.ToPower(unitDb);
        ReflectedDb = unitDb + Decibels.FromPower(ComplexVectors.NormSquared(paths));
        DirectDb = unitDb + Decibels.FromPower(direct.Power());
    }

    /// <summary>It is the exact posterior of one wave, and says nothing of single paths, states or drift.</summary>
    public bool IsSingleWave { get; }

    /// <summary>
    /// Waves, where they carry most of what the surface reflects; else what was left to do without them.
    /// </summary>
    public string Method =>
        IsMostlyWaves ? "Waves"
        : FromPowers ? "PhaseRetrieval"
        : "LeastSquares";

    public bool FromPowers => Posterior.Likeliest.FromPowers;

    /// <summary>
    /// The posterior mean at the last reading, in units in which a response's gain is the reading's level. Powers leave
    /// its common phase open and, with two states, whether it is this channel or its mirror image.
    /// </summary>
    public Channel Channel => Posterior.Mean;

    internal ChannelPosterior Posterior { get; }

    /// <summary>Whether a wave, or the whole channel, is known for certain.</summary>
    public bool IsSettled { get; }

    /// <summary>Powers have false optima, of which the posterior around one knows nothing.</summary>
    internal bool MayBeFalseOptimum { get; }

    /// <summary>Whether the channel predicts readings better than chance, and so for certain explains some.</summary>
    internal bool Predicts { get; }

    /// <summary>False if the readings keep within an instrument's noise, and no pattern is seen to move them.</summary>
    public bool ShowsSurface { get; }

    /// <summary>Whether waves explain more of the reflected power than scatter does.</summary>
    public bool IsMostlyWaves { get; }

    /// <summary>The level that the switched paths alone give under random patterns.</summary>
    public double ReflectedDb { get; }

    /// <summary>The level of what does not switch.</summary>
    internal double DirectDb { get; }

    /// <summary>For each reading, the chance that it is no outlier, which is also the weight that it got.</summary>
    public IReadOnlyList<double> InlierProbabilities => Posterior.Likeliest.InlierProbabilities;

    public IEnumerable<int> Outliers =>
        Enumerable.Range(0, InlierProbabilities.Count).Where(t => InlierProbabilities[t] < OutlierBelowProbability);

    /// <summary>
    /// How far each reading lies above what all the others predict of it. That is too kind where patterns repeat or
    /// differ little.
    /// </summary>
    public IReadOnlyList<double> HeldOutErrorsDb { get; }

    /// <summary>The standard deviation of an amplitude, as a share of it.</summary>
    public double RelativeNoise { get; }

    /// <summary>
    /// The standard deviation of an amplitude at any level. It includes what the model cannot express.
    /// </summary>
    public double FixedNoise { get; }

    /// <summary>
    /// The power that no pattern moves: noise, or other antennas and subcarriers. Null unless it is clear.
    /// </summary>
    public double? FloorDb { get; }

    /// <summary>That power as it was fitted, clear or not. Every predicted level includes it.</summary>
    public double Floor { get; }

    /// <summary>From the first reading to the last. Null unless it is clear.</summary>
    public double? GainDriftDb { get; }

    public double? PhaseDriftRad { get; }

    /// <summary>The RMS change of what does not switch, as a share of its amplitude. Null unless it is clear.</summary>
    public double? WanderShare { get; }

    /// <summary>The standard deviation of one reading at this level.</summary>
    public double NoiseDb(double levelDb) =>
        2 * Decibels.FromPower(1 + double.Hypot(RelativeNoise, FixedNoise / Decibels.ToAmplitude(levelDb)));

    public double PredictDb(byte[] pattern) => LevelDb(Channel, pattern);

    /// <summary>The standard deviation of that prediction, without a reading's own noise.</summary>
    public double SpreadDb(byte[] pattern) => draws.Value.Select(draw => LevelDb(draw, pattern)).StandardDeviation();

    /// <summary>What the instrument would read if this were the channel, floor included.</summary>
    public double LevelDb(Channel channel, byte[] pattern) =>
        Decibels.FromPower(Decibels.ToPower(SignalDb(channel, pattern)) + Floor);

    /// <summary>A low-rank channel holds the power of all subcarriers in one, so the readings' shape counts.</summary>
    internal double SignalDb(Channel channel, byte[] pattern) =>
        LinkFigures.GainDb(channel.Response(pattern, table), Posterior.Shape);

    /// <summary>What a later fit of this surface can begin from.</summary>
    public ChannelPrior AsPrior()
    {
        var paths = Posterior.Likeliest.Mean.Paths;
        var rms = Math.Sqrt(ComplexVectors.NormSquared(paths) / paths.Length) + 1e-300;
        return new(Array.ConvertAll(paths, path => path / rms));
    }

    /// <summary>Channels that could be the true one. From powers, each has a common phase of its own.</summary>
    public Channel[] Draw(int count, Random random) => Posterior.Draw(count, random);

    /// <summary>Controls that seem to switch nothing. Null unless the readings resolve single controls.</summary>
    public IReadOnlyList<int>? SuspectControls(Random random) =>
        IsSingleWave ? null : DeadControls.Find(Posterior.Likeliest, random);

    /// <summary>
    /// Whether the readings vary little, and more by noise than by scatter. A wave that foretold nothing may be noise.
    /// </summary>
    private static bool AreSteady(Hypothesis best, double scatterPower)
    {
        var signalPower = best.Mean.Direct.Power() + best.ReflectedPower;
        var power = signalPower + (best.Instrument.Floor?.Power ?? 0);
        var noiseVariance = best.Instrument.FixedNoiseVariance + best.Instrument.RelativeNoiseVariance * power;

        // An amplitude follows only the part of a change that is in phase, and a floor takes its share of that.
        var seenShare = signalPower / power / 2;

        // The first readings have a power of about 1. Later ones may be beams that the fit took for a direct path.
        var mostVariance = MostSteadySpread * MostSteadySpread * Math.Min(1, power);
        return seenShare * scatterPower < noiseVariance
            && seenShare * best.ReflectedPower + noiseVariance < mostVariance;
    }
}
