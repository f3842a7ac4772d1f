using IrsController.Beamforming;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training.Joint;

/// <summary>
/// Learns every receiver's channel from one set of patterns: a few random ones, then rounds near the patterns that
/// would be best for channels that could be the true ones.
/// </summary>
internal sealed class JointLearning
{
    private const int FewestReadingsToStop = 48;

    // The share of an aim's controls that a probe keeps; the others are random.
    private const double NearShare = 0.8;
    private const double FarShare = 0.5;

    private const int MostAims = 8;
    private const int FinalAims = 24;
    private const int ControlsSolvedPerRound = 1 << 15;

    /// <summary>Responses that are kept in memory, in complex values.</summary>
    private const int MostValues = 1 << 23;

    /// <summary>Flips take over a null once the model's own lies this far below a random pattern.</summary>
    private const double NullForFlipsDb = 6;

    /// <summary>
    /// Flips cancel this many complex values at once. More need the whole surface, and so a good model.
    /// </summary>
    private const int MostValuesForFlips = 4;

    private readonly JointBench bench;
    private readonly ChannelEstimator[] estimators;
    private readonly List<double> randomLevelsDb = [];
    private readonly int limit;

    /// <param name="limit">The count of the bench's readings at which learning ends.</param>
    public JointLearning(JointBench bench, int limit)
    {
        this.bench = bench;
        estimators =
        [
            .. bench.Listeners.Select(_ => new ChannelEstimator(Surface, bench.Random.Next(), bench.Checkpoint)),
        ];
        var fitted = bench.Listeners.Min(listener => ChannelEstimator.MostReadings(Controls, listener.GivesPowers));
        var kept = Math.Max(FewestReadingsToStop, MostValues / bench.Listeners.Sum(listener => listener.Shape.Length));
        this.limit = Math.Min(limit, Math.Min(fitted, kept));
    }

    /// <summary>The pattern that measured best on the way, which may owe that to an outlier.</summary>
    public byte[] BestSeen { get; private set; } = [];

    /// <summary>How far below their best the wanted receivers are expected to be under the proposal.</summary>
    public double ShortfallDb { get; private set; }

    private double BestSeenMerit { get; set; } = double.NegativeInfinity;

    private SurfaceModel Surface => bench.Job.Surface;

    private int Controls => Surface.Map.Controls;

    private int Left => limit - bench.Taken;

    public (JointModel Model, byte[] Proposal) Run()
    {
        Begin();
        var pattern = BestSeen;
        var nearRounds = 0;
        while (Left > 0)
        {
            var model = Fit(thorough: false);
            pattern = model.QuickProposal(pattern);
            var length = RoundLength();
            var (aims, shortfallDb) = model.Outlook(pattern, AimCount(Math.Min(length, MostAims)));
            var levelDb = Measure(pattern).LevelDb;

            // A few draws can agree by chance, so the wanted receivers must seem near enough twice running.
            nearRounds = IsNearEnough(shortfallDb, levelDb) ? nearRounds + 1 : 0;
            if (nearRounds == (bench.Raises ? 2 : 1))
            {
                break;
            }

            bench.Plan(bench.Suppresses ? bench.Budget : PlannedReadings(shortfallDb));
            foreach (var probe in Probes(model, aims).Take(length - 1))
            {
                Measure(probe);
            }
        }

        var final = Fit(thorough: true);
        var proposal = final.Propose(pattern);
        ShortfallDb = bench.Suppresses ? 0 : final.Outlook(proposal, AimCount(FinalAims)).ShortfallDb;
        return (final, proposal);
    }

    /// <summary>
    /// Readings in a beam teach the most, so the wanted receivers get beams of their own in turn: the aims may leave a
    /// strong one dim. Aims differ little from each other, and a power in a null says little, so all are blurred.
    /// </summary>
    private IEnumerable<byte[]> Probes(JointModel model, byte[][] aims)
    {
        int[] wanted = [.. Enumerable.Range(0, estimators.Length).Where(each => bench.Listeners[each].Direction > 0)];
        for (var turn = 0; ; turn++)
        {
            yield return Blurred(aims[turn % aims.Length], bench.Raises ? NearShare : FarShare);
            if (bench.Raises)
            {
                yield return Blurred(model.AimAt(wanted[(bench.Taken / 2) % wanted.Length]), FarShare);
            }
        }
    }

    private void Begin()
    {
        var count = Math.Max(2, Math.Min(Left * 2 / 3, (int)(3 * Math.Log2(Controls + 16))));
        var samples = new List<Sample>();
        while (samples.Count < count)
        {
            var pattern = Surface.Table.RandomPattern(Controls, bench.Random);
            samples.Add(new(pattern, Measure(pattern)));
            randomLevelsDb.Add(samples[^1].Reading.LevelDb);
        }

        for (var receiver = 0; receiver < estimators.Length; receiver++)
        {
            try
            {
                CheckPhase(receiver, samples);
            }
            catch (InputException error) when (bench.HasNames)
            {
                throw new InputException($"Receiver {bench.Listeners[receiver].Name}: {error.Message}");
            }
        }
    }

    /// <summary>Repeats a strong pattern, since in a null noise would hide what the phase does.</summary>
    private void CheckPhase(int receiver, List<Sample> samples)
    {
        if (bench.Listeners[receiver].GivesPowers)
        {
            return;
        }

        var strong = samples.MaxBy(sample => sample.Reading.Receivers![receiver].Reading.LevelDb);
        List<Reading> repeats = [strong.Reading.Receivers![receiver].Reading];
        while (Left > 0 && repeats.Count < PhaseCheck.Repeats && (repeats.Count < 3 || PhaseCheck.MayWander(repeats)))
        {
            repeats.Add(Measure(strong.Pattern).Receivers![receiver].Reading);
        }

        PhaseCheck.RequireComparable(repeats);
    }

    private bool IsNearEnough(double shortfallDb, double levelDb)
    {
        if (bench.Taken < Math.Min(FewestReadingsToStop, 4 * Controls + 8))
        {
            return false;
        }

        if (bench.Raises)
        {
            return shortfallDb < 0.8 * bench.Job.Settings.ToleranceDb;
        }

        var randomDb = Decibels.FromPower(
            randomLevelsDb.Order().Select(Decibels.ToPower).ElementAt(randomLevelsDb.Count / 2)
        );
        return bench.Listeners.Sum(listener => listener.Shape.Length) <= MostValuesForFlips
            && levelDb < randomDb - NullForFlipsDb;
    }

    /// <summary>The shortfall falls about as fast as the readings grow.</summary>
    private double PlannedReadings(double shortfallDb) =>
        bench.Taken * Math.Max(1.25, shortfallDb / (bench.Job.Settings.ToleranceDb + 1e-9)) + bench.Budget - limit;

    private int RoundLength()
    {
        var length = Math.Max(8, bench.Taken / (bench.Taken < 256 ? 5 : 3));
        return Left < 1.5 * length ? Left : length;
    }

    private int AimCount(int wanted) => Math.Clamp(ControlsSolvedPerRound / Controls, Math.Min(2, wanted), wanted);

    private byte[] Blurred(byte[] aim, double keptShare) =>
        Array.ConvertAll(aim, state =>
            bench.Random.NextDouble() < keptShare ? state : (byte)bench.Random.Next(Surface.Table.Count)
        );

    private JointModel Fit(bool thorough) => new(bench, Array.ConvertAll(estimators, each => each.Fit(thorough)));

    private Reading Measure(byte[] pattern)
    {
        var reading = bench.MeasureControls(pattern);
        foreach (var (estimator, part) in estimators.Zip(reading.Receivers!))
        {
            estimator.Add(new(pattern, part.Reading));
        }

        var merit = bench.Goal.Merit(reading);
        if (merit > BestSeenMerit || BestSeen is [])
        {
            BestSeen = pattern;
            BestSeenMerit = merit;
        }

        return reading;
    }
}
