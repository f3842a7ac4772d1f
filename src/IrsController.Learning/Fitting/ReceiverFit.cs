using IrsController.Beamforming;
using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>One receiver's channel, and how well it predicts patterns that it was not fitted to.</summary>
public sealed class ReceiverFit
{
    public const int FewestPatterns = 5;

    /// <summary>A precise instrument makes outliers of slips that are not worth a word.</summary>
    private const double SmallestOutlierDb = 1;

    private readonly Reading[] readings;
    private readonly CrossFit crossFit;

    private ReceiverFit(Design design, Reading[] readings, int seed)
    {
        Design = design;
        this.readings = readings;

        LevelsDb = Array.ConvertAll(readings, reading => reading.LevelDb);
        SpreadDb = Residuals.Spread(LevelsDb);
        var all = Repeats.Average(readings, design.PatternOfRow, Enumerable.Range(0, readings.Length));
        var means = Affordable(all);
        LeftOut = all.Length - means.Length;
        crossFit = new CrossFit(design, LevelsDb, seed);
        var fitted = crossFit.Run(means);
        Model = fitted.Model;
        HeldOut = fitted.HeldOut;
        ErrorDb = HeldOut.InBlocks
            ? Math.Max(HeldOut.ErrorDb, OtherWalks.ErrorDb(Model, HeldOut, design.Surface.Table, new Random(seed)))
            : HeldOut.ErrorDb;
        PredictedDb = [.. design.Controls.Select(Model.PredictDb)];

        // In a fade a small error is many dB, so it counts as it would at a typical level.
        var typicalDb = LevelsDb.Median();
        ResidualsDb =
        [
            .. LevelsDb.Select(
                (levelDb, row) =>
                    MissDb(row)
                    * Math.Min(1, Decibels.ToAmplitude(Math.Max(levelDb, levelDb - MissDb(row)) - typicalDb))
            ),
        ];
        Outliers = [.. Model.Outliers.SelectMany(sample => means[sample].Rows).Where(IsFarOff).Order()];
    }

    public Design Design { get; }

    public ChannelFit Model { get; }

    public HeldOutPatterns HeldOut { get; }

    public double HeldOutErrorDb => HeldOut.ErrorDb;

    /// <summary>
    /// The error to be reported: the held-out one or, for a walk, what other walks would meet if that is more.
    /// </summary>
    public double ErrorDb { get; }

    /// <summary>The same figure for predicting one constant: what a model has to beat.</summary>
    public double SpreadDb { get; }

    public bool HasSkill => HeldOutErrorDb < SpreadDb;

    /// <summary>Of each row.</summary>
    public double[] LevelsDb { get; }

    /// <summary>How far each row lies above the model, scaled down in fades.</summary>
    public double[] ResidualsDb { get; }

    /// <summary>The rows that were discounted.</summary>
    public IReadOnlyList<int> Outliers { get; }

    /// <summary>How many patterns were more than a fit can take.</summary>
    public int LeftOut { get; }

    /// <summary>The responses' phases did not help, so their magnitudes were fitted.</summary>
    public bool IgnoresPhase { get; private init; }

    /// <summary>Of each different pattern.</summary>
    private double[] PredictedDb { get; }

    /// <param name="asPowers">Takes only the levels of responses.</param>
    public static ReceiverFit Of(Design design, Reading[] readings, int seed, bool asPowers = false)
    {
        var whole = asPowers ? null : new ReceiverFit(design, readings, seed);
        if (whole is not null && (whole.Model.FromPowers || whole.HeldOutErrorDb < 0.5 * whole.SpreadDb))
        {
            return whole;
        }

        // Radios that share no clock give a new phase with every reading.
        var powers = Array.ConvertAll(readings, reading => Reading.OfPower(reading.LevelDb));
        var levels = new ReceiverFit(design, powers, seed) { IgnoresPhase = whole is not null };
        return whole is null || levels.HeldOutErrorDb < 0.6 * whole.HeldOutErrorDb ? levels : whole;
    }

    public double MissDb(int row) => LevelsDb[row] - PredictedDb[Design.PatternOfRow[row]];

    /// <summary>The mean level of each different pattern, without outliers. NaN where none is left.</summary>
    public double[] MeasuredDb()
    {
        var rows = Enumerable.Range(0, LevelsDb.Length).Except(Outliers).ToLookup(row => Design.PatternOfRow[row]);
        return [.. Design.Patterns.Select((_, pattern) => rows[pattern].Select(row => LevelsDb[row]).Mean())];
    }

    /// <summary>For a fit to these rows alone. Null if they are too few to tell.</summary>
    public (double ErrorDb, double SpreadDb)? HeldOutErrorOf(int[] rows) =>
        Repeats.Average(readings, Design.PatternOfRow, rows) is { Length: >= 3 * FewestPatterns } some
        && some.DistinctBy(mean => mean.Pattern).Count() >= 3 * FewestPatterns
            ? (crossFit.Run(Affordable(some)).HeldOut.ErrorDb, Residuals.Spread([.. rows.Select(row => LevelsDb[row])]))
            : null;

    private bool IsFarOff(int row) => !Model.FromPowers || Math.Abs(MissDb(row)) >= SmallestOutlierDb;

    private MeanReading[] Affordable(MeanReading[] all)
    {
        var most = ChannelEstimator.MostReadings(Design.Surface.Map.Controls, readings[0].Response is null);
        return all.Length <= most
            ? all
            : [.. Enumerable.Range(0, most).Select(i => all[(int)((long)i * all.Length / most)])];
    }
}
