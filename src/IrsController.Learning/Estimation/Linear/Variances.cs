namespace IrsController.Learning.Estimation.Linear;

internal static class Variances
{
    /// <summary>
    /// One of MacKay's fixed-point steps towards the variance with the most evidence. What the readings leave open
    /// settles at the usual value; its pull is bounded, so that clean readings can take a variance to nothing.
    /// </summary>
    /// <param name="found">The squared size of what was fitted, in units of the present variance.</param>
    /// <param name="freedom">What that would be if the variance were right.</param>
    public static double Step(double variance, double found, double freedom, double usual, double usualWeight = 1)
    {
        var pull = usualWeight * Math.Min(3, usual / variance);
        return variance * Math.Clamp((found + pull) / (freedom + usualWeight), 0.02, 10);
    }
}
