namespace IrsController.Learning.Estimation.Linear;

internal static class Variances
{
    /// <summary>The prior counts as at most this many variances, so clean readings can take one to zero.</summary>
    private const double MostPriorRatio = 3;

    // The most that one step changes a variance: the linearisation behind it holds no further.
    private const double LeastFactor = 0.02;
    private const double MostFactor = 10;

    /// <summary>
    /// One of MacKay's fixed-point steps towards the variance with the most evidence. What the readings leave open
    /// settles at the prior value.
    /// </summary>
    /// <param name="found">The squared size of what was fitted, in units of the present variance.</param>
    /// <param name="freedom">What that would be if the variance were right.</param>
    public static double Step(
        double variance,
        double found,
        double freedom,
        double priorVariance,
        double priorWeight = 1
    )
    {
        var priorTerm = priorWeight * Math.Min(MostPriorRatio, priorVariance / variance);
        return variance * Math.Clamp((found + priorTerm) / (freedom + priorWeight), LeastFactor, MostFactor);
    }
}
