using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures the states where the table in force is too wrong to be mended in small steps. It first needs rough paths,
/// from the fit or else from two states alone. Then it gives random states to whole sectors of the paths' phase.
/// </summary>
internal sealed class StateSurvey(TrainingRun run, SurfaceEstimator estimator)
{
    /// <summary>With a right table, most rooms show their wave within this many times the first patterns.</summary>
    private static readonly double PatienceInFirstReadings = SurfaceEstimator.Knob("PAT", 3);

    /// <summary>Two states that show no wave in this many times the first patterns are given up.</summary>
    private static readonly double TwoStatesInFirstReadings = SurfaceEstimator.Knob("TWO", 6);

    /// <summary>A learnt table this far from the one in force may be a false optimum.</summary>
    private static readonly double GrossMisfit = SurfaceEstimator.Knob("GROSS", 0.2);

    /// <summary>Paths within a quarter turn add up nearly in phase, and fewer sectors would part no states.</summary>
    private const int Sectors = 4;

    /// <summary>For a state's two unknowns, with enough to spare for powers and outliers.</summary>
    private static readonly int ReadingsPerState = (int)SurfaceEstimator.Knob("PER", 6);

    private TwoStateLearning? twoStates;
    private int surveyedAt;
    private static readonly double SurveyGrowth = SurfaceEstimator.Knob("GROW", 1.3);
    private static readonly double Share = SurfaceEstimator.Knob("SHARE", 0.4);

    private StateTable InForce => run.Job.Surface.Table;

    private int SectorReadings => ReadingsPerState * StateShapes.KnotCount(InForce.Count);

    /// <summary>Responses show the table's conjugate too, so a wanted receiver that gives them comes first.</summary>
    private int Receiver =>
        run.Receivers.Index().MaxBy(each => (each.Item.Direction > 0, !each.Item.GivesPowers)).Index;

    /// <summary>Takes a round's readings, if the survey has use for them.</summary>
    /// <param name="left">The readings that the learning may still take.</param>
    public bool TakesRound(int length, int left)
    {
        // Its patterns are beams, which a receiver that is only to be suppressed must be spared.
        if (InForce.PhaseBits == 1 || !run.Job.Raises || left < SectorReadings + length)
        {
            return false;
        }

        var own = estimator.Estimators[Receiver];
        var maySurvey = run.Samples.Count > SurveyGrowth * surveyedAt;
        if (own.HasRoughPaths)
        {
            var isGross = estimator.HasLearnt || (estimator.Finding.Measured is null && run.Samples.Count > SurfaceEstimator.Knob("DOUBT", 5) * AdaptiveTraining.FirstReadings(run));
            return isGross && (surveyedAt == 0 || (maySurvey && !estimator.Fits[Receiver].IsSettled)) && Survey(own, estimator.Fits[Receiver]);
        }

        return maySurvey && twoStates is { Fit: { } rough, Estimator.HasRoughPaths: true } && (rough.IsSettled || SurfaceEstimator.Knob("SET",1)==0)
            ? Survey(twoStates.Estimator, rough)
            : TriesTwoStates(length, left - SectorReadings);
    }

    private bool TriesTwoStates(int length, int left)
    {
        var first = AdaptiveTraining.FirstReadings(run);
        var patience = PatienceInFirstReadings * first;
        if (twoStates is null && run.Samples.Count >= patience && left >= patience)
        {
            twoStates = new(run, Receiver, left);
            return true;
        }

        if (twoStates is null || twoStates.Taken >= Math.Max(TwoStatesInFirstReadings * first, Share * run.Samples.Count))
        {
            return false;
        }

        twoStates.Measure(length);
        if (SurfaceEstimator.Trace) Console.WriteLine($"  two {twoStates.Taken} {twoStates.Fit?.IsSettled}");
        return true;
    }

    private bool Survey(ChannelEstimator guide, ChannelFit fit)
    {
        surveyedAt = run.Samples.Count + SectorReadings;
        var turns = Array.ConvertAll(fit.Posterior.Likeliest.Mean.Paths, path => path.Phase / Math.Tau + 1);
        for (var i = 0; i < SectorReadings; i++)
        {
            var states = InForce.RandomPattern(Sectors, run.Random);
            var offset = run.Random.NextDouble();
            run.Sample(Array.ConvertAll(turns, turn => states[(int)((turn + offset) * Sectors) % Sectors]));
        }

        estimator.Fit(run.SamplesOf);
        estimator.Challenge(StateSearch.Best(guide, fit, [.. run.SamplesOf(Receiver)], InForce, run.Random));
        return true;
    }
}
