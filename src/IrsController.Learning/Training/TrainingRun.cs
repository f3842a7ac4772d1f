using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>
/// What the methods of one training share: the bench, the budget, and the readings that matter to the contest.
/// </summary>
internal sealed class TrainingRun(TrainingJob job, ITrainingBench bench)
{
    private LinkShape? shape;

    public TrainingJob Job => job;

    public ITrainingBench Bench => bench;

    public TrainingBudget Budget { get; } = new(job.Surface, job.Settings, job.PowerOnly);

    public Random Random { get; } = new(job.Settings.Seed);

    public int Readings { get; private set; }

    public int LeftForLearning => Budget.ForLearning - Readings;

    /// <summary>The reading of the pattern that was in force before, once it is taken.</summary>
    public Reading? Earlier { get; private set; }

    /// <summary>The training pattern, per control, that read highest and is not thought an outlier.</summary>
    public Sample? Strongest { get; set; }

    public Sample MeasureEarlier()
    {
        Earlier ??= MeasureElements(job.Earlier);
        return new(job.Surface.Map.Collapse(job.Earlier), Earlier);
    }

    public Sample Measure(byte[] controls) => new(controls, MeasureElements(job.Surface.Map.Expand(controls)));

    public Reading MeasureElements(byte[] states)
    {
        var reading = bench.Measure(states);
        Readings++;
        if (shape is null)
        {
            shape = reading.Shape;
            Limits.CheckChannel(
                job.Surface.Elements,
                reading.Shape.RxAntennas,
                reading.Shape.TxAntennas,
                reading.Shape.Subcarriers
            );
        }

        if (reading.Shape != shape)
        {
            throw new InputException(
                $"The readings changed from {shape} to {reading.Shape} in mid-training. "
                    + "Keep the sounder's set-up fixed, then train again."
            );
        }

        return job.PowerOnly ? Reading.OfPower(reading.LevelDb) : reading;
    }

    /// <summary>The pattern for a learnt channel, by the user's solver where there is a choice to make.</summary>
    /// <param name="start">Overwritten with the answer.</param>
    /// <returns>The solver, or null for powers, which leave no choice.</returns>
    public Algorithm? Solve(Channel channel, byte[] start)
    {
        // Training is too costly to end on a local optimum where the exact one is free.
        var isExact =
            job.PowerOnly || (channel.Shape == LinkShape.Scalar && job.Solver.Algorithm == Algorithm.Iterative);
        var solver = isExact ? job.Solver with { Algorithm = Algorithm.Refined } : job.Solver;
        SolverFactory
            .Create(solver, job.SnrDb)
            .Solve(channel, job.Surface.Table, start, () =>
            {
                bench.Checkpoint();
                return false;
            });
        return job.PowerOnly ? null : solver.Algorithm;
    }
}
