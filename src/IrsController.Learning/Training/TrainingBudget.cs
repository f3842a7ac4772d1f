using IrsController.Beamforming;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>How many readings a training may take, how they are shared, and how many of them can be fitted.</summary>
public sealed class TrainingBudget
{
    /// <summary>The responses that a surface too large to fit gets to show waves, before it is swept.</summary>
    internal const int LookForWaves = 256;

    // The default for one link is twice what a channel without waves needs in powers, and in responses its
    // orthogonal patterns with some to spare. That for several receivers or a null allows for waves and flips.
    private const int SpareResponses = 36;
    private const int FewestDefaultResponses = 128;
    private static readonly (int PerControl, int Fewest, int Most) OneLink = (8, 256, 4096);
    private static readonly (int PerControl, int Fewest, int Most) Others = (4, 384, 2048);

    /// <summary>One reading in so many is kept back to check the proposal.</summary>
    private const int ReadingsPerCheck = 32;

    // The model's share of the readings where flips are to finish a null. A wanted receiver needs a better model.
    private const double LearningShareForNull = 0.4;
    private const double LearningShareWithWanted = 0.55;

    /// <exception cref="InputException">The settings demand more readings than can be fitted.</exception>
    public TrainingBudget(TrainingJob job)
    {
        var controls = job.Surface.Map.Controls;
        var settings = job.Settings;
        MostFitted = ChannelEstimator.MostReadings(controls, job.PowerOnly);
        if (job.PowerOnly && settings.ToleranceDb == 0 && settings.Readings > MostFitted)
        {
            throw new InputException(
                $"A tolerance of 0 (Training:ToleranceDb) asks for all {settings.Readings} readings, but at most "
                    + $"{MostFitted} power readings of {controls} elements or groups can be fitted in reasonable "
                    + "time and memory. Lower Training:Readings, "
                    + "set a tolerance, or switch elements together with Surface:Group."
            );
        }

        // Only orthogonal responses and flips can use readings that no fit takes.
        Readings = Math.Min(
            settings.Readings ?? Default(job),
            job.PowerOnly && !job.Suppresses ? MostFitted : int.MaxValue
        );
        ForCheck = Math.Clamp(Readings / ReadingsPerCheck, 1, ProposalCheck.MostReadings);
        var besideFlips = (int)(Readings * (job.Raises ? LearningShareWithWanted : LearningShareForNull));
        HasFlips = job.Suppresses && Readings - besideFlips - ForCheck >= Nulls.NullSearch.FewestReadings;
        ForLearning = HasFlips ? besideFlips : Readings - ForCheck;
    }

    internal int Readings { get; }

    internal int MostFitted { get; }

    internal int ForLearning { get; }

    /// <summary>Kept back for measuring the proposal against its rivals.</summary>
    internal int ForCheck { get; }

    /// <summary>There is a null, and readings enough to finish it on measured flips.</summary>
    internal bool HasFlips { get; }

    private int Default(TrainingJob job)
    {
        var controls = job.Surface.Map.Controls;
        var (perControl, fewest, most) = job.RaisesOneLink ? OneLink : Others;
        var orthogonal = Math.Min(most, HadamardDesign.PatternsFor(controls));
        return job.PowerOnly || !job.RaisesOneLink
            ? Math.Clamp(perControl * controls, fewest, most)
            : Math.Max(FewestDefaultResponses, orthogonal + SpareResponses)
                + (orthogonal > MostFitted ? LookForWaves : 0);
    }
}
