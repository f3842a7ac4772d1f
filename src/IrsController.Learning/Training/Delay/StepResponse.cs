using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The levels while a strong and a weak pattern are held in turn. A fresh instrument jumps at each switch and then
/// stays. One that lags keeps a share of the step for later readings.
/// </summary>
/// <param name="quantumDb">The instrument's rounding, which can hide its noise.</param>
internal sealed class StepResponse(double quantumDb)
{
    /// <summary>A deep null is mostly noise, so weaker levels count as this far below the stronger pattern.</summary>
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

    // Fresh: the share left is surely below the half that the mildest average leaves.
    private const double FreshShare = 0.35;
    private const double FreshErrors = 2;

    /// <summary>Barker's code of 11, which is unlike every shift of itself. True stands for the strong pattern.</summary>
    private static readonly bool[] Code = [true, true, true, false, false, false, true, false, false, true, false];

    /// <summary>Of the step. Readings that are out of step keep under half of it, and noise or an outlier over this.</summary>
    private const double LeastCodeShare = 0.6;

    private readonly List<double[]> measured = [];
    private double[][] holds = [];
    private double[] settledDb = [];

    /// <summary>Whether the next hold is of the strong pattern.</summary>
    public bool IsStrongNext => measured.Count % 2 == 0;

    public static int CodeReadings => Code.Length;

    public int Switches => measured.Count - 1;

    /// <summary>How far the strong pattern settles above the weak one.</summary>
    public double StepDb => StepsDb.Median();

    public double StrongDb => settledDb.Where((_, j) => Sign(j) > 0).Median();

    /// <summary>The least step of any switch. It is small where the holds are out of step with the patterns.</summary>
    public double LeastStepDb => StepsDb.Min();

    /// <summary>The standard deviation of a reading.</summary>
    public double NoiseDb => Noise(Enumerable.Range(0, holds.Length));

    /// <summary>The same where the levels may be flat: it counts all that is off a hold's settled level, and errs high.</summary>
    public double ScatterDb => Scatter(Math.Max(OutlierRule.AgreementDb, OutlierRule.Deviations * NoiseDb));

    /// <summary>The standard error of <see cref="ShareLeft"/>, by the noisier pattern.</summary>
    public double ShareError =>
        Directions().Max(direction => Noise(direction) * Math.Sqrt(ShareVariance / direction.Count()))
        / Math.Abs(StepDb);

    /// <summary>The first reading falls short in both directions or far in one, as noise seldom makes it.</summary>
    public bool FallsShort => SharesLeft(0) is var shares && (shares.Min() > LateShare || shares.Max() > FreshShare);

    private IEnumerable<double> StepsDb =>
        Enumerable.Range(1, Switches).Select(j => Sign(j) * (settledDb[j] - settledDb[j - 1]));

    public void Add(double[] levelsDb)
    {
        measured.Add(levelsDb);
        var floorDb =
            measured.Index().GroupBy(hold => Sign(hold.Index), hold => Settled(hold.Item)).Max(side => side.Median())
            - DepthDb;
        holds = [.. measured.Select(hold => Array.ConvertAll(hold, levelDb => Math.Max(floorDb, levelDb)))];
        settledDb = Array.ConvertAll(holds, Settled);
    }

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
        var errorPerDb = Math.Sqrt(ShareVariance / Switches) / Math.Abs(StepDb);
        if (shares.Min() > Math.Max(LateShare, LateErrors * Math.Sqrt(2) * errorPerDb * NoiseDb))
        {
            return DelayState.Late;
        }

        // A jump anywhere in a hold counts here, since a long delay can put the next one right at a switch.
        var mostLeft = Math.Abs(shares.Average()) + FreshErrors * errorPerDb * Scatter(Math.Abs(StepDb));
        return LeastStepDb > 0 && Math.Max(mostLeft, shares.Max(Math.Abs)) < FreshShare
            ? DelayState.Fresh
            : DelayState.Unsure;
    }

    /// <summary>
    /// Whether readings follow an irregular sequence of the two patterns. A delay of two holds looks like none while
    /// they simply take turns.
    /// </summary>
    /// <param name="read">The level just after a switch to the strong pattern, or else to the weak one.</param>
    public bool FollowsCode(Func<bool, double> read)
    {
        var strongDb = StrongDb;
        var stepDb = StepDb;
        var shares = Code.ToLookup(
            isStrong => isStrong,
            isStrong => Math.Clamp((read(isStrong) - strongDb) / stepDb, -1, 0)
        );
        return shares[true].Average() - shares[false].Average() > LeastCodeShare;
    }

    private static int Sign(int hold) => hold % 2 == 0 ? 1 : -1;

    private static double Settled(double[] levelsDb) =>
        levelsDb.TakeLast(Math.Max(FewestSettled, levelsDb.Length / 3)).Median();

    private static double[] Differences(double[] values) =>
        [.. values.Skip(1).Zip(values, (next, last) => next - last)];

    private static double Deviation(IEnumerable<double> differences)
    {
        double[] sizes = [.. differences.Select(Math.Abs).Order()];
        return sizes.Take((int)Math.Ceiling(KeptDifferences * sizes.Length)).Average() / KeptMeanShare;
    }

    private IEnumerable<IGrouping<int, int>> Directions() => Enumerable.Range(1, Switches).GroupBy(Sign);

    private double Scatter(double mostDb) =>
        Math.Max(
            NoiseDb,
            holds
                .SelectMany((hold, j) => hold.Select(levelDb => Math.Min(mostDb, Math.Abs(levelDb - settledDb[j]))))
                .RootMeanSquare()
        );

    private double[] SharesLeft(int index)
    {
        var stepDb = StepDb;
        return [.. Directions().Select(direction => direction.Select(Share).Median())];

        double Share(int j) => Sign(j) * (settledDb[j] - holds[j][index]) / stepDb;
    }

    /// <summary>A slow average makes the first differences large, and a late jump the second ones.</summary>
    private double Noise(IEnumerable<int> ofHolds)
    {
        double[][] first = [.. ofHolds.Select(j => Differences(holds[j][1..]))];
        var measuredDb = Math.Min(
            Deviation(first.SelectMany(each => each)) / Math.Sqrt(2),
            Deviation(first.SelectMany(Differences)) / Math.Sqrt(6)
        );
        return Math.Max(measuredDb, RoundingNoiseShare * quantumDb);
    }
}
