using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures a favourite against its rivals: the earlier pattern and the best that training read. Readings go only where
/// the outcome is open, and a rival must win by more than the noise, since the favourite rests on every reading.
/// </summary>
internal sealed class ProposalCheck
{
    /// <summary>Four readings halve the noise, and outvote an outlier.</summary>
    public const int Repeats = 4;

    /// <summary>For the favourite and both rivals.</summary>
    public const int MostReadings = 3 * Repeats;

    /// <summary>Standard errors by which a rival must lead. Noise gives that once in 40 times.</summary>
    private const double WinningErrors = 2;

    /// <summary>Standard errors that noise gives in no night of trainings.</summary>
    private const double CertainErrors = 4;

    private readonly TrainingRun run;
    private readonly Proposal proposal;
    private readonly List<RepeatedReadings> candidates = [];
    private readonly List<RepeatedReadings> rivals = [];
    private readonly double noiseDb;

    public ProposalCheck(TrainingRun run, Proposal proposal, ModelCheck model)
    {
        this.run = run;
        this.proposal = proposal;
        noiseDb = proposal.Channels.Where((_, i) => run.Receivers[i].Direction != 0).Max(each => each.NoiseDb);
        Proposed = ReadingsOf(run.Surface.Map.Expand(proposal.Pattern));
        Earlier = ReadingsOf(run.Job.Earlier);
        Earlier.Readings.Add(run.Earlier!);
        rivals.Add(Earlier);
        if (model.Last is { } last && Holds(last, Proposed.States) && proposal.Links is not null)
        {
            Proposed.Readings.AddRange(last.Readings);
        }

        // Samples near a centre are all weaker than it.
        if (model.Start is { } centre)
        {
            AddRival(centre.States, centre.Readings);
        }
        else if (proposal.Links?.BestSample() is { } best)
        {
            AddRival(run.Surface.Map.Expand(best.Pattern), [best.Reading]);
        }
    }

    public RepeatedReadings Proposed { get; }

    public RepeatedReadings Earlier { get; }

    /// <summary>The proposal measures other than the model says, or its first reading fell short of the rest.</summary>
    public bool Surprises =>
        new[] { proposal.PredictedDb, Proposed.Readings[0].LevelDb }.Any(db =>
            Math.Abs(db - Proposed.LevelDb) > ModelCheck.MostMissDb
        );

    /// <summary>How far the proposal measures above its prediction, where that shows that the model is wrong.</summary>
    public double? MissDb =>
        proposal
            .Links?.Fits.Where(
                (fit, i) =>
                    run.Receivers[i].Direction > 0
                    && ModelCheck.Misses(fit, proposal.Pattern, Proposed.Standings[i].LevelDb)
            )
            .Any() == true
        && Proposed.IsConfirmed
        && !run.Job.Suppresses
            ? Proposed.LevelDb - proposal.PredictedDb
            : null;

    /// <summary>The proposal and the earlier pattern differ beyond doubt, so the surface has an effect.</summary>
    public bool ShowsEffect => Earlier != Proposed && Math.Abs(Proposed.LeadDb(Earlier)) > CertainDb(Proposed);

    /// <summary>What this check has read of a pattern so far.</summary>
    public RepeatedReadings ReadingsOf(byte[] states)
    {
        if (!candidates.Exists(each => Holds(each, states)))
        {
            candidates.Add(new(run, states, proposal));
        }

        return candidates.Find(each => Holds(each, states))!;
    }

    public RepeatedReadings Winner(RepeatedReadings favourite)
    {
        var last = run.Taken + Math.Min(run.Left, MostReadings);
        for (var next = favourite; next is not null && run.Taken < last; next = NextToMeasure(favourite))
        {
            next.MeasureUpTo(next.Count + 1);
        }

        return rivals.Where(rival => Beats(rival, favourite)).MaxBy(rival => rival.LeadDb(favourite)) ?? favourite;
    }

    /// <summary>
    /// The earlier pattern stays unless the winner measures better. A model that has proved right needs only to lead.
    /// Any other winner may be the best of much noise, and must lead beyond doubt.
    /// </summary>
    public RepeatedReadings OrEarlier(RepeatedReadings winner)
    {
        var isBacked =
            winner == Proposed && !run.Job.Suppresses && proposal.Predicts && !Surprises && run.Centre is null;
        if (!isBacked || !Leads())
        {
            Earlier.MeasureUpTo(Repeats);
            winner.MeasureUpTo(Repeats);
        }

        return Leads() ? winner : Earlier;

        // Readings of the earlier pattern that disagree, as across a pause of the transmitter, show no lead.
        bool Leads() =>
            (Earlier.Count == 1 || Earlier.IsConfirmed) && winner.LeadDb(Earlier) > (isBacked ? 0 : CertainDb(winner));
    }

    private void AddRival(byte[] states, List<Reading> readings)
    {
        if (!candidates.Exists(each => Holds(each, states)))
        {
            rivals.Add(ReadingsOf(states));
            rivals[^1].Readings.AddRange(readings);
        }
    }

    /// <summary>A model of noise alone may misjudge that noise, so the repeats have their say.</summary>
    private double CertainDb(RepeatedReadings other)
    {
        // The median difference of two readings is about one's standard deviation.
        double[] differencesDb =
        [
            .. candidates.SelectMany(each =>
                each.Readings.Zip(each.Readings.Skip(1), run.Goal.WorseDb).Select(Math.Abs)
            ),
        ];
        var repeatsDb = differencesDb.Length < Repeats ? 0 : differencesDb.Median();
        return CertainErrors * Math.Max(noiseDb, repeatsDb) * Math.Sqrt(1.0 / Earlier.Count + 1.0 / other.Count);
    }

    private bool Beats(RepeatedReadings rival, RepeatedReadings favourite) =>
        rival.LeadDb(favourite) > WinningErrors * StandardErrorDb(rival, favourite);

    private static bool Holds(RepeatedReadings candidate, byte[] states) =>
        candidate.States.AsSpan().SequenceEqual(states);

    private double StandardErrorDb(RepeatedReadings rival, RepeatedReadings favourite) =>
        noiseDb * Math.Sqrt(1.0 / rival.Count + 1.0 / favourite.Count);

    /// <summary>The report gives the earlier pattern's level too, so one outlier must not set it.</summary>
    private RepeatedReadings? NextToMeasure(RepeatedReadings favourite) =>
        rivals
            .Where(rival => rival.LeadDb(favourite) > StandardErrorDb(rival, favourite))
            .Prepend(favourite)
            .Where(each => each.Count < Repeats)
            .MinBy(each => each.Count)
        ?? (Earlier.IsConfirmed ? null : Earlier);
}
