using IrsController.Beamforming;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// Learns each receiver's channel, and the one state table that they share. It keeps to the table in force until the
/// readings contradict that, and then improves the table and the channels in turn.
/// </summary>
internal sealed class SurfaceEstimator
{
    /// <summary>
    /// The log Bayes factor at which the table in force is given up. A right one hardly ever gives it.
    /// </summary>
    private const double EvidenceToLeave = 8;

    /// <summary>A step of the table that gains less log evidence is not worth another fit.</summary>
    private const double LeastStepEvidence = 1;

    /// <summary>
    /// Steps of the table in one fit. Between rounds a few do, since the next fit goes on from there.
    /// </summary>
    private static readonly (int Round, int Thorough) MostSteps = (3, 12);

    /// <summary>Draws that give the expected loss to about a fifth.</summary>
    private const int LossDraws = 16;

    private readonly SurfaceModel surface;
    private ChannelEstimator[] estimators;

    /// <param name="seeds">One for each receiver.</param>
    public SurfaceEstimator(SurfaceModel surface, IEnumerable<int> seeds, Action checkpoint)
    {
        this.surface = surface;
        Table = surface.Table;
        estimators = [.. seeds.Select(seed => new ChannelEstimator(surface, seed, checkpoint))];
    }

    /// <summary>The table that the fits go with.</summary>
    public StateTable Table { get; private set; }

    public bool HasLearnt => Table != surface.Table;

    public ChannelFit[] Fits { get; private set; } = [];

    public IReadOnlyList<ChannelEstimator> Estimators => estimators;

    /// <summary>Null at 1 bit, where there is nothing to learn, and until some receiver's paths are found.</summary>
    public StatePosterior? Posterior { get; private set; }

    /// <summary>
    /// A shortfall can be stated only under a table that the readings have tested or, if it is learnt, has measured.
    /// </summary>
    public bool BacksShortfall => Table.PhaseBits == 1 || (Posterior is { } tested && (tested.IsPrecise || !HasLearnt));

    public StateFinding Finding =>
        HasLearnt
            ? new(Posterior is { IsPrecise: true } ? Table : null, Table, CostDb())
            : StateFinding.Agreeing(Posterior);

    /// <summary>A learnt table pays for contradicting the one in force.</summary>
    private double LogEvidence => estimators.Sum(each => each.LogEvidence) - (HasLearnt ? EvidenceToLeave : 0);

    /// <param name="samplesOf">All of a receiver's samples so far, of which it takes in the new ones.</param>
    public void Fit(Func<int, IEnumerable<Sample>> samplesOf, bool thorough = false)
    {
        foreach (var (receiver, estimator) in estimators.Index())
        {
            foreach (var sample in samplesOf(receiver).Skip(estimator.Count))
            {
                estimator.Add(sample);
            }
        }

        Alternate(thorough);
    }

    /// <summary>Fits all samples afresh from another table, and keeps whichever result has more evidence.</summary>
    public void Challenge(StateTable start, bool thorough = false)
    {
        var before = (Table, estimators, Fits, Posterior, LogEvidence);
        Table = start;
        estimators = Array.ConvertAll(estimators, estimator => estimator.Afresh(start));
        Alternate(thorough);

        // A fit that has not found the channel cannot vouch for a table.
        if (Posterior is null || LogEvidence <= before.LogEvidence)
        {
            (Table, estimators, Fits, Posterior, _) = before;
        }
    }

    /// <summary>What a beam is expected to lose because the states may not be those of <see cref="Table"/>.</summary>
    public double ExpectedLossDb(Random random)
    {
        if (Posterior is not { } posterior)
        {
            return 0;
        }

        var draws = Enumerable.Range(0, LossDraws).Select(_ => posterior.Draw(random));
        return (HasLearnt ? 1 : posterior.ProbabilityOfDiffering)
            * draws.Average(truth => BeamLoss.Db(Table, truth, surface.Map.Controls));
    }

    private void Alternate(bool thorough)
    {
        FitChannels(thorough);
        for (var step = 0; step < (thorough ? MostSteps.Thorough : MostSteps.Round); step++)
        {
            var next = NextTable();
            if (next == Table)
            {
                return;
            }

            var before = Table;
            FitUnder(next);

            // Without paths no later fit could test the new table, so a false one would stay for good.
            if (Posterior is null)
            {
                FitUnder(before);
                return;
            }
        }
    }

    private void FitUnder(StateTable table)
    {
        Table = table;
        Array.ForEach(estimators, estimator => estimator.Use(table));
        FitChannels(thorough: false);
    }

    private void FitChannels(bool thorough)
    {
        Fits = Array.ConvertAll(estimators, estimator => estimator.Fit(thorough));
        Posterior = StatePosterior.Of([.. Fits.Where((_, i) => estimators[i].HasRoughPaths)], Table, surface.Table);
    }

    private StateTable NextTable()
    {
        if (Posterior is not { } posterior)
        {
            return Table;
        }

        var differs = posterior.LikelyDiffers && (HasLearnt || posterior.LogBayesFactor > EvidenceToLeave);
        return !differs ? surface.Table
            : posterior.StepEvidence > LeastStepEvidence ? posterior.Mean
            : Table;
    }

    private double CostDb()
    {
        var arePowers = Fits.All(fit => fit.FromPowers);
        var truth = StateAlignment.Aligned(Table.Values, surface.Table, mayConjugate: arePowers);
        return BeamLoss.Db(surface.Table, truth, surface.Map.Controls);
    }
}
