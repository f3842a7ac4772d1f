using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The levels while a strong and a weak pattern are held in turn. A fresh instrument jumps at each switch and then
/// stays. One that lags keeps a share of the step for later readings.
/// </summary>
/// <param name="quantumDb">The instrument's rounding, which can hide its noise.</param>
internal sealed class StepResponse(double quantumDb)
{
    /// <summary>A deep null is mostly noise, so weaker levels count as this far below the strongest.</summary>
    private const double DepthDb = 15;

    /// <summary>The fewest readings whose median outvotes an outlier.</summary>
    private const int FewestSettled = 3;

    // The noise is the mean of the smaller differences between readings, which leaves the step itself out. For Gaussian
    // noise that mean is this share of a difference's deviation.
    private const double KeptDifferences = 0.8;
    private const double KeptMeanShare = 0.56;

    /// <summary>What rounding adds, and a little more for the noise that it hides.</summary>
    private const double RoundingNoiseShare = 0.35;

    /// <summary>The variance of one reading less the median of three, in variances of a reading.</summary>
    private const double ShareVariance = 1.5;

    // Late: a share is left in both directions, which one outlier cannot fake, and it stands out of the noise.
    private const double LateShare = 0.1;
    private const double LateErrors = 3;

    // Fresh: the share left is surely below the half that the mildest average leaves, and the level then stays.
    private const double FreshShare = 0.35;
    private const double FreshErrors = 2;
    private const double SteadyShare = 0.1;
    private const double SteadyDeviations = 2;

    private readonly List<double[]> holds = [];

    /// <summary>Whether the next hold is of the strong pattern.</summary>
    public bool IsStrongNext => holds.Count % 2 == 0;

    public int Switches => holds.Count - 1;

    /// <summary>How far the strong pattern settles above the weak one.</summary>
    public double StepDb => Enumerable.Range(1, Switches).Average(j => Sign(j) * (Settled(j) - Settled(j - 1)));

    /// <summary>The standard deviation of a reading.</summary>
    public double NoiseDb => Noise(Enumerable.Range(0, holds.Count));

    /// <summary>The standard error of <see cref="ShareLeft"/>, by the noisier pattern.</summary>
    public double ShareError =>
        Directions().Max(direction => Noise(direction) * Math.Sqrt(ShareVariance / direction.Count())) / Math.Abs(StepDb);

    public void Add(IEnumerable<double> levelsDb) => holds.Add([.. levelsDb]);

    /// <summary>The share of the step that a hold's reading of this index has not made yet, in the slower direction.</summary>
    public double ShareLeft(int index) => SharesLeft(index).Max();

    /// <summary>It takes two switches to say anything.</summary>
    public DelayState Verdict()
    {
        if (Switches < 2 || StepDb == 0)
        {
            return DelayState.Unsure;
        }

        var shares = SharesLeft(0);
        var error = NoiseDb * Math.Sqrt(ShareVariance / Switches) / Math.Abs(StepDb);
        if (shares.Min() > Math.Max(LateShare, LateErrors * Math.Sqrt(2) * error))
        {
            return DelayState.Late;
        }

        var wanderDb = Enumerable
            .Range(1, Switches)
            .Average(j => Levels(j).Skip(1).Average(levelDb => Math.Min(StepDb, Math.Abs(levelDb - Settled(j)))));
        return
            StepDb > 0
            && shares.Max(Math.Abs) < FreshShare
            && Math.Abs(shares.Average()) + FreshErrors * error < FreshShare
            && wanderDb < SteadyShare * StepDb + SteadyDeviations * NoiseDb
            ? DelayState.Fresh
            : DelayState.Unsure;
    }

    private static int Sign(int hold) => hold % 2 == 0 ? 1 : -1;

    private static double SettledOf(double[] levelsDb) =>
        levelsDb.Length <= FewestSettled
            ? levelsDb[^1]
            : levelsDb.TakeLast(Math.Max(FewestSettled, levelsDb.Length / 3)).Median();

    private static double[] Differences(double[] values) => [.. values.Skip(1).Zip(values, (next, last) => next - last)];

    private static double Deviation(IEnumerable<double> differences)
    {
        double[] sizes = [.. differences.Select(Math.Abs).Order()];
        return sizes.Take((int)Math.Ceiling(KeptDifferences * sizes.Length)).Average() / KeptMeanShare;
    }

    private IEnumerable<IGrouping<int, int>> Directions() => Enumerable.Range(1, Switches).GroupBy(Sign);

    private double[] SharesLeft(int index)
    {
        var stepDb = StepDb;
        return
        [
            .. Directions()
                .Select(direction => direction.Select(j => Sign(j) * (Settled(j) - Levels(j)[index]) / stepDb).Median()),
        ];
    }

    private double[] Levels(int hold)
    {
        var floorDb = holds.Max(SettledOf) - DepthDb;
        return Array.ConvertAll(holds[hold], levelDb => Math.Max(floorDb, levelDb));
    }

    private double Settled(int hold) => SettledOf(Levels(hold));

    /// <summary>A slow average makes the first differences large, and a late jump the second ones.</summary>
    private double Noise(IEnumerable<int> ofHolds)
    {
        double[][] first = [.. ofHolds.Select(j => Differences(Levels(j)[1..]))];
        var measuredDb = Math.Min(
            Deviation(first.SelectMany(each => each)) / Math.Sqrt(2),
            Deviation(first.SelectMany(Differences)) / Math.Sqrt(6)
        );
        return Math.Max(measuredDb, RoundingNoiseShare * quantumDb);
    }
}
