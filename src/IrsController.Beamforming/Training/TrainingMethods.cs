namespace IrsController.Beamforming.Training;

/// <summary>Chooses the training that serves a job.</summary>
internal static class TrainingMethods
{
    public static TrainingResult Run(TrainingJob job, ITrainingBench bench) => LinkTraining.Run(job, bench);
}
