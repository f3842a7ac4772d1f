using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>Says when the learning has read enough, and until then how many readings it expects to take.</summary>
internal sealed class StoppingRule
{
    // A few draws screen each round's shortfall. They can agree by chance, so more confirm the one that ends it.
    private const int ScreeningDraws = 12;
    private const int ConfirmingDraws = 48;

    /// <summary>Stopping at the first low estimate favours those that are too low, so the aim is lower.</summary>
    private const double ToleranceShare = 0.9;

    /// <summary>A tangent sees only the next step, which is about half of what is left to gain.</summary>
    private const double TangentToleranceShare = 0.45;

    // Fewer samples can fit a wrong wave too well. Powers that show no certain wave can fit a wrong channel for longer,
    // on a small surface. A tiny surface needs only a few samples for each of its paths.
    private const int FewestSamples = 32;
    private const int FewestPowersWithoutWave = 256;
    private const int SamplesPerPath = 4;

    /// <summary>A smaller miss would read as none in the report.</summary>
    private const double NotableMissDb = 0.05;

    // With so many samples even a channel without waves predicts the next ones, and that stands out from chance.
    private const int AmplePowersPerControl = 4;
    private const int AmpleResponsesPerControl = 1;
    private const int FewestAmpleSamples = 100;

    // Flips take over a null of so few complex values once it measures this far below a random pattern. One of more
    // values needs the whole surface, and so a good model.
    private const int MostValuesForFlips = 4;
    private const double NullForFlipsDb = 6;

    // The first plan is a little above the "training" benchmark's mean. The shortfall falls about as fast as the
    // readings grow, but early on it says little, so later plans are within these multiples of the readings so far.
    private const int UsualPowers = 200;
    private const int UsualResponses = 100;
    private const double LeastPlanGrowth = 1.3;
    private const double MostPlanGrowth = 3;

    private readonly TrainingRun run;
    private readonly double toleranceDb;
    private double? randomDb;

    public StoppingRule(TrainingRun run)
    {
        this.run = run;
        toleranceDb = run.Job.Settings.ToleranceDb;
        var usual = run.Job.PowerOnly ? UsualPowers : UsualResponses;
        run.Plan(toleranceDb == 0 || run.Job.Suppresses ? run.Budget.Readings : usual);
    }

    /// <summary>That of the wanted receivers, as last estimated.</summary>
    public double ShortfallDb { get; private set; } = double.PositiveInfinity;

    /// <param name="isLast">No further round can follow, whatever the answer.</param>
    public bool IsMet(FittedLinks links, bool isLast)
    {
        if (!run.Job.Raises)
        {
            return isLast || IsReadyForFlips(links);
        }

        if (!isLast && toleranceDb > 0)
        {
            ShortfallDb = links.ExpectedShortfallDb(ScreeningDraws);
        }

        if (isLast || IsNearEnough(links))
        {
            ShortfallDb = links.ExpectedShortfallDb(ConfirmingDraws);
        }

        if (isLast || IsNearEnough(links))
        {
            return true;
        }

        run.Plan(run.Taken * Math.Clamp(ShortfallDb / (toleranceDb + 1e-9), LeastPlanGrowth, MostPlanGrowth));
        return false;
    }

    /// <summary>More readings are advised only where they would help.</summary>
    public IEnumerable<TrainingNote> Notes(FittedLinks links)
    {
        foreach (var (_, receiver) in links.Fits.Zip(run.Receivers).Where(each => IsUnexplained(each.First)))
        {
            yield return new TrainingNote.Unexplained { Receiver = receiver.Name };
        }

        var mayGain = links
            .Fits.Where((_, receiver) => run.Receivers[receiver].Direction > 0)
            .Any(fit => fit.ShowsSurface && !IsUnexplained(fit));
        if (mayGain && !run.Job.Suppresses && toleranceDb > 0 && ShortfallDb > toleranceDb + NotableMissDb)
        {
            var budget = run.Budget;
            yield return new TrainingNote.OutOfReadings(
                ShortfallDb,
                MoreCanBeFitted: run.Taken >= budget.ForLearning && budget.Readings < budget.MostFitted
            );
        }
    }

    private bool HasSamples(int fewest) =>
        run.Samples.Count >= Math.Min(fewest, SamplesPerPath * (run.Surface.Map.Controls + 2));

    private bool IsNearEnough(FittedLinks links) =>
        ShortfallDb < (run.Centre is null ? ToleranceShare : TangentToleranceShare) * toleranceDb
        && HasSamples(links.Fits.Any(fit => fit.MayBeFalseOptimum) ? FewestPowersWithoutWave : FewestSamples);

    private bool IsUnexplained(ChannelFit fit)
    {
        var perControl = fit.FromPowers ? AmplePowersPerControl : AmpleResponsesPerControl;
        var ample = Math.Max(FewestAmpleSamples, perControl * run.Surface.Map.Controls);
        return fit.ShowsSurface && !fit.Predicts && run.Samples.Count >= ample;
    }

    private bool IsReadyForFlips(FittedLinks links)
    {
        // Nearly all samples before the first round are random.
        randomDb ??= run.Samples.Select(sample => sample.Reading.LevelDb).Median();
        var levelDb = run.Sample(links.Best).LevelDb;
        return HasSamples(FewestSamples)
            && run.Receivers.Sum(receiver => receiver.Shape.Length) <= MostValuesForFlips
            && levelDb < randomDb - NullForFlipsDb;
    }
}
