namespace IrsController.Beamforming.Objectives;

/// <summary>Says which of two readings is better, and by how much.</summary>
/// <param name="NoisePowerDbm">Turns a power into a rate, as <paramref name="SnrDb"/> does a response.</param>
public sealed record Goal(Objective Objective, double SnrDb, PowerAllocation Allocation, double NoisePowerDbm)
{
    private const int Bisections = 48;

    /// <summary>True for the plain case: one receiver, to be made stronger.</summary>
    public static bool RaisesOneLink(Objective objective, IReadOnlyList<double> weights) =>
        objective != Objective.Minimise && weights is [var weight] && (weight > 0 || objective == Objective.MaxMin);

    /// <summary>Higher is better. Merits compare only within one goal and one set of receivers.</summary>
    public double Merit(Reading reading) =>
        Objective == Objective.Minimise ? -reading.LevelDb : Merit([.. reading.Parts().Select(StandingOf)]);

    /// <summary>
    /// How many dB worse a reading is than a reference; negative if it is better. For one link that is the fall of its
    /// level and for a null the rise. For several receivers it is the even fall of the wanted ones, plus the even rise
    /// of the suppressed ones, that would cost as much.
    /// </summary>
    public double WorseDb(Reading reference, Reading now) =>
        WorseDb([.. reference.Parts().Select(StandingOf)], [.. now.Parts().Select(StandingOf)]);

    /// <summary>Each receiver's figures; null for a reading that is not parted into receivers.</summary>
    public IReadOnlyList<ReceiverFigures>? Figures(Reading reading) =>
        reading
            .Receivers?.Select(part => new ReceiverFigures(
                part.Name,
                part.Reading.Response is null ? null : part.Reading.LevelDb,
                part.Reading.Response is null ? part.Reading.LevelDb : null,
                part.Reading.SpectralEfficiency(SnrDb, Allocation)
            ))
            .ToArray();

    /// <summary>What one receiver's reading is worth, in bit/s/Hz. A power counts as one stream.</summary>
    public double Rate(Reading reading) =>
        reading.SpectralEfficiency(SnrDb, Allocation) ?? RateOfPower(reading.LevelDb);

    public double Merit(ReadOnlySpan<Standing> standings)
    {
        var sum = 0.0;
        var least = double.PositiveInfinity;
        foreach (var standing in standings)
        {
            sum +=
                Objective == Objective.Minimise ? Decibels.ToPower(standing.LevelDb) : standing.Weight * standing.Rate;
            least = Math.Min(least, standing.Rate);
        }

        return Objective switch
        {
            Objective.Minimise => -Decibels.FromPower(sum),
            Objective.MaxMin => least,
            _ => sum,
        };
    }

    public double WorseDb(Standing[] reference, Standing[] now)
    {
        if (Objective == Objective.Minimise)
        {
            return Merit(reference) - Merit(now);
        }

        if (reference is [var only])
        {
            return Direction(only) * (only.LevelDb - now[0].LevelDb);
        }

        var merit = Merit(now);
        var lowDb = -Limits.MaxLevelDb;
        var highDb = Limits.MaxLevelDb;
        for (var step = 0; step < Bisections; step++)
        {
            var middleDb = (lowDb + highDb) / 2;
            if (Merit([.. reference.Select(standing => standing.Raised(-Direction(standing) * middleDb))]) > merit)
            {
                lowDb = middleDb;
            }
            else
            {
                highDb = middleDb;
            }
        }

        var sides = reference.Select(Direction).Where(direction => direction != 0).Distinct().Count();
        return sides * (lowDb + highDb) / 2;
    }

    public Standing StandingOf(ReceiverReading part) =>
        new(
            part.Reading.LevelDb,
            Objective == Objective.Minimise ? 0 : Rate(part.Reading),
            part.Weight,
            Math.Min(part.Reading.Shape.RxAntennas, part.Reading.Shape.TxAntennas)
        );

    /// <summary>1 for a receiver that is to be raised, -1 for one to be lowered, 0 for one that is only read.</summary>
    public int Direction(double weight) =>
        Objective switch
        {
            Objective.Minimise => -1,
            Objective.MaxMin => 1,
            _ => Math.Sign(weight),
        };

    public double RateOfPower(double powerDbm) => Math.Log2(1 + Decibels.ToPower(powerDbm - NoisePowerDbm));

    private int Direction(Standing standing) => Direction(standing.Weight);
}

/// <summary>What the objectives need to know of one receiver under one pattern.</summary>
/// <param name="Rate">In bit/s/Hz.</param>
public readonly record struct Standing(double LevelDb, double Rate, double Weight, int Streams)
{
    /// <summary>The same with a stronger signal, taking its streams to be alike.</summary>
    public Standing Raised(double db) =>
        this with
        {
            LevelDb = LevelDb + db,
            Rate = Streams * Math.Log2(1 + (double.Exp2(Rate / Streams) - 1) * Decibels.ToPower(db)),
        };
}
