using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Maximises the spectral efficiency itself: exactly for a scalar channel, otherwise by restarts and annealing.
/// </summary>
public sealed class RefinedSolver(SolverSettings settings, double snrDb) : PacedSolver
{
    private const int Anneals = 3;

    /// <summary>
    /// A small surface is cheap to search, so it gets as many more anneals as it is smaller than this.
    /// </summary>
    private const int ReferenceElements = 256;

    private readonly IterativeSolver iterative = new(settings.MaxSweeps);

    public static int RandomStarts(double effort) => (int)Math.Round(AoSolver.RandomStarts * Math.Min(effort, 1));

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        if (channel.Shape == LinkShape.Scalar)
        {
            // The exact method has no pattern until it ends, so one that may meet its deadline starts with a good one.
            if (channel.Elements * table.Count > ScalarOptimum.MovesPerSlice / 8)
            {
                iterative.Search(channel, table, states, pace);
            }

            ScalarOptimum.Solve(channel, table, states, pace);
            return new(null);
        }

        RateSearch.RequireWorkspace(channel, settings.PowerAllocation);
        iterative.Search(channel, table, states, pace);
        var search = new RateSearch(channel, table, snrDb, settings.PowerAllocation, pace);
        var anneals = Math.Round(Anneals * settings.Effort * Math.Clamp(ReferenceElements / channel.Elements, 1, 8));
        return search.Improve(states, () =>
        {
            var random = new Random(settings.Seed);
            search.ClimbFromRandomStarts(RandomStarts(settings.Effort), random);
            for (var anneal = 0; anneal < anneals; anneal++)
            {
                var throughPrecoder = settings.PowerAllocation == PowerAllocation.WaterFilling && anneal % 2 == 0;
                search.Anneal(random, throughPrecoder);
            }
        });
    }
}
