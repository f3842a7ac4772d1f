using MathNet.Numerics.Statistics;

namespace IrsController.Reproduction;

/// <summary>
/// One of the paper's figures, as a function from a seed to the spectral efficiency of each curve at each x.
/// </summary>
/// <param name="Draw">Returns values indexed [x][curve].</param>
internal sealed record Experiment(
    string Name,
    string Title,
    string Column,
    string Axis,
    double[] Xs,
    string[] Curves,
    Func<int, double[][]> Draw
)
{
    public const string NoSurface = "Without surface";
    public const string RandomPhases = "Random";

    private const int SeedStride = 100_000;

    /// <summary>Each draw has its own seed, so the result does not depend on the number of processors.</summary>
    public static IReadOnlyList<Figure> Run(
        IReadOnlyList<Experiment> experiments,
        int draws,
        int seed,
        Action<int, int> reportProgress
    )
    {
        var results = new double[draws][][][];
        var done = 0;
        Parallel.For(0, draws, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, draw =>
        {
            results[draw] = [.. experiments.Select(experiment => experiment.Draw(seed * SeedStride + draw))];
            reportProgress(Interlocked.Increment(ref done), draws);
        });
        return [.. experiments.Select((each, e) => new Figure(each, draws, each.Mean(results.Select(all => all[e]))))];
    }

    private double[][] Mean(IEnumerable<double[][]> draws) =>
        [.. Xs.Select((_, x) => Curves.Select((_, curve) => draws.Select(draw => draw[x][curve]).Mean()).ToArray())];
}
