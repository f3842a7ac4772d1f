using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>Fits readings as a whole, and again without each fold.</summary>
/// <param name="levelsDb">Of each row of the log.</param>
internal sealed class CrossFit(Design design, double[] levelsDb, int seed)
{
    /// <summary>This many held-out patterns give a steady median, so further folds are spared.</summary>
    private const int EnoughHeldOut = 100;

    /// <summary>With this many powers per control, only the true channel fits them closely.</summary>
    public const int TellingPowersPerControl = 4;

    /// <summary>Each costs a fit, and a new seed mostly escapes a false optimum.</summary>
    private const int Retries = 3;

    /// <summary>Folds differ by less than this factor. The margin spares fits that are all but exact.</summary>
    private const double FalseOptimumRatio = 2.5;
    private const double FalseOptimumMarginDb = 0.02;

    /// <summary>Fits of more readings times controls are made one at a time, for their memory.</summary>
    private const int LargestSideBySide = 1 << 20;

    /// <summary>So many rows for each control are solved over the paths, which takes little memory.</summary>
    private const int RowsPerControlOfLong = 8;

    // The rows that a long log's fit begins on, and how much worse than these the whole may fit.
    private const int HeadRowsPerControl = FitSchedule.AmpleReadingsPerControl;
    private const int FewestHeadRows = 1000;
    private const double HeadMisfitRatio = 1.3;

    public (ChannelFit Model, HeldOutPatterns HeldOut) Run(MeanReading[] all)
    {
        int[] patterns = [.. all.Select(mean => mean.Pattern).Distinct()];
        var folds = Folds.Of([.. patterns.Select(pattern => design.Controls[pattern])], new Random(seed));
        var count = folds.IsWalk ? folds.Sets.Length : (EnoughHeldOut - 1) / folds.Sets[0].Length + 1;
        var hidden = folds.Sets.Take(count).Select(set => set.Select(index => patterns[index]).ToHashSet()).ToArray();
        MeanReading[][] seen =
        [
            all,
            .. hidden.Select(fold => Array.FindAll(all, mean => !fold.Contains(mean.Pattern))),
        ];
        var fits = FitEach(seen);
        var full = Tested([.. fits.Select(fit => fit.Model)]);
        if (full.Model.IsSettled && full.HeldOut.ErrorDb < ReceiverFit.GoodErrorShare * Residuals.Spread(levelsDb))
        {
            return full;
        }

        // A linearised fit to few or noisy powers is too sure of itself, so it must beat a single wave on unseen patterns.
        ChannelFit?[] waves = [.. fits.AsParallel().AsOrdered().Select(fit => fit.Estimator.AsSingleWave(fit.Model))];
        return !waves.Contains(null) && Tested(waves!) is var simple && !full.HeldOut.Beats(simple.HeldOut)
            ? simple
            : full;

        (ChannelFit Model, HeldOutPatterns HeldOut) Tested(ChannelFit[] models)
        {
            var readings = hidden
                .Zip(models.Skip(1))
                .SelectMany(fold =>
                    all.Where(mean => fold.First.Contains(mean.Pattern))
                        .Select(mean =>
                            HeldOutReading.Of(fold.Second, design.Controls[mean.Pattern], mean.Rows, levelsDb)
                        )
                );
            return (models[0], new(models[1..], [.. readings], folds.IsWalk));
        }
    }

    /// <summary>
    /// Powers have false optima. A fit that is far worse than one to nearly the same readings is in one.
    /// </summary>
    private Fitted[] FitEach(MeanReading[][] sets)
    {
        var controls = design.Surface.Map.Controls;
        var isTelling = sets[0][0].Reading.Response is null && sets[0].Length >= TellingPowersPerControl * controls;
        var threads =
            (long)controls * sets[0].Length > LargestSideBySide && sets[0].Length < RowsPerControlOfLong * controls
                ? 1
                : Environment.ProcessorCount;
        var fits = new Fitted[sets.Length];
        int[] pending = [.. Enumerable.Range(0, sets.Length)];
        for (var attempt = 0; attempt <= (isTelling ? Retries : 0); attempt++)
        {
            Parallel.ForEach(pending, new ParallelOptions { MaxDegreeOfParallelism = threads }, set =>
            {
                var fit = Fit(sets[set], unchecked(seed + attempt));
                fits[set] = attempt == 0 || fit.MisfitDb < fits[set].MisfitDb ? fit : fits[set];
            });
            var limitDb = FalseOptimumRatio * fits.Min(fit => fit.MisfitDb) + FalseOptimumMarginDb;
            pending = [.. Enumerable.Range(0, sets.Length).Where(set => fits[set].MisfitDb > limitDb)];
        }

        return fits;
    }

    private Fitted Fit(MeanReading[] seen, int ownSeed)
    {
        var samples = Array.ConvertAll(seen, mean => new Sample(design.Controls[mean.Pattern], mean.Reading));
        var head = Math.Max(HeadRowsPerControl * design.Surface.Map.Controls, FewestHeadRows);
        if (samples.Length >= 2 * head)
        {
            // A long log's first rows find the channel, unless the rest then fit far worse.
            var first = Fitted.Of(new(design.Surface, ownSeed, () => { }), samples[..head]);
            if (
                first.Model.IsSettled
                && Fitted.Of(first.Estimator, samples[head..]) is var whole
                && whole.MisfitDb < HeadMisfitRatio * first.MisfitDb + FalseOptimumMarginDb
            )
            {
                return whole;
            }
        }

        return Fitted.Of(new(design.Surface, ownSeed, () => { }), samples);
    }

    private sealed record Fitted(ChannelEstimator Estimator, ChannelFit Model, double MisfitDb)
    {
        public static Fitted Of(ChannelEstimator estimator, Sample[] further)
        {
            Array.ForEach(further, estimator.Add);

            // A channel that is found needs only a round's few steps, and as many again for any drift that they free.
            var isFound = estimator.Count > further.Length;
            var model = estimator.Fit(thorough: !isFound);
            model = isFound ? estimator.Fit() : model;
            return new(estimator, model, model.HeldOutErrorsDb.Select(Math.Abs).Median());
        }
    }
}
