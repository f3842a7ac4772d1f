using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>The latest patterns that were read, with one receiver's level under each.</summary>
internal sealed class LevelHistory
{
    /// <summary>Bounds the memory. Older levels are also the likelier to have drifted.</summary>
    public const int MostEntries = 256;

    /// <summary>The noise of a usual instrument does not span this much.</summary>
    public const double PlainContrastDb = 6;

    // A reading stands out if it is this many deviations of the noise from the median, and more than a whole dB's
    // rounding.
    private const double StrayDeviations = 5;
    private const double LeastStrayDb = 1.5;

    /// <summary>With less, no two patterns are likely to differ enough to measure a delay by.</summary>
    private const double MovedDeviations = 2.5;

    /// <summary>A reading is taken to be of its own pattern, or of one of so many before it.</summary>
    public const int MostLateReadings = 3;

    private readonly List<LevelEntry> entries = [];

    public LevelEntry Latest => entries[^1];

    public LevelEntry Strongest => entries.Where(entry => !entry.IsSuperseded).MaxBy(entry => entry.LevelDb)!;

    public LevelEntry Weakest => entries.Where(entry => !entry.IsSuperseded).MinBy(entry => entry.LevelDb)!;

    public double ContrastDb => Strongest.LevelDb - Weakest.LevelDb;

    public PatternPair Extremes => new(Strongest.States, Strongest.LevelDb, Weakest.States, Weakest.LevelDb);

    public bool HasPlainContrast => ContrastDb >= PlainContrastDb;

    public bool IsConstant => entries.TrueForAll(entry => entry.LevelDb == entries[0].LevelDb);

    /// <summary>
    /// Each level is much like the one before, as an average makes it. Unrelated levels differ by twice their variance
    /// (von Neumann's ratio), and these by under half of that.
    /// </summary>
    public bool IsSluggish =>
        entries.Skip(1).Zip(entries, (next, last) => Math.Pow(next.LevelDb - last.LevelDb, 2)).Mean()
        < SpreadDb * SpreadDb;

    private double SpreadDb => entries.Select(entry => entry.LevelDb).StandardDeviation();

    public byte[] MedianPattern => entries.OrderBy(entry => entry.LevelDb).ElementAt(entries.Count / 2).States;

    public double MedianDb => entries.Select(entry => entry.LevelDb).Median();

    /// <summary>The least difference between two levels: the instrument's rounding, if it has one.</summary>
    public double QuantumDb
    {
        get
        {
            double[] levelsDb = [.. entries.Select(entry => entry.LevelDb).Distinct().Order()];
            return levelsDb.Skip(1).Zip(levelsDb, (higher, lower) => higher - lower).Append(1).Min();
        }
    }

    public void Add(byte[] states, double levelDb)
    {
        entries.Add(new(states, Math.Max(-Limits.MaxLevelDb, levelDb)));
        if (entries.Count > MostEntries)
        {
            entries.RemoveAt(0);
        }
    }

    /// <summary>The pattern is about to be read again, and only that reading is to count as its level.</summary>
    public void Supersede(byte[] states) =>
        entries.ForEach(entry => entry.IsSuperseded |= entry.States.AsSpan().SequenceEqual(states));

    /// <summary>
    /// The patterns, or a late echo of them, move the levels by more than this noise does. Strong noise has deep fades
    /// of its own, so only high strays count.
    /// </summary>
    public bool IsMoved(double noiseDb) =>
        SpreadDb > MovedDeviations * noiseDb || Strays(noiseDb).Any(stray => stray.LevelDb > MedianDb);

    /// <summary>The readings that noise does not explain.</summary>
    public IEnumerable<LevelEntry> Strays(double noiseDb)
    {
        var medianDb = MedianDb;
        var reachDb = Math.Max(LeastStrayDb, StrayDeviations * noiseDb);
        return entries.Where(entry => Math.Abs(entry.LevelDb - medianDb) > reachDb);
    }

    /// <summary>The patterns that may have caused the most unusual readings, however late those came.</summary>
    public IEnumerable<byte[]> Suspects()
    {
        var medianDb = MedianDb;
        return Enumerable
            .Range(0, entries.Count)
            .OrderByDescending(t => Math.Abs(entries[t].LevelDb - medianDb))
            .SelectMany(
                t => Enumerable.Range(0, Math.Min(t, MostLateReadings) + 1),
                (t, late) => entries[t - late].States
            )
            .DistinctBy(Convert.ToBase64String);
    }
}

internal sealed class LevelEntry(byte[] states, double levelDb)
{
    public byte[] States => states;

    public double LevelDb => levelDb;

    /// <summary>Its pattern has been read again since.</summary>
    public bool IsSuperseded { get; set; }
}
