using System.Numerics;
using MathNet.Numerics.Statistics;

namespace IrsController.Beamforming.Estimation;

/// <param name="HeldOutErrorDb">The median error on readings that the model was not fitted to.</param>
/// <param name="SpreadDb">The same figure for predicting one constant: what a model has to beat.</param>
/// <param name="UndeterminedPaths">How many more paths there are than the patterns can tell apart.</param>
internal sealed record FittedModel(ILevelModel Model, double HeldOutErrorDb, double SpreadDb, int UndeterminedPaths);

/// <summary>Fits every model that the readings can support, and keeps the one that best predicts readings it has not seen.</summary>
internal static class ModelSelection
{
    public const int MinSamples = 5;
    private const int Folds = 5;

    /// <summary>Above this many readings times controls, one fold holds out plenty.</summary>
    private const int CrossValidationLimit = 30_000;

    /// <summary>A richer model must be this much better, or noise would choose it.</summary>
    private const double SimplicityMargin = 0.95;

    private delegate ILevelModel Fitter(IReadOnlyList<Sample> samples, Lazy<PatternMatrix> matrix);

    public static FittedModel Fit(IReadOnlyList<Sample> samples, StateTable table, int seed, Action checkpoint)
    {
        var random = new Random(seed);
        var controls = samples[0].Pattern.Length;
        var fitters = Fitters(samples, table, random, checkpoint).ToArray();
        var shuffled = samples.ToArray();
        random.Shuffle(shuffled);
        var errors = Array.ConvertAll(fitters, _ => new List<double>());
        for (var fold = 0; fold < ((long)samples.Count * controls > CrossValidationLimit ? 1 : Folds); fold++)
        {
            var seen = shuffled.Where((_, i) => i % Folds != fold).ToArray();
            var matrix = MatrixOf(seen);
            foreach (var (fitter, misses) in fitters.Zip(errors))
            {
                var model = fitter(seen, matrix);
                misses.AddRange(
                    shuffled
                        .Where((_, i) => i % Folds == fold)
                        .Select(sample => Math.Abs(model.PredictDb(sample.Pattern) - sample.Reading.LevelDb))
                );
            }
        }

        var medians = errors.Select(misses => misses.Median()).ToArray();
        var best = Enumerable
            .Range(0, fitters.Length)
            .Aggregate((kept, next) => medians[next] < SimplicityMargin * medians[kept] ? next : kept);
        var whole = MatrixOf(samples);
        return new FittedModel(
            fitters[best](samples, whole),
            medians[best],
            SpreadDb(samples),
            controls
                + 1
                - (controls <= PatternMatrix.MaxControls ? whole.Value.Rank : Math.Min(samples.Count, controls + 1))
        );

        Lazy<PatternMatrix> MatrixOf(IReadOnlyList<Sample> rows) =>
            new(() => new([.. rows.Select(row => row.Pattern)], table, checkpoint));
    }

    /// <summary>The median distance from the median.</summary>
    public static double SpreadDb(IReadOnlyList<Sample> samples)
    {
        var middle = samples.Select(sample => sample.Reading.LevelDb).Median();
        return samples.Select(sample => Math.Abs(sample.Reading.LevelDb - middle)).Median();
    }

    private static IEnumerable<Fitter> Fitters(
        IReadOnlyList<Sample> all,
        StateTable table,
        Random random,
        Action checkpoint
    )
    {
        var controls = all[0].Pattern.Length;
        if (controls <= PatternMatrix.MaxControls)
        {
            if (all.All(sample => sample.Reading.Response is [_]))
            {
                yield return (samples, matrix) =>
                    new ChannelLevelModel("LeastSquares", LeastSquares(samples, matrix.Value), table);
            }

            // Each rank has two real unknowns per path.
            foreach (var rank in ((int[])[1, 2, 4]).Where(rank => rank == 1 || all.Count >= 3 * rank * (controls + 1)))
            {
                yield return (samples, matrix) =>
                    new ChannelLevelModel(
                        rank == 1 ? "PhaseRetrieval" : $"PhaseRetrievalRank{rank}",
                        new PhaseRetrieval(
                            matrix.Value,
                            samples.Select(sample => sample.Reading.LevelDb),
                            random,
                            checkpoint
                        ).Fit(rank),
                        table
                    );
            }
        }

        yield return (samples, _) => new AdditiveModel(samples, table, checkpoint);
    }

    private static Channel LeastSquares(IReadOnlyList<Sample> samples, PatternMatrix matrix)
    {
        var z = new Complex[matrix.Unknowns];
        for (var t = 0; t < samples.Count; t++)
        {
            matrix.Accumulate(t, samples[t].Reading.Response![0], z);
        }

        matrix.SolveInPlace(z);
        return matrix.ToChannel([z], 1);
    }
}
