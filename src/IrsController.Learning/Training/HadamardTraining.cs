using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures every path under orthogonal patterns, which takes next to no computing. It serves responses where more are
/// needed, or demanded, than a fit can take.
/// </summary>
internal static class HadamardTraining
{
    /// <summary>Fewer responses than this do not give the median distance well enough.</summary>
    private const int FewestForOutliers = 64;

    /// <summary>Whether the rest of the readings are better spent here than on a fit.</summary>
    public static bool TakesOver(TrainingRun run, FittedLinks links)
    {
        var controls = run.Surface.Map.Controls;
        var resolved = Resolvable(run);
        return !Serves(run) ? false
            : run.Job.Settings.ToleranceDb == 0 && resolved >= controls - 1
                ? run.Budget.ForLearning > run.Budget.MostFitted
            : !links.Fits[0].IsMostlyWaves
                && run.Taken >= TrainingBudget.LookForWaves
                && Math.Min(controls, resolved) > run.Budget.MostFitted;
    }

    /// <summary>A round must end where this may take over, since it needs all the readings left by then.</summary>
    public static int ReadingsBeforeDeciding(TrainingRun run) =>
        Serves(run) && run.Taken < TrainingBudget.LookForWaves && run.Surface.Map.Controls >= run.Budget.MostFitted
            ? TrainingBudget.LookForWaves - run.Taken
            : int.MaxValue;

    /// <returns>Null if it has nothing to add.</returns>
    public static Proposal? Learn(TrainingRun run, Proposal before)
    {
        var map = run.Surface.Map;
        var table = run.Surface.Table;
        var controls = Math.Min(map.Controls, Resolvable(run));
        var resolvesEach = controls >= map.Controls - 1;
        var wouldAdd = resolvesEach || TakesOver(run, before.Links!);
        if (!Serves(run) || controls < 1 || !wouldAdd || before.ShortfallDb < run.Job.Settings.ToleranceDb)
        {
            return null;
        }

        var groups = controls < map.Controls ? Grouping.Coarsen(run.Surface, controls) : map;
        var design = new HadamardDesign(controls, table, run.Random);
        var count = run.Job.Settings.ToleranceDb == 0 ? run.Budget.ForLearning - run.Taken : design.Count;
        if (count <= run.Taken)
        {
            return null;
        }

        var otherReadings = run.Taken + run.Budget.ForCheck;
        run.PlanOnly(count + run.Budget.ForCheck);
        var (responses, outliers) = Sweep(run, design, groups, count);
        var ofGroups = design.Estimate(responses, run.Receivers[0].Shape);
        var (states, algorithm) = new PatternChoice(run).Thorough(
            [new(ofGroups, 1, run.Job.SnrDb)],
            new byte[controls]
        );
        var predictedDb = LinkFigures.GainDb(ofGroups.Response(states, table), ofGroups.Shape);
        var learnt = before.Channels[0] with { Channel = map.Reduce(groups.PerElement(ofGroups), table) };
        var readingsForEach = HadamardDesign.PatternsFor(map.Controls - 1) + otherReadings;
        TrainingNote?[] notes =
        [
            resolvesEach ? null : new TrainingNote.Grouped(map.Controls, controls, readingsForEach),
            outliers > 0 ? new TrainingNote.Outliers(outliers, count) : null,
        ];
        return new("Hadamard", map.Collapse(groups.Expand(states)), predictedDb, [learnt])
        {
            Algorithm = algorithm,
            States = before.States,
            Notes = [.. notes.OfType<TrainingNote>()],
        };
    }

    private static bool Serves(TrainingRun run) =>
        run.Job.RaisesOneLink && run.Centre is null && !run.Receivers[0].GivesPowers;

    /// <summary>The direct path takes one of the patterns.</summary>
    private static int Resolvable(TrainingRun run) =>
        (1 << BitOperations.Log2((uint)Math.Max(1, run.Budget.ForLearning - run.Taken))) - 1;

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
        var furthest =
            design.Count < FewestForOutliers
                ? double.PositiveInfinity
                : OutlierRule.Deviations * sums.Select(Distance).Median();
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

        Complex[] Measure(int row) => run.Measure(groups.Expand(design.Pattern(row))).Part(0).Response!;

        double Distance(Complex[] response) => Math.Sqrt(response.Zip(middle, (a, b) => (a - b).Power()).Sum());
    }
}
