using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Training;

/// <summary>The readings of one pattern, and what they say together once outliers are set aside.</summary>
/// <param name="states">One for each element.</param>
/// <param name="learnt">Tells the noise, and which readings to believe when they disagree.</param>
internal sealed class RepeatedReadings(TrainingRun run, byte[] states, Proposal? learnt = null)
{
    /// <summary>In a null, noise scatters the level nearly this far. Most outliers lie further off still.</summary>
    private const double NullReachDb = 11;

    private readonly double[]? expectedDb = learnt
        ?.Links?.Fits.Select(fit => fit.PredictDb(run.Surface.Map.Collapse(states)))
        .ToArray();

    public byte[] States => states;

    public List<Reading> Readings { get; } = [];

    public int Count => Readings.Count;

    /// <summary>At least two readings agree, for every receiver.</summary>
    public bool IsConfirmed => Count >= 2 && run.Receivers.Index().All(each => Agreeing(each.Index).Length >= 2);

    public Standing[] Standings => [.. run.Receivers.Select((_, receiver) => StandingOf(receiver))];

    public double[] Powers => Array.ConvertAll(Standings, standing => Decibels.ToPower(standing.LevelDb));

    /// <summary>The receivers' summed power.</summary>
    public double LevelDb => Decibels.FromPower(Powers.Sum());

    /// <summary>Measures until there are this many readings, or the budget is spent.</summary>
    public RepeatedReadings MeasureUpTo(int count)
    {
        while (Count < count && run.Left > 0)
        {
            Readings.Add(run.Measure(states));
        }

        return this;
    }

    /// <summary>How many dB better this pattern is than another, by the goal.</summary>
    public double LeadDb(RepeatedReadings other) => run.Goal.WorseDb(Ranked(), other.Ranked());

    /// <summary>The result of a training that ends on this pattern.</summary>
    /// <param name="channels">Of each receiver, per element.</param>
    public TrainingResult AsResult(string method, RepeatedReadings earlier, Channel?[] channels)
    {
        ReceiverResult[] parts =
        [
            .. run.Receivers.Select(
                (receiver, i) =>
                    new ReceiverResult(receiver.Name, StandingOf(i).LevelDb, SpectralEfficiency(i), channels[i])
            ),
        ];
        var hasNames = Readings[0].Receivers is not null;
        return new(
            states,
            method,
            Algorithm: null,
            run.Taken,
            run.Surface.Map.Controls,
            PredictedDb: null,
            ProposedDb: LevelDb,
            earlier.LevelDb,
            LevelDb,
            hasNames ? null : parts[0].SpectralEfficiency,
            HeldOutErrorDb: null,
            KeptEarlier: this == earlier,
            Notes: []
        )
        {
            Channel = hasNames ? null : channels[0],
            Receivers = hasNames ? parts : null,
        };
    }

    private double? SpectralEfficiency(int receiver) =>
        Agreeing(receiver).Average(part => part.Reading.SpectralEfficiency(run.Goal.SnrDb, run.Goal.Allocation));

    /// <summary>A wide response to be raised counts by the level at which equal streams have its rate.</summary>
    private Standing[] Ranked() =>
        [
            .. Standings.Zip(run.Receivers, (standing, receiver) =>
                receiver is { Direction: > 0, Shape.Length: > 1 }
                    ? standing with
                    {
                        LevelDb = Decibels.FromPower(double.Exp2M1(standing.Rate / standing.Streams)),
                    }
                    : standing
            ),
        ];

    private Standing StandingOf(int receiver)
    {
        var each = Array.ConvertAll(Agreeing(receiver), run.Goal.StandingOf);
        return each[0] with
        {
            LevelDb = Decibels.FromPower(each.Average(standing => Decibels.ToPower(standing.LevelDb))),
            Rate = each.Average(standing => standing.Rate),
        };
    }

    /// <summary>
    /// Those near the median, where the model breaks a tie. Without one, or in a null, the less flattering wins it.
    /// </summary>
    private ReceiverReading[] Agreeing(int receiver)
    {
        var parts = Readings.ConvertAll(reading => reading.Parts()[receiver]);
        var levelsDb = parts.ConvertAll(part => part.Reading.LevelDb);
        var isNull = run.Receivers[receiver].Direction < 0;
        var modelVotes = !isNull && expectedDb is not null && Count % 2 == 0;
        double[] votesDb = [.. (modelVotes ? levelsDb.Append(expectedDb![receiver]) : levelsDb).Order()];
        var medianDb = votesDb[(votesDb.Length - (isNull ? 0 : 1)) / 2];
        var anchorDb = levelsDb.MinBy(levelDb => Math.Abs(levelDb - medianDb));
        var reachDb = isNull || learnt is null ? NullReachDb : OutlierRule.ReachDb(learnt.Channels[receiver].NoiseDb);
        return [.. parts.Where(part => Math.Abs(part.Reading.LevelDb - anchorDb) <= reachDb)];
    }
}
