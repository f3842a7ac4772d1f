using System.Numerics;
using IrsController.Beamforming.Estimation;
using IrsController.Beamforming.Solvers;

namespace IrsController.Beamforming.Training;

/// <summary>Learns the channel from complex responses under Hadamard patterns, and solves it.</summary>
internal static class ResponseTraining
{
    private const int DefaultReadings = 4096 + 64;

    /// <summary>Repeats of one pattern before the sweep, to find incoherent phases early; as many again and more are spread through it.</summary>
    private const int EarlyRepeats = 8;
    private const int MaxSpreadRepeats = 16;
    private const int ReferenceCandidates = 4;

    public static TrainingResult Run(TrainingJob job, ITrainingBench bench)
    {
        var run = new TrainingRun(job, bench);
        var budget = job.Settings.Readings ?? DefaultReadings;
        var overhead = ReferenceCandidates + EarlyRepeats + 2 * run.ContestRepeats;
        var needed = HadamardDesign.PatternsFor(run.Map.Controls) + overhead + MaxSpreadRepeats;
        run.GroupInto(
            (1 << BitOperations.Log2((uint)(budget - overhead))) - 1,
            $"Set Training:Readings to {needed} to train each."
        );
        var table = job.Surface.Table;
        var design = new HadamardDesign(run.Map.Controls, table, run.Random);
        var spreadRepeats = Math.Min(MaxSpreadRepeats, budget - overhead - design.Count);
        bench.Plan(overhead + design.Count + spreadRepeats);

        // The strongest of a few patterns is the reference: in a null, noise would hide what the phase does.
        var reference = Enumerable
            .Range(0, ReferenceCandidates)
            .Select(_ => table.RandomPattern(run.Map.Controls, run.Random))
            .MaxBy(pattern => run.MeasureControls(pattern).LevelDb)!;
        var repeats = Enumerable.Range(0, EarlyRepeats).Select(_ => run.MeasureControls(reference)).ToList();
        var shape = repeats[0].Shape;
        Limits.CheckChannel(run.Map.Controls, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        PhaseCheck.RequireComparable(repeats);

        var responses = new Complex[design.Count][];
        for (var t = 0; t < design.Count; t++)
        {
            responses[t] = [.. run.MeasureControls(design.Pattern(t)).Response!];
            if (repeats.Count - EarlyRepeats < (t + 1L) * spreadRepeats / design.Count)
            {
                repeats.Add(run.MeasureControls(reference));
            }
        }

        PhaseCheck.RequireComparable(repeats);
        var channel = design.Estimate(responses, shape);

        // Training is too costly to end on a local optimum where the exact one is free.
        var solver =
            shape == LinkShape.Scalar && job.Solver.Algorithm == Algorithm.Iterative
                ? job.Solver with
                {
                    Algorithm = Algorithm.Refined,
                }
                : job.Solver;
        var proposal = new byte[channel.Elements];
        SolverFactory
            .Create(solver, job.SnrDb)
            .Solve(channel, table, proposal, () =>
            {
                bench.Checkpoint();
                return false;
            });
        var predictedDb = LinkFigures.GainDb(channel.Response(proposal, table), shape);
        return run.Contest([new(proposal, "Hadamard", predictedDb)]) with { Algorithm = solver.Algorithm };
    }
}
