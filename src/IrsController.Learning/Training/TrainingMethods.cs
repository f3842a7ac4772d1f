using IrsController.Beamforming.Objectives;
using IrsController.Learning.Training.Joint;

namespace IrsController.Learning.Training;

/// <summary>Chooses the training that serves a job.</summary>
public static class TrainingMethods
{
    /// <param name="areParted">The readings name their receivers, even a lone one, which has a weight too.</param>
    public static TrainingResult Run(TrainingJob job, ITrainingBench bench, bool areParted = false) =>
        !areParted && job.Receivers == 1 && job.Solver.Objective != Objective.Minimise
            ? LinkTraining.Run(job, bench)
            : JointTraining.Run(job, bench);
}
