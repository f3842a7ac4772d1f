using IrsController.Beamforming;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// Learns each receiver's channel, and the one state table that they share. It keeps to the table in force until the
/// readings contradict that, and then improves the table and the channels in turn.
/// </summary>
internal sealed class SurfaceEstimator
{
    public static double Knob(string name, double value) => Environment.GetEnvironmentVariable(name) is { } s ? double.Parse(s) : value;
    public static bool Trace = Knob("TRACE", 0) > 0;

    // The log Bayes factor at which the table in force is given up, and below which it is taken back. A right table
    // hardly ever reaches the first in any of a training's rounds.
    private static readonly double EvidenceToLeave = Knob("LEAVE", 8);
    private static readonly double EvidenceToReturn = Knob("RETURN", 4);

    /// <summary>States that are right to about 3 degrees are right enough for any pattern.</summary>
    private const double LeastMisfit = 0.003;

    /// <summary>A step of the table that gains less log evidence is not worth another fit.</summary>
    private static readonly double LeastStepEvidence = Knob("STEP", 1);

    /// <summary>Steps of the table in one fit. The next round's fit goes on from there.</summary>
    private static readonly (int Round, int Thorough) MostSteps = ((int)Knob("STEPS", 3), 12);

    /// <summary>States less certain than this, about 10 degrees, are not reported as measured.</summary>
    private const double MostUncertainty = 0.25;

    /// <summary>Draws that give the expected loss to about a fifth.</summary>
    private const int LossDraws = 16;

    private readonly SurfaceModel surface;
    private ChannelEstimator[] estimators;
    private StatePosterior? posterior;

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

    public int Count => estimators[0].Count;

    public StateFinding Finding =>
        HasLearnt ? new(Table, Table, CostDb())
        : posterior is { Uncertainty: < MostUncertainty } ? new(posterior.Mean, null, 0)
        : StateFinding.None;

    private double LogEvidence => estimators.Sum(estimator => estimator.LogEvidence);

    /// <param name="samples">All so far, of which it takes in the new ones. Each has a part for each receiver.</param>
    public void Fit(IReadOnlyList<Sample> samples, bool thorough = false)
    {
        foreach (var (receiver, estimator) in estimators.Index())
        {
            foreach (var sample in samples.Skip(estimator.Count))
            {
                estimator.Add(sample with { Reading = sample.Reading.Part(receiver) });
            }
        }

        Alternate(thorough);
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

            Table = next;
            Array.ForEach(estimators, estimator => estimator.Use(next));
            FitChannels(thorough: false);
        }
    }

    /// <summary>Fits all readings afresh from another table, and keeps whichever result has more evidence.</summary>
    public void Challenge(StateTable start, bool thorough = false)
    {
        var before = (Table, estimators, Fits, posterior, LogEvidence);
        Table = start;
        estimators = Array.ConvertAll(estimators, estimator => estimator.Afresh(start));
        Alternate(thorough);
        if (Trace) Console.WriteLine($"  challenge {LogEvidence:F0} against {before.LogEvidence:F0}");

        // A fit that has not found the channel cannot vouch for a table.
        if (posterior is null || LogEvidence <= before.LogEvidence)
        {
            (Table, estimators, Fits, posterior, _) = before;
        }
    }

    /// <summary>What a beam is expected to lose because the states may not be those of <see cref="Table"/>.</summary>
    public double ExpectedLossDb(Random random)
    {
        if (posterior is null)
        {
            return 0;
        }

        var differs = HasLearnt ? 1 : 1 / (1 + Math.Exp(EvidenceToReturn - posterior.LogBayesFactor));
        var draws = Enumerable.Range(0, LossDraws).Select(_ => posterior.Draw(random));
        return differs * draws.Average(truth => BeamLoss.Db(Table, truth, surface.Map.Controls));
    }

    private void FitChannels(bool thorough)
    {
        Fits = Array.ConvertAll(estimators, estimator => estimator.Fit(thorough));

        // Two states are any two, and a channel that is not yet found says nothing of more.
        var telling = Fits.Where((_, i) => surface.PhaseBits > 1 && estimators[i].HasRoughPaths).ToArray();
        posterior = telling is [] ? null : new(telling, Table, surface.Table);
        if (Trace) Console.WriteLine($"  T {Count} ev {LogEvidence:F0} rough {estimators[0].HasRoughPaths} settled {Fits[0].IsSettled} waves {Fits[0].IsMostlyWaves} noise {Decibels.FromPower(Fits[0].FixedNoise*Fits[0].FixedNoise)-Fits[0].ReflectedDb:F1} rel {Fits[0].RelativeNoise:F2} out {Fits[0].Outliers.Count()} BF {posterior?.LogBayesFactor:F1} step {posterior?.StepEvidence:F1} unc {posterior?.Uncertainty:F2} misfit {StateAlignment.Misfit(Table, surface.Table):F3}");
    }

    private StateTable NextTable()
    {
        if (posterior is null)
        {
            return Table;
        }

        var differs =
            posterior.LogBayesFactor > (HasLearnt ? EvidenceToReturn : EvidenceToLeave)
            && StateAlignment.Misfit(posterior.Mean, surface.Table) > LeastMisfit;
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
