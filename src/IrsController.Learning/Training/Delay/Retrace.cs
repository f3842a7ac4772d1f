using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The proof where no two patterns are known to differ. Readings that are all alike are right however late they come,
/// but a quick sweep can be over before its one beam arrives. So its patterns are shown again at an even pace, and the
/// readings go on until a late one would have come.
/// </summary>
internal static class Retrace
{
    /// <summary>More than the longest common delay, 1 s, and less than the 2 s that a sound bench may lose.</summary>
    public static readonly TimeSpan Horizon = TimeSpan.FromSeconds(1.6);

    /// <summary>The horizon is cut into at least so many slots, so that a pattern's slot is short beside it.</summary>
    private const int FewestSlots = 32;

    /// <summary>A slow instrument is past the horizon at once, but may be late by a count.</summary>
    private const int FewestTailSlots = 4;

    // Readings in a slot, where so many in all allow it: the slowest usual average makes over half its step in them.
    private const int SlotReadings = 8;
    private const int MostReadings = 256;

    // Rounding can hide that half of a weak step. An instrument with less scatter may average, and gets longer slots.
    private const double QuietDb = 0.5;
    private const int QuietFactor = 3;

    /// <summary>A slot's level is the mean of its last readings, without the highest and the lowest.</summary>
    private const int SettledReadings = 6;

    /// <summary>Noise seldom puts one slot this many deviations off, and hardly ever the same pattern's twice.</summary>
    private const double StrayDeviations = 3.3;

    /// <summary>Rounding to whole dB hides a noise below this.</summary>
    private const double LeastDeviationDb = 0.25;

    // The deviation comes from this share of the slots, the nearest to the median. Of Gaussian noise, their RMS is the
    // second share of it.
    private const double UsualSlots = 0.9;
    private const double UsualRmsShare = 0.79;

    /// <returns>Null if no pattern moves the level. Otherwise the one that does most, with its neighbours.</returns>
    public static byte[][]? Run(
        ReceiverEvidence receiver,
        IRawBench bench,
        Settling settling,
        IReadOnlyList<byte[]> patterns,
        TimeProvider time
    )
    {
        var usual = receiver.History.MedianPattern;
        var slot = settling.Covering(new(Horizon / Math.Max(FewestSlots, patterns.Count), 0));
        var readings = receiver.Pair is null ? Math.Clamp(MostReadings / patterns.Count, 1, SlotReadings) : 1;
        readings *= receiver is { Pair: null, ScatterDb: < QuietDb } ? QuietFactor : 1;
        var forth = Strays(patterns);
        if (forth.All(strayDb => strayDb == 0))
        {
            return null;
        }

        // A pattern's echo comes equally late in both orders, give or take a slot. An outlier does not come twice.
        var back = Strays(patterns.Reverse());
        var (culprit, agreement) = (
            from place in Enumerable.Range(0, patterns.Count)
            from late in Enumerable.Range(0, forth.Length - patterns.Count + 1)
            from jitter in Enumerable.Range(0, 2)
            let mirrored = back.ElementAtOrDefault(patterns.Count - 1 - place + late + jitter)
            select (place, Agreement: forth[place + late] * mirrored)
        ).MaxBy(each => each.Agreement);
        return agreement > 0 ? [.. patterns.Take(culprit + 2).Skip(culprit - 1)] : null;

        double[] Strays(IEnumerable<byte[]> order)
        {
            var levelsDb = order.Select(Read).ToList();
            var ended = time.GetTimestamp();
            while (levelsDb.Count < patterns.Count + FewestTailSlots || time.GetElapsedTime(ended) < Horizon)
            {
                levelsDb.Add(Read(usual));
            }

            var medianDb = levelsDb.Median();
            var usualRmsDb = levelsDb
                .Select(levelDb => Math.Abs(levelDb - medianDb))
                .Order()
                .Take((int)(UsualSlots * levelsDb.Count))
                .RootMeanSquare();
            var reachDb = StrayDeviations * Math.Max(LeastDeviationDb, usualRmsDb / UsualRmsShare);
            return [.. levelsDb.Select(levelDb => Math.Abs(levelDb - medianDb) > reachDb ? levelDb - medianDb : 0)];
        }

        double Read(byte[] states)
        {
            double[] levelsDb = [.. receiver.Levels(bench, states, slot, readings).TakeLast(SettledReadings).Order()];
            return (levelsDb.Length > 2 ? levelsDb[1..^1] : levelsDb).Average();
        }
    }
}
