using System.Numerics;

namespace IrsController.Beamforming.Solvers;

/// <summary>The benchmark that ignores the channel.</summary>
internal sealed class RandomSolver(int seed) : ISolver, IContinuousSolver
{
    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        table.RandomPattern(states.Length, new Random(seed)).CopyTo(states);
        return new(null);
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections)
    {
        var random = new Random(seed);
        foreach (ref var reflection in reflections)
        {
            reflection = random.NextPhasor();
        }

        return new(null);
    }
}
