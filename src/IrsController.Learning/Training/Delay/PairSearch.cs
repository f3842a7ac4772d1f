using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

internal sealed record PatternPair(byte[] Strong, double StrongDb, byte[] Weak, double WeakDb)
{
    public double ContrastDb => StrongDb - WeakDb;

    public byte[][] Patterns => [Strong, Weak];
}

/// <summary>Finds two patterns that truly differ, by holding each candidate until the instrument has caught up.</summary>
/// <param name="hold">Shows a pattern, waits long, and gives the levels of so many readings.</param>
internal sealed class PairSearch(SurfaceModel surface, ReceiverEvidence receiver, Func<byte[], int, double[]> hold)
{
    /// <summary>A pair with less contrast than this many deviations of the noise shows no delay in any few switches.</summary>
    public const double LeastContrastDeviations = 3;

    // The candidates: patterns near the most unusual readings, and in a thorough search stripes, of which some come
    // near any level beam. The search ends early once two differ amply.
    private const int Suspects = 8;
    private const int Stripes = 12;
    private const double AmpleContrastDb = 10;

    // A hold's level is the mean of its last readings, without the highest and the lowest.
    private const int HoldReadings = 10;
    private const int SettledReadings = 6;

    private readonly StepResponse all = new(receiver.History.QuantumDb);
    private readonly List<(byte[] States, double LevelDb)> tried = [];

    public double NoiseDb => all.NoiseDb;

    private double ContrastDb => tried is [] ? 0 : tried.Max(each => each.LevelDb) - tried.Min(each => each.LevelDb);

    public PatternPair? Run(bool isThorough)
    {
        var stripes = FirstPatterns
            .Of(surface, new Random(0))
            .Take(isThorough ? Stripes : 0)
            .Select(each => surface.Map.Expand(each));
        var candidates = receiver.Culprits.Concat(receiver.History.Suspects().Take(Suspects)).Concat(stripes);
        foreach (var states in candidates.TakeWhile(_ => ContrastDb < AmpleContrastDb))
        {
            Try(states);
        }

        // Beside a strong direct path the level is linear in the pattern, so the candidates add up to a better one.
        if (ContrastDb < AmpleContrastDb)
        {
            var combined = Combined();
            Try(combined);
            Try(surface.Opposite(combined));
        }

        var (strong, weak) = (tried.MaxBy(each => each.LevelDb), tried.MinBy(each => each.LevelDb));
        return ContrastDb > LeastContrastDeviations * NoiseDb
            ? new(strong.States, strong.LevelDb, weak.States, weak.LevelDb)
            : null;
    }

    private void Try(byte[] states)
    {
        var levelsDb = hold(states, HoldReadings);
        all.Add(levelsDb);
        tried.Add((states, levelsDb.TakeLast(SettledReadings).Order().Skip(1).SkipLast(1).Average()));
    }

    /// <summary>Each element takes the state that went with the higher levels.</summary>
    private byte[] Combined()
    {
        var meanDb = tried.Average(each => each.LevelDb);
        var sums = new Complex[surface.Elements];
        foreach (var (states, levelDb) in tried)
        {
            for (var m = 0; m < sums.Length; m++)
            {
                sums[m] += surface.Table[states[m]].Times(levelDb - meanDb);
            }
        }

        return surface.Map.WithStuckStates(Array.ConvertAll(sums, surface.Table.Toward));
    }
}
