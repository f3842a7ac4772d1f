using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers;

/// <summary>Maximises the spectral efficiency itself: exactly for a scalar channel, otherwise by restarts and annealing.</summary>
internal sealed class RefinedSolver(SolverSettings settings, double snrDb) : ISolver
{
    private const int Anneals = 3;

    /// <summary>A small surface is cheap to search, so it gets as many more anneals as it is smaller than this.</summary>
    private const int ReferenceElements = 256;

    private readonly IterativeSolver iterative = new(settings.MaxSweeps);

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        if (channel.Shape == LinkShape.Scalar)
        {
            ScalarOptimum.Solve(channel, table, states);
            return new(null);
        }

        iterative.Solve(channel, table, states, outOfTime);
        var search = new RateSearch(channel, table, snrDb, settings.PowerAllocation, outOfTime);
        search.ClimbFrom(states.ToArray());
        var random = new Random(settings.Seed);
        search.ClimbFromRandomStarts((int)Math.Round(AoSolver.RandomStarts * Math.Min(settings.Effort, 1)), random);
        var anneals = Math.Round(Anneals * settings.Effort * Math.Clamp(ReferenceElements / channel.Elements, 1, 8));
        for (var anneal = 0; anneal < anneals; anneal++)
        {
            search.Anneal(
                random,
                throughPrecoder: settings.PowerAllocation == PowerAllocation.WaterFilling && anneal % 2 == 0
            );
        }

        search.Best.CopyTo(states);
        return new(search.Sweeps);
    }
}
