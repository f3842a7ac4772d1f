using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Training.Joint;

namespace IrsController.Beamforming.Training;

/// <summary>Chooses the training that serves a job.</summary>
internal static class TrainingMethods
{
    public static TrainingResult Run(TrainingJob job, ITrainingBench bench) =>
        job.Receivers == 1 && job.Solver.Objective != Objective.Minimise
            ? LinkTraining.Run(job, bench)
            : JointTraining.Run(job, bench);
}
