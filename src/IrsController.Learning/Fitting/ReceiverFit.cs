using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>One receiver's channel, and how well it predicts patterns that it was not fitted to.</summary>
public sealed class ReceiverFit
{
    /// <summary>One for each fold.</summary>
    internal const int FewestPatterns = 5;

    /// <summary>A precise instrument makes outliers of slips that are not worth a word.</summary>
    public const double SmallestOutlierDb = 1;

    /// <summary>Three to a fold, or the error of a part of the log is chance.</summary>
    private const int FewestPatternsOfPart = 3 * FewestPatterns;

    /// <summary>A held-out error below this share of the spread shows that the model has found the channel.</summary>
    internal const double GoodErrorShare = 0.4;

    /// <summary>Responses that miss by this share of their spread are also fitted by their levels alone.</summary>
    private const double RetryErrorShare = 0.5;

    /// <summary>Levels hold less than responses, so they must cut the error to this share to be preferred.</summary>
    private const double LevelsErrorShare = 0.6;

    /// <summary>Twice the unknowns, so that noise averages out.</summary>
    private const int EnoughResponsesPerControl = 2;

    /// <summary>Less drift than this does a proposal no harm.</summary>
    private const double SmallestDriftDb = 0.5;
    private const double SmallestDriftRad = 0.3;

    // One wave may have been placed wrongly. Its beam is a good bet if nineteen draws in twenty lose under 1 dB by it,
    // and less than it promises; or if it promises so much that a miss, which costs one reading to find, is worth the risk.
    private const int BetDraws = 256;
    private const double BadLuck = 0.05;
    private const double BearableLossDb = 1;
    private const double WorthTheRiskDb = 5;

    private readonly Reading[] readings;
    private readonly int seed;
    private readonly double[] predictedDb;

    private ReceiverFit(Design design, Reading[] readings, int seed)
    {
        Design = design;
        this.readings = readings;
        this.seed = seed;
        LevelsDb = Array.ConvertAll(readings, reading => reading.LevelDb);
        SpreadDb = Residuals.Spread(LevelsDb);
        var all = Repeats.Average(readings, design.PatternOfRow, Enumerable.Range(0, readings.Length));
        var means = Affordable(all);
        LeftOut = all.Length - means.Length;
        Samples = Array.ConvertAll(means, mean => new Sample(design.Controls[mean.Pattern], mean.Reading));
        var fitted = new CrossFit(design, LevelsDb, seed).Run(means);
        Model = fitted.Model;
        HeldOut = fitted.HeldOut;
        ErrorDb = IsWalk
            ? Math.Max(HeldOut.ErrorDb, OtherWalks.ErrorDb(Model, HeldOut, design.Surface.Table, new Random(seed)))
            : HeldOut.ErrorDb;
        predictedDb = [.. design.Controls.Select(Model.PredictDb)];

        var typicalDb = LevelsDb.Median();
        ResidualsDb = [.. LevelsDb.Select((levelDb, row) => MissDb(row) * FadeScale(levelDb, levelDb - MissDb(row)))];
        var outvoted = Enumerable.Range(0, readings.Length).Except(all.SelectMany(mean => mean.Rows));
        Outliers =
        [
            .. Model.Outliers.SelectMany(sample => means[sample].Rows).Concat(outvoted).Where(IsFarOff).Order(),
        ];

        // In a fade a small error is many dB, so it counts as it would at a typical level.
        double FadeScale(double readDb, double modelDb) =>
            Math.Min(1, Decibels.ToAmplitude(Math.Max(readDb, modelDb) - typicalDb));
    }

    internal Design Design { get; }

    /// <summary>What the model was fitted to; or the responses, where their levels were not explained either.</summary>
    internal Sample[] Samples { get; private set; }

    internal ChannelFit Model { get; }

    internal HeldOutPatterns HeldOut { get; }

    public string Method => Model.Method;

    public bool IsMostlyWaves => Model.IsMostlyWaves;

    /// <summary>The power that every level has beside the channel's. Null for responses, which have none.</summary>
    public double? Floor => Model.FromPowers ? Model.Floor : null;

    public double HeldOutErrorDb => HeldOut.ErrorDb;

    /// <summary>
    /// The error to be reported: the held-out one or, for a walk, what other walks would meet if that is more.
    /// </summary>
    public double ErrorDb { get; }

    /// <summary>The same figure for predicting one constant: what a model has to beat.</summary>
    public double SpreadDb { get; }

    public bool HasSkill => HeldOutErrorDb < SpreadDb;

    /// <summary>The exact posterior knows its own doubt, where a test on a few patterns, or on a floor, shows little.</summary>
    public bool CanPropose => HasSkill || Model.IsSingleWave;

    /// <summary>Of each row.</summary>
    public double[] LevelsDb { get; }

    /// <summary>How far each row lies above the model, scaled down in fades.</summary>
    internal double[] ResidualsDb { get; }

    /// <summary>The rows that were discounted.</summary>
    public IReadOnlyList<int> Outliers { get; }

    public bool HasManyOutliers => Outliers.Count > OutlierRule.MostShare * LevelsDb.Length;

    /// <summary>How many patterns were more than a fit can take.</summary>
    public int LeftOut { get; }

    /// <summary>The responses' phases did not help, so their magnitudes were fitted.</summary>
    public bool IgnoresPhase { get; private init; }

    /// <summary>Each pattern is a small change of another, so long blocks were held out.</summary>
    public bool IsWalk => HeldOut.InBlocks;

    internal bool HasFewPatterns =>
        Design.Patterns.Count
        < (Model.FromPowers ? CrossFit.TellingPowersPerControl : EnoughResponsesPerControl)
            * Design.Observed.Groups.Count;

    internal bool IsUnderdetermined => Design.Patterns.Count <= Design.Observed.Groups.Count && !IsMostlyWaves;

    /// <summary>The patterns are enough, and yet the model explains little.</summary>
    public bool IsUnexplained => !HasFewPatterns && HeldOutErrorDb > GoodErrorShare * SpreadDb;

    /// <summary>
    /// Null unless it is clear. A poor model can explain its own misfit as drift, which the patterns that it did not
    /// see will not bear out.
    /// </summary>
    public double? GainDriftDb =>
        AtLeast(
            SmallestDriftDb,
            Residuals.Trend(
                IsGood ? ResidualsDb
                : IsWalk ? []
                : HeldOut.MissesInOrderDb
            )
        );

    public double? PhaseDriftRad => IsGood ? AtLeast(SmallestDriftRad, Model.PhaseDriftRad ?? 0) : null;

    private bool IsGood => HeldOutErrorDb < GoodErrorShare * SpreadDb;

    /// <param name="asPowers">Takes only the levels of responses.</param>
    internal static ReceiverFit Of(Design design, Reading[] readings, int seed, bool asPowers)
    {
        var whole = asPowers ? null : new ReceiverFit(design, readings, seed);
        if (whole is not null && (whole.Model.FromPowers || whole.HeldOutErrorDb < RetryErrorShare * whole.SpreadDb))
        {
            return whole;
        }

        // Radios that share no clock give a new phase with every reading.
        var powers = Array.ConvertAll(readings, reading => Reading.OfPower(reading.LevelDb));
        var levels = new ReceiverFit(design, powers, seed) { IgnoresPhase = whole is not null };
        levels.Samples = whole is null || levels.IsGood ? levels.Samples : whole.Samples;
        return whole is null || levels.HeldOutErrorDb < LevelsErrorShare * whole.HeldOutErrorDb ? levels : whole;
    }

    public double MissDb(int row) => LevelsDb[row] - predictedDb[Design.PatternOfRow[row]];

    /// <summary>A single wave gives way only to a fit that clearly predicts better.</summary>
    internal bool Replaces(ReceiverFit other) => !other.Model.IsSingleWave || HeldOut.Beats(other.HeldOut);

    /// <param name="leadDb">How far the proposal is predicted above the other's readings.</param>
    internal bool IsWorseBet(byte[] proposal, byte[] measured, double leadDb) =>
        // The prediction is for the end of the log, which a drift has moved.
        leadDb < Math.Min(0, GainDriftDb ?? 0)
        || (
            Model.IsSingleWave
            && leadDb < WorthTheRiskDb
            && Model
                .Draw(BetDraws, new Random(seed))
                .Select(draw => Model.LevelDb(draw, proposal) - Model.LevelDb(draw, measured))
                .Quantile(BadLuck) < -Math.Min(leadDb, BearableLossDb)
        );

    /// <summary>Those that seem dead; null unless the readings resolve single elements.</summary>
    public int[]? SuspectElements()
    {
        // An element that never moves alone has not been tried.
        var tried = Design.Observed.Groups.Where(group => group.Length == 1).Select(group => group[0]);
        return HasSkill && Design.Surface.Map.Controls == Design.Surface.Elements
            ? Model.SuspectControls(new Random(seed))?.Intersect(tried).ToArray()
            : null;
    }

    /// <summary>The mean level of each different pattern, without outliers. NaN where none is left.</summary>
    internal double[] MeasuredDb()
    {
        var rows = Enumerable.Range(0, LevelsDb.Length).Except(Outliers).ToLookup(row => Design.PatternOfRow[row]);
        return [.. Design.Patterns.Select((_, pattern) => rows[pattern].Select(row => LevelsDb[row]).Mean())];
    }

    /// <summary>For a fit to these rows alone. Null if they are too few to tell.</summary>
    internal (double ErrorDb, double SpreadDb)? HeldOutErrorOf(int[] rows)
    {
        var means = Repeats.Average(readings, Design.PatternOfRow, rows);
        var spreadDb = Residuals.Spread([.. rows.Select(row => LevelsDb[row])]);
        return means.DistinctBy(mean => mean.Pattern).Count() >= FewestPatternsOfPart
            ? (new CrossFit(Design, LevelsDb, seed).Run(Affordable(means)).HeldOut.ErrorDb, spreadDb)
            : null;
    }

    private static double? AtLeast(double size, double value) => Math.Abs(value) < size ? null : value;

    private bool IsFarOff(int row) => !Model.FromPowers || Math.Abs(MissDb(row)) >= SmallestOutlierDb;

    private MeanReading[] Affordable(MeanReading[] all)
    {
        var most = ChannelEstimator.MostReadings(Design.Surface.Map.Controls, readings[0].Response is null);
        return all.Length <= most
            ? all
            : [.. Enumerable.Range(0, most).Select(i => all[(int)((long)i * all.Length / most)])];
    }
}
