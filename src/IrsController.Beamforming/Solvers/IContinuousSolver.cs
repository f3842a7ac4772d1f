using System.Numerics;

namespace IrsController.Beamforming.Solvers;

/// <summary>Chooses any phase for each element, which no board can hold: a limit to compare with.</summary>
public interface IContinuousSolver
{
    /// <param name="reflections">Receives one value of modulus 1 per element.</param>
    SolveOutcome Solve(Channel channel, Span<Complex> reflections);
}
