namespace IrsController.Learning.Training.Delay;

/// <summary>
/// Shows that an instrument which has passed a test is still prompt. It reads the strong pattern of a known pair, the
/// weak one, and unless it is only a spot check, the strong one twice more.
/// </summary>
internal static class PairProof
{
    /// <summary>Of the contrast. The mildest average misses by a half.</summary>
    private const double MissShare = 0.3;

    /// <summary>A deep null is mostly noise, so more contrast than this is not asked for.</summary>
    private const double MostContrastDb = 20;

    // An average that began near the strong level misses it by little. So it must come back within the noise: that of
    // a usual meter, or so many deviations of the one measured.
    private const double UsualReachDb = 2.5;
    private const double ReachDeviations = 4;

    /// <summary>Of the contrast. Under an average the strong readings spread over twice this, whatever it began with.</summary>
    private const double SpreadShare = 0.2;

    /// <summary>It leaves the pair with the receiver, with the levels that it has now if they have moved.</summary>
    public static bool Holds(ReceiverEvidence receiver, IRawBench bench, Settling settling, bool isSpot)
    {
        var pair = receiver.Pair ??= receiver.History.Extremes;
        var contrastDb = Math.Min(pair.ContrastDb, MostContrastDb);
        var reachDb = Math.Min(
            MissShare * contrastDb,
            Math.Max(UsualReachDb, ReachDeviations * (receiver.ScatterDb ?? 0))
        );
        List<double> strongDb = [Read(pair.Strong)];
        var weakDb = Read(pair.Weak);
        if (isSpot && ComesBack())
        {
            return true;
        }

        strongDb.AddRange([Read(pair.Strong), Read(pair.Strong)]);
        if (ComesBack())
        {
            return true;
        }

        // The levels have moved, or the readings lag. Only prompt ones agree with each other across the switch.
        var meanDb = strongDb.Average();
        receiver.Pair = pair =
            meanDb > weakDb ? new(pair.Strong, meanDb, pair.Weak, weakDb) : new(pair.Weak, weakDb, pair.Strong, meanDb);
        return pair.ContrastDb >= LevelHistory.PlainContrastDb
            && strongDb.Max() - strongDb.Min() <= SpreadShare * pair.ContrastDb;

        double Read(byte[] states) => receiver.Levels(bench, states, settling, 1)[0];

        bool ComesBack() =>
            strongDb.TrueForAll(levelDb => Math.Abs(levelDb - pair.StrongDb) < reachDb)
            && pair.StrongDb - weakDb > (1 - MissShare) * contrastDb;
    }
}
