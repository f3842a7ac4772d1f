using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures every path under orthogonal patterns, which takes next to no computing. It serves responses where more are
/// needed, or demanded, than a fit can take.
/// </summary>
internal sealed class HadamardTraining : ITrainingMethod
{
    /// <summary>Chance puts one response in 65,536 this many median distances from the middle.</summary>
    private const double OutlierDistances = 4;

    /// <summary>Whether the rest of the readings are better spent here than on a fit.</summary>
    public static bool TakesOver(TrainingRun run, bool hasWaves)
    {
        var controls = run.Job.Surface.Map.Controls;
        var resolved = Resolvable(run);
        return run.Job.PowerOnly ? false
            : run.Job.Settings.ToleranceDb == 0 && resolved >= controls - 1
                ? run.Budget.ForLearning > run.Budget.MostFitted
            : !hasWaves
                && run.Readings >= TrainingBudget.LookForWaves
                && Math.Min(controls, resolved) > run.Budget.MostFitted;
    }

    public Lesson? Learn(TrainingRun run, Lesson? before)
    {
        var surface = run.Job.Surface;
        var controls = Math.Min(surface.Map.Controls, Resolvable(run));
        var wouldAdd = controls >= surface.Map.Controls - 1 || TakesOver(run, before?.Method == ChannelFit.WavesMethod);
        if (run.Job.PowerOnly || controls < 1 || !wouldAdd || before is { MetTolerance: true })
        {
            return null;
        }

        var groups = controls < surface.Map.Controls ? Grouping.Coarsen(surface, controls) : surface.Map;
        var design = new HadamardDesign(controls, surface.Table, run.Random);
        var count = run.Job.Settings.ToleranceDb == 0 ? run.LeftForLearning : design.Count;
        if (count <= run.Readings)
        {
            return null;
        }

        run.Bench.Plan(run.Readings + count + run.Budget.ForContest);
        var (responses, outliers) = Sweep(run, design, groups, count);
        var ofGroups = design.Estimate(responses, run.Earlier!.Shape);
        var states = new byte[controls];
        var algorithm = run.Solve(ofGroups, states);
        var predictedDb = LinkFigures.GainDb(ofGroups.Response(states, surface.Table), ofGroups.Shape);
        var channel = surface.Map.Reduce(LinkTraining.PerElement(ofGroups, groups), surface.Table);
        return new("Hadamard", channel, surface.Map.Collapse(groups.Expand(states)), predictedDb, before?.NoiseDb ?? 0)
        {
            Algorithm = algorithm,
            Notes =
            [
                .. controls < surface.Map.Controls - 1
                    ?
                    [
                        TrainingNotes.Grouped(
                            surface.Map.Controls,
                            controls,
                            run.Budget.Readings - run.LeftForLearning - count
                        ),
                    ]
                    : (string[])[],
                .. outliers > 0 ? [TrainingNotes.Outliers(outliers, count)] : (string[])[],
            ],
        };
    }

    /// <summary>The direct path takes one of the patterns.</summary>
    private static int Resolvable(TrainingRun run) =>
        (1 << BitOperations.Log2((uint)Math.Max(1, run.LeftForLearning))) - 1;

    /// <summary>The mean response to each pattern. An outlier is replaced by the middle response.</summary>
    private static (Complex[][] Responses, int Outliers) Sweep(
        TrainingRun run,
        HadamardDesign design,
        ControlMap groups,
        int count
    )
    {
        Complex[][] sums = [.. Enumerable.Range(0, design.Count).Select(t => Measure(t).ToArray())];
        Complex[] middle = [.. sums[0].Select((_, i) => Array.ConvertAll(sums, each => each[i]).Median())];
        var furthest = design.Count < 64 ? double.PositiveInfinity : OutlierDistances * sums.Select(Distance).Median();
        var outliers = 0;
        for (var t = 0; t < count; t++)
        {
            var row = t % design.Count;
            var response = t == row ? sums[row] : Measure(row);
            var isOutlier = Distance(response) > furthest;
            outliers += isOutlier ? 1 : 0;
            var weight = 1.0 / ((count - row - 1) / design.Count + 1);
            sums[row] = t == row ? new Complex[middle.Length] : sums[row];
            ComplexVectors.AddScaled(isOutlier ? middle : response, weight, sums[row]);
        }

        return (sums, outliers);

        Complex[] Measure(int row) => run.MeasureElements(groups.Expand(design.Pattern(row))).Response!;

        double Distance(Complex[] response) => Math.Sqrt(response.Zip(middle, (a, b) => (a - b).Power()).Sum());
    }
}
