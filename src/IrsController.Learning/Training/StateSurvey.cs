using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures the states where the table in force is contradicted or in doubt. It needs rough paths, from the fit or else
/// from two states alone. Then it gives random states to whole sectors of the paths' phase, so that each state's
/// reflection adds up over many elements.
/// </summary>
internal sealed class StateSurvey(TrainingRun run, SurfaceEstimator estimator)
{
    // In multiples of the first patterns: by then a right table has shown a wave in most rooms, and has been borne out.
    private const double PatienceForPaths = 3;
    private const double PatienceForStates = 5;

    // Two states get this many times the first patterns, which finds most waves. Beyond that they get a share of the
    // samples, for a right table learns nearly as much from them.
    private const double TwoStatesAtFirst = 6;
    private const double TwoStatesShare = 0.4;

    /// <summary>
    /// A fit in a false optimum stays less certain of the states than this, however many readings it gets.
    /// </summary>
    private const double DoubtfulUncertainty = 0.25;

    /// <summary>A survey is repeated only once the samples have grown by this factor.</summary>
    private const double GrowthForRepeat = 1.3;

    /// <summary>Paths within a quarter turn add up nearly in phase, and fewer sectors would part no states.</summary>
    private const int Sectors = 4;

    /// <summary>For a state's two unknowns, with enough to spare for powers and outliers.</summary>
    private const int ReadingsPerState = 6;

    private TwoStateLearning? twoStates;
    private int surveyedAt;

    /// <summary>
    /// A table that was learnt in small steps may be a false optimum, so no training ends on it unchecked.
    /// </summary>
    public bool IsOwed => Applies && estimator.HasLearnt && surveyedAt == 0;

    /// <summary>Its patterns are beams, which a receiver that is only to be suppressed must be spared.</summary>
    private bool Applies => InForce.PhaseBits > 1 && run.Job.Raises && run.Centre is null;

    private StateTable InForce => run.Job.Surface.Table;

    private int SectorReadings => ReadingsPerState * StateShapes.KnotCount(InForce.Count);

    /// <summary>Responses show the table's conjugate too, so a wanted receiver that gives them comes first.</summary>
    private int Receiver =>
        run.Receivers.Index().MaxBy(each => (each.Item.Direction > 0, !each.Item.GivesPowers)).Index;

    private bool HasPaths => estimator.Estimators[Receiver].HasRoughPaths;

    private bool MayRepeat => run.Samples.Count >= GrowthForRepeat * surveyedAt;

    private bool IsInDoubt =>
        !HasPaths || !estimator.Fits[Receiver].IsSettled || estimator.Posterior!.Uncertainty > DoubtfulUncertainty;

    /// <summary>Null if the survey has no use for this round. Each pattern is to be sampled before the next.</summary>
    /// <param name="left">The readings that the learning may still take.</param>
    public IEnumerable<byte[]>? NextRound(int length, int left)
    {
        if (!Applies)
        {
            return null;
        }

        if (IsInDoubt && (SurveyByTwoStates(left) ?? RoundOnTwoStates(length, left)) is { } round)
        {
            return round;
        }

        // A training that is to use every reading can spare some to measure states that are merely imprecise.
        var canSpare = run.Job.Settings.ToleranceDb == 0 && left > 2 * SectorReadings;
        var isWanted = IsInDoubt ? surveyedAt == 0 : canSpare && MayRepeat && !estimator.Posterior!.IsPrecise;
        return HasPaths && (IsOwed || (isWanted && HasTaken(PatienceForStates)))
            ? Survey(estimator.Estimators[Receiver], estimator.Fits[Receiver], left)
            : null;
    }

    private bool HasTaken(double firstPatterns) =>
        run.Samples.Count >= firstPatterns * TrainingPatterns.FirstReadings(run);

    /// <summary>A wave that is not yet settled may be false, and is taken only as a last chance.</summary>
    private IEnumerable<byte[]>? SurveyByTwoStates(int left) =>
        twoStates is { Fit: { } fit, Estimator.HasRoughPaths: true }
        && (fit.IsSettled || left <= 2 * SectorReadings)
        && MayRepeat
            ? Survey(twoStates.Estimator, fit, left)
            : null;

    private IEnumerable<byte[]>? RoundOnTwoStates(int length, int left)
    {
        var first = TrainingPatterns.FirstReadings(run);

        // Two states that have not moved the readings reflect alike, so others are tried.
        if (twoStates is null || (twoStates.Fit?.ShowsSurface == false && twoStates.Taken >= PatienceForPaths * first))
        {
            var isAffordable = left >= TwoStateLearning.TrialReadings(InForce) + 2 * first;
            var isNeeded = HasTaken(PatienceForPaths) && (!HasPaths || surveyedAt > 0);
            twoStates = isAffordable && isNeeded ? new(run, Receiver, left) : null;
            return twoStates?.Trials();
        }

        var share = Math.Max(TwoStatesAtFirst * first, TwoStatesShare * run.Samples.Count);
        length = twoStates.Fit is null ? Math.Min(length, (int)(PatienceForPaths * first)) : length;
        return twoStates.Taken < share ? twoStates.NextRound(length) : null;
    }

    /// <param name="guide">The estimator that made the fit, whose paths part the sectors.</param>
    private IEnumerable<byte[]> Survey(ChannelEstimator guide, ChannelFit fit, int left)
    {
        var turns = Array.ConvertAll(fit.Posterior.Likeliest.Mean.Paths, path => path.Phase / Math.Tau + 1);
        var spread = StateShapes.EvenlySpread(estimator.Table);
        for (var i = 0; i < Math.Min(SectorReadings, left); i++)
        {
            var states = Array.ConvertAll(InForce.RandomPattern(Sectors, run.Random), i => spread[i]);
            var offset = run.Random.NextDouble();
            yield return Array.ConvertAll(turns, turn => states[(int)((turn + offset) * Sectors) % Sectors]);
        }

        surveyedAt = run.Samples.Count;
        var found = StateSearch.Best(guide, fit, [.. run.SamplesOf(Receiver)], InForce, run.Random);
        estimator.Fit(run.SamplesOf);
        estimator.Challenge(found);
    }
}
