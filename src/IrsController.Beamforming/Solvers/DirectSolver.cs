using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>The paper's Algorithm 2 with continuous phases, and its direct quantisation: round each phase afterwards.</summary>
internal sealed class DirectSolver(int maxSweeps) : ISolver, IContinuousSolver
{
    private const double SettledRadians = 1e-9;

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        var reflections = new Complex[states.Length];
        var outcome = Ascend(channel, reflections, outOfTime);
        table.Round(reflections, states);
        return outcome;
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections) => Ascend(channel, reflections, null);

    private SolveOutcome Ascend(Channel channel, Span<Complex> reflections, Func<bool>? outOfTime)
    {
        reflections.Fill(Complex.One);
        var paths = new ChannelPaths(channel, channel.Response(reflections));
        for (var sweep = 1; ; sweep++)
        {
            var moved = false;
            for (var m = 0; m < reflections.Length; m++)
            {
                var best = (paths.Project(m) - paths.Energy(m) * reflections[m]).UnitOr(reflections[m]);
                moved |= (best - reflections[m]).Magnitude > SettledRadians;
                paths.Add(m, best - reflections[m]);
                reflections[m] = best;
            }

            if (!moved || sweep == maxSweeps || outOfTime?.Invoke() == true)
            {
                return new(sweep);
            }
        }
    }
}
