namespace IrsController.Beamforming.Training;

/// <summary>Raises one link.</summary>
internal static class LinkTraining
{
    public static TrainingResult Run(TrainingJob job, ITrainingBench bench) =>
        job.PowerOnly ? PowerTraining.Run(job, bench) : ResponseTraining.Run(job, bench);
}
