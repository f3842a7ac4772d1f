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
        var models = FitEach(seen);
        var readings = hidden
            .Zip(models.Skip(1))
            .SelectMany(fold =>
                all.Where(mean => fold.First.Contains(mean.Pattern))
                    .Select(mean => HeldOutReading.Of(fold.Second, design.Controls[mean.Pattern], mean.Rows, levelsDb))
            );
        return (models[0], new HeldOutPatterns(models[1..], [.. readings], folds.IsWalk));
    }

    /// <summary>
    /// Powers have false optima. A fit that is far worse than one to nearly the same readings is in one.
    /// </summary>
    private ChannelFit[] FitEach(MeanReading[][] sets)
    {
        var controls = design.Surface.Map.Controls;
        var isTelling = sets[0][0].Reading.Response is null && sets[0].Length >= TellingPowersPerControl * controls;
        var threads = (long)controls * sets[0].Length > LargestSideBySide ? 1 : Environment.ProcessorCount;
        var fits = new (ChannelFit Model, double MisfitDb)[sets.Length];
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

        return Array.ConvertAll(fits, fit => fit.Model);
    }

    private (ChannelFit Model, double MisfitDb) Fit(MeanReading[] seen, int ownSeed)
    {
        var samples = Array.ConvertAll(seen, mean => new Sample(design.Controls[mean.Pattern], mean.Reading));
        var model = ChannelEstimator.FitLog(samples, design.Surface, ownSeed, () => { });
        return (model, model.HeldOutErrorsDb.Select(Math.Abs).Median());
    }
}
