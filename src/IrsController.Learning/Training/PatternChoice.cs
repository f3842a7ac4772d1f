using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Solvers;
using IrsController.Beamforming.Solvers.Joint;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>The best pattern for given channels, one for each receiver. Only here is one link solved apart.</summary>
internal sealed class PatternChoice(TrainingRun run)
{
    /// <summary>A quick search's effort, as a share of Refined's. It runs for every draw.</summary>
    private const double QuickEffort = 0.04;

    /// <summary>Quick enough for every draw of every round.</summary>
    /// <param name="start">A pattern to climb from as well.</param>
    public byte[] Quick(JointLink[] links, byte[]? start)
    {
        run.Checkpoint();
        return run.Centre is { } centre ? StepFrom(centre, links[0].Channel)
            : run.Job.RaisesOneLink ? StrongestPattern.Of(links[0].Channel, run.Surface.Table, start)
            : Search(links, start ?? new byte[run.Surface.Map.Controls], start is null ? 2 : 1, QuickEffort);
    }

    /// <returns>The pattern, and the solver; that is null for one link's powers, which leave no choice.</returns>
    public (byte[] Pattern, Algorithm? Algorithm) Thorough(JointLink[] links, byte[] start)
    {
        var job = run.Job;
        if (run.Centre is not null)
        {
            return (start, null);
        }

        if (!job.RaisesOneLink)
        {
            return (
                Search(links, start, AoSolver.RandomStarts, Math.Max(QuickEffort, job.Solver.Effort)),
                Algorithm.Refined
            );
        }

        // Training is too costly to end on a local optimum where the exact one is free.
        var channel = links[0].Channel;
        var isExact =
            job.PowerOnly || (channel.Shape == LinkShape.Scalar && job.Solver.Algorithm == Algorithm.Iterative);
        var solver = isExact ? job.Solver with { Algorithm = Algorithm.Refined } : job.Solver;
        var pattern = start.ToArray();
        SolverFactory.Create(solver, job.SnrDb).Solve(channel, run.Surface.Table, pattern, IsOutOfTime);
        return (pattern, job.PowerOnly ? null : solver.Algorithm);
    }

    /// <summary>A tangent's own best may lie on its far side, so the response keeps the phase that it has here.</summary>
    private byte[] StepFrom(byte[] centre, Channel channel)
    {
        var response = channel.Response(centre, run.Surface.Table);
        return
        [
            .. Enumerable
                .Range(0, channel.Elements)
                .Select(m =>
                    run.Surface.Table.Toward(
                        ComplexVectors.Dot(channel.Cascaded.Slice(m * response.Length, response.Length), response)
                    )
                ),
        ];
    }

    private byte[] Search(JointLink[] links, byte[] start, int randomStarts, double effort)
    {
        var pace = new Pace();
        pace.Start(IsOutOfTime);
        var problem = new JointProblem(run.Goal.Objective, links, run.Goal.Allocation);
        var pattern = start.ToArray();
        new JointSearch(problem, run.Surface.Table, run.Random.Next(), pace).Improve(pattern, randomStarts, effort);
        return pattern;
    }

    /// <summary>A training's search has no deadline, but it can be abandoned.</summary>
    private bool IsOutOfTime()
    {
        run.Checkpoint();
        return false;
    }
}
