namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>The cooling schedule that the searches share.</summary>
internal static class Annealing
{
    public const int Sweeps = 40;

    // Temperatures are multiples of the mean loss from moving one element off a local optimum. That loss shrinks with
    // finer states, so the start grows with their number. Several short anneals measured better than one long one.
    private const double FirstTemperaturePerState = 0.5;
    private const double LastTemperature = 0.08;

    public static double Temperature(double meanLoss, StateTable table, int sweep)
    {
        var first = FirstTemperaturePerState * table.Count;
        return meanLoss * first * Math.Pow(LastTemperature / first, (double)sweep / Sweeps);
    }

    /// <summary>The heat-bath rule: a move is made with probability 1 / (1 + exp(-gain / temperature)).</summary>
    public static bool Accepts(double gain, double temperature, Random random) =>
        gain > -10 * temperature && random.NextDouble() * (1 + Math.Exp(-gain / temperature)) < 1;
}
