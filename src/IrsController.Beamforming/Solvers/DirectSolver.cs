using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The paper's Algorithm 2 with continuous phases, and its direct quantisation: round each phase afterwards.
/// </summary>
/// <param name="minimise">Each element takes the phase that lowers the norm instead.</param>
internal sealed class DirectSolver(int maxSweeps, bool minimise = false) : PacedSolver, IContinuousSolver
{
    private const double SettledRadians = 1e-9;

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        var reflections = new Complex[states.Length];
        try
        {
            return Ascend(channel, reflections, pace);
        }
        finally
        {
            table.Round(reflections, states);
        }
    }

    public SolveOutcome Solve(Channel channel, Span<Complex> reflections) => Ascend(channel, reflections, new());

    private SolveOutcome Ascend(Channel channel, Span<Complex> reflections, Pace pace)
    {
        reflections.Fill(Complex.One);
        Workspace.Require(channel, channel.Shape.Length);
        var paths = new ChannelPaths(channel, channel.Direct.ToArray());
        for (var m = 0; m < reflections.Length; m++)
        {
            paths.Add(m, Complex.One);
            pace.Spend(channel.PathWork());
        }

        for (var sweep = 1; ; sweep++)
        {
            var moved = false;
            for (var m = 0; m < reflections.Length; m++)
            {
                var gradient = paths.Project(m) - paths.Energy(m) * reflections[m];
                var best = (minimise ? -gradient : gradient).UnitOr(reflections[m]);
                moved |= (best - reflections[m]).Magnitude > SettledRadians;
                paths.Add(m, best - reflections[m]);
                reflections[m] = best;
                pace.Spend(3 * channel.PathWork());
            }

            if (!moved || sweep == maxSweeps)
            {
                return new(sweep);
            }
        }
    }
}
