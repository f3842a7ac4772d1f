using IrsController.Benches;
using IrsController.Learning.Training;
using IrsController.Rigs;

namespace IrsController.Benchmarks.Learning;

/// <summary>Training from whole-dB powers where the direct path is strong, or wanders.</summary>
internal static class MeasuredRooms
{
    private const int FewReadings = 64;

    /// <summary>A training that ends this much further short than it expects was too sure of itself.</summary>
    private const double SurpriseDb = 0.6;

    /// <param name="seeds">For each measured place. The planted rows get four times as many channels.</param>
    [Benchmark("measured-rooms", Slow = true)]
    public static void Run(int seeds = 12)
    {
        var numbers = Enumerable.Range(0, 4 * seeds).ToArray();
        if (MeasuredPlaces() is [_, ..] places)
        {
            Hidden[] repeated = [.. places.SelectMany(place => Enumerable.Repeat(place, seeds))];
            var few = TrainAll(repeated, FewReadings);
            Report.Target(
                few.Average(run => run.LossDb) <= 0.7,
                $"Measured places, {FewReadings} powers (at most 0.7 dB): {Summary(few)}"
            );
            Stopping("Measured places", repeated);
        }

        // The target for few powers is the measured places' own. The stand-ins are harder, and have none.
        var standIns = Array.ConvertAll(numbers, HiddenChannels.LevelLab);
        Report.Line($"Planted stand-ins, {FewReadings} powers: {Summary(TrainAll(standIns, FewReadings))}");
        Stopping("Planted stand-ins", standIns);
        var runs = Array.ConvertAll(numbers, number =>
            Train(HiddenChannels.InRoom(number).WithDirect(6).WanderingBench(powers: true, number), null)
        );
        var reported = runs.Count(run => run.Result.Notes.Any(note => note is TrainingNote.DirectPathWanders));
        Report.Target(
            runs.Average(run => run.LossDb) <= 0.4 && runs.Average(run => run.Result.Readings) <= 350,
            $"A direct path of 6 dB that wanders by 30% (at most 0.4 dB in 350): {Summary(runs)}; {reported} report it"
        );
    }

    /// <summary>Empty, with a line that says so, where the data is not beside the checkout.</summary>
    public static Hidden[] MeasuredPlaces()
    {
        var folder = Rig.InRepository("../shared/data/poznan-places");
        if (Directory.Exists(folder))
        {
            return [.. Directory.GetFiles(folder, "*.npz").Order().Select(HiddenChannels.FromFile)];
        }

        Report.Line($"{folder} is absent, so the measured places are left out.");
        return [];
    }

    private static void Stopping(string name, Hidden[] places)
    {
        var runs = TrainAll(places, null);
        var surprises = runs.Count(run => run.LossDb - run.Result.ExpectedShortfallDb > SurpriseDb);
        Report.Target(
            surprises <= 0.02 * runs.Length,
            $"{name}, by default: {Summary(runs)}; {surprises} end over {SurpriseDb} dB beyond that (at most 2%)"
        );
    }

    private static Outcome[] TrainAll(Hidden[] places, int? readings) =>
        [.. places.Select((place, seed) => Train(place.Bench(powers: true, seed), readings))];

    private static Outcome Train(SimulatedBench bench, int? readings)
    {
        var result = bench.Train(readings);
        return new(result, bench.LossDb(result.States));
    }

    private static string Summary(Outcome[] runs) =>
        $"{runs.Average(run => run.LossDb):F2} dB short (worst {runs.Max(run => run.LossDb):F2}) in "
        + $"{runs.Average(run => run.Result.Readings):F0} readings over {runs.Length} trainings, which expect "
        + $"{runs.Average(run => run.Result.ExpectedShortfallDb):F2}";

    private sealed record Outcome(TrainingResult Result, double LossDb);
}
