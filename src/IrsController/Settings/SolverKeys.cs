using IrsController.Beamforming.Solvers;

namespace IrsController.Settings;

/// <summary>The algorithms that read each of the solver's keys, and the like flag of "solve".</summary>
internal static class SolverKeys
{
    public static Algorithm[] MaxSweeps { get; } =
    [Algorithm.Iterative, Algorithm.Refined, Algorithm.Direct, Algorithm.Ao];

    public static Algorithm[] Effort { get; } = [Algorithm.Refined];

    public static Algorithm[] Seed { get; } = [Algorithm.Refined, Algorithm.Sdr, Algorithm.Ao, Algorithm.Random];
}
