using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>
/// Tells a wandering phase from noise in repeats of one pattern: noise scatters the magnitude too, a free-running
/// oscillator does not.
/// </summary>
internal static class PhaseCheck
{
    private const int FewestRepeats = 3;
    private const int MostRepeats = 8;

    /// <summary>The strongest of so many latest samples is repeated: noise would hide a weak one's phase.</summary>
    private const int Candidates = 4;

    // Scatter below this share of the power, about 18 degrees, does no harm. Two readings differ by a quarter of it
    // before more are taken.
    private const double HarmlessScatter = 0.1;
    private const double SuspectScatter = HarmlessScatter / 4;

    /// <summary>Noise puts a fifth to a half of the scatter into the magnitude.</summary>
    private const double NoiseInMagnitude = 0.2;

    /// <summary>A few values can show less by chance: for at least so many, hardly ever less than this.</summary>
    private static readonly (int Values, double Share)[] LeastInMagnitude = [(16, 0.08), (8, 0.02), (4, 0.001), (0, 0)];

    /// <summary>Repeats a sample for each receiver that gives responses, for as long as its phase may wander.</summary>
    /// <param name="limit">The count of readings at which it must stop.</param>
    public static void Run(TrainingRun run, int limit)
    {
        for (var receiver = 0; receiver < run.Receivers.Count && run.Taken < limit; receiver++)
        {
            if (run.Receivers[receiver].GivesPowers)
            {
                continue;
            }

            var strong = run.Samples.TakeLast(Candidates).MaxBy(sample => sample.Reading.Part(receiver).LevelDb);

            // The check of the delay may just have repeated it.
            var recent = run
                .Samples.TakeLast(Candidates)
                .Where(sample => sample.Pattern.AsSpan().SequenceEqual(strong.Pattern))
                .Select(sample => sample.Reading.Part(receiver))
                .ToList();
            var repeats = recent.Count > 1 ? recent : [run.Sample(strong.Pattern).Part(receiver)];
            var differs = Scatter([recent[0], .. repeats]).Share > SuspectScatter;
            while (differs && run.Taken < limit && MayWander(repeats))
            {
                repeats.Add(run.Sample(strong.Pattern).Part(receiver));
            }

            RequireComparable(run.Receivers[receiver], repeats);
        }
    }

    /// <summary>Judges readings of one pattern that were taken anyway.</summary>
    public static void RequireComparable(TrainingRun run, List<Reading> repeats)
    {
        foreach (var (index, receiver) in run.Receivers.Index().Where(each => !each.Item.GivesPowers))
        {
            RequireComparable(receiver, repeats.ConvertAll(reading => reading.Part(index)));
        }
    }

    private static bool MayWander(List<Reading> repeats) =>
        repeats.Count < FewestRepeats
        || (
            repeats.Count < MostRepeats
            && Scatter(repeats) is { Share: > SuspectScatter, InMagnitude: < NoiseInMagnitude }
        );

    private static void RequireComparable(TrainedReceiver receiver, List<Reading> repeats)
    {
        var values = repeats.Count * receiver.Shape.Length;
        var (share, inMagnitude) = Scatter(repeats);
        if (share > HarmlessScatter && inMagnitude < LeastInMagnitude.First(each => values >= each.Values).Share)
        {
            throw new InputException(
                (receiver.Name is "" ? "" : $"Receiver {receiver.Name}: ")
                    + "The phase of the readings is not comparable: it wanders while the pattern and the magnitude "
                    + "stay the same. Set Sounder:Measures to Power, or give the transmitter and receiver one clock."
            );
        }
    }

    /// <summary>The scatter as a share of the power, and the share of that scatter that is in the magnitude.</summary>
    private static (double Share, double InMagnitude) Scatter(List<Reading> repeats)
    {
        var power = 0.0;
        var scatter = 0.0;
        var magnitudeScatter = 0.0;
        for (var i = 0; i < repeats[0].Shape.Length; i++)
        {
            var values = repeats.Select(reading => reading.Response![i]).ToArray();
            var mean = values.Aggregate(Complex.Add) / values.Length;
            var meanMagnitude = values.Average(value => value.Magnitude);
            power += values.Sum(value => value.Power());
            scatter += values.Sum(value => (value - mean).Power());
            magnitudeScatter += values.Sum(value => Math.Pow(value.Magnitude - meanMagnitude, 2));
        }

        return (scatter / power, magnitudeScatter / scatter);
    }
}
