using IrsController.Beamforming;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>What the report says in words. Each note rests on something that the readings showed.</summary>
internal static class TrainingNotes
{
    /// <summary>Less than this is not worth a user's attention.</summary>
    private const double NotableDriftDb = 0.5;
    private const double NotableDriftRad = 0.1;

    public static IEnumerable<string> Observed(ChannelFit fit, StateTable table)
    {
        if (!fit.ShowsSurface)
        {
            yield return "The readings do not change with the pattern by more than their noise. Check that the "
                + "surface switches and that the signal passes it, or average more.";
        }

        if (fit.Outliers.Count() is var outliers and > 0)
        {
            yield return Outliers(outliers, fit.InlierProbabilities.Count);
        }

        if (fit.FloorDb is { } floorDb)
        {
            yield return $"No pattern moves about {floorDb:F0} dBm of the power.";
        }

        if (fit.GainDriftDb is { } driftDb && Math.Abs(driftDb) >= NotableDriftDb)
        {
            yield return $"The level drifted by {driftDb:+0.0;-0.0} dB during the training, which was allowed for.";
        }

        if (fit.PhaseDriftRad is { } driftRad && Math.Abs(driftRad) >= NotableDriftRad)
        {
            yield return $"The phase drifted by {driftRad:+0.0;-0.0} rad during the training, which was allowed for.";
        }

        if (fit.FromPowers)
        {
            yield return "Powers cannot determine the learnt channel's common phase"
                + (table.Count == 2 ? ", or tell it from its complex conjugate" : "")
                + ". The best pattern does not depend on that.";
        }
    }

    public static string Outliers(int outliers, int readings) =>
        $"{outliers} of {readings} readings disagreed with the rest, and were discounted.";

    public static string OutOfReadings(TrainingRun run, double shortfallDb)
    {
        var remedy =
            run.LeftForLearning <= 0 && run.Budget.Readings < run.Budget.MostFitted
                ? "Raise Training:Readings to come nearer."
                : "More readings cannot be fitted; Surface:Group makes each count for more.";
        return $"The readings ran out about {shortfallDb:F1} dB short of the best pattern. {remedy}";
    }

    /// <param name="otherReadings">What the training takes besides the orthogonal patterns.</param>
    public static string Grouped(int controls, int groups, int otherReadings) =>
        $"No waves explain the readings, and too few are allowed to resolve {controls} controls, so neighbours were "
        + $"grouped into {groups}. Set Training:Readings to "
        + $"{HadamardDesign.PatternsFor(controls - 1) + otherReadings} to train each.";
}
