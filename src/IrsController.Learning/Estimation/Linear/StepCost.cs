namespace IrsController.Learning.Estimation.Linear;

/// <summary>Multiply-adds, as counted from the loops. They ration the steps, since a fit has no clock.</summary>
internal static class StepCost
{
    /// <summary>Passes over each row and control in a step, for the waves' features and their search.</summary>
    private const double PassesPerStep = 150;

    /// <summary>The same for each real unknown, with as many waves as there can be.</summary>
    private const double MostPassesPerUnknown = 200;

    /// <summary>Building J^T J and the leave-one-out variances each take just over half a product per row.</summary>
    private const double ProductsPerRow = 1.2;

    public static double Of(int rows, int controls) =>
        Math.Min(FactorOverRows(rows), FactorOverPaths(rows, 2 * controls)) + PassesPerStep * rows * controls;

    /// <summary>Cholesky's n^3 / 6, and as much again for the diagonal of the inverse.</summary>
    public static double FactorOverRows(double rows) => rows * rows * rows / 3;

    public static double FactorOverPaths(double rows, double unknowns) =>
        unknowns * unknowns * (ProductsPerRow * rows + unknowns / 6);

    public static double PerRowOverPaths(double unknowns) =>
        unknowns * (ProductsPerRow * unknowns + MostPassesPerUnknown);
}
