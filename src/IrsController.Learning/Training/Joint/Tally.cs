using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Learning.Training.Joint;

/// <summary>Repeated readings of one pattern, and what they say together once outliers are set aside.</summary>
internal sealed class Tally(JointBench bench, byte[] states)
{
    // Noise in a null scatters the level widely, and more downwards than upwards. Outliers lie further off still.
    private const double MostBelowDb = 9;
    private const double MostAboveDb = 12;

    private readonly List<Reading> readings = [];

    /// <summary>One per element.</summary>
    public byte[] States => states;

    public int Count => readings.Count;

    public Standing[] Standings => [.. bench.Listeners.Select((_, receiver) => StandingOf(receiver))];

    public double[] Powers => Array.ConvertAll(Standings, standing => Decibels.ToPower(standing.LevelDb));

    /// <summary>The receivers' summed power.</summary>
    public double LevelDb => Decibels.FromPower(Powers.Sum());

    /// <summary>Measures until there are this many readings, or the budget is spent.</summary>
    public Tally MeasureUpTo(int count)
    {
        while (readings.Count < count && bench.Left > 0)
        {
            readings.Add(bench.Measure(states));
        }

        return this;
    }

    public double WorseDbThan(Tally other) => bench.Goal.WorseDb(other.Standings, Standings);

    public double? SpectralEfficiency(int receiver) =>
        Agreeing(receiver).Average(part => part.Reading.SpectralEfficiency(bench.Goal.SnrDb, bench.Goal.Allocation));

    private Standing StandingOf(int receiver)
    {
        var each = Array.ConvertAll(Agreeing(receiver), bench.Goal.StandingOf);
        return each[0] with
        {
            LevelDb = Decibels.FromPower(each.Average(standing => Decibels.ToPower(standing.LevelDb))),
            Rate = each.Average(standing => standing.Rate),
        };
    }

    /// <summary>Of two readings that disagree, the less flattering is believed.</summary>
    private ReceiverReading[] Agreeing(int receiver)
    {
        var parts = readings
            .Select(reading => reading.Receivers![receiver])
            .OrderBy(part => part.Reading.LevelDb)
            .ToArray();
        var middle = bench.Listeners[receiver].Direction < 0 ? parts.Length / 2 : (parts.Length - 1) / 2;
        var middleDb = parts[middle].Reading.LevelDb;
        return [.. parts.Where(part => part.Reading.LevelDb - middleDb is >= -MostBelowDb and <= MostAboveDb)];
    }
}
