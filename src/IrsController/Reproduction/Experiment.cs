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
        return
        [
            .. experiments.Select(
                (experiment, e) =>
                    new Figure(
                        experiment,
                        draws,
                        [
                            .. experiment.Xs.Select(
                                (_, x) =>
                                    experiment
                                        .Curves.Select(
                                            (_, curve) => results.Select(result => result[e][x][curve]).Mean()
                                        )
                                        .ToArray()
                            ),
                        ]
                    )
            ),
        ];
    }
}
