using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>The bench that a training works on. Any call may throw to abandon the training.</summary>
public interface ITrainingBench
{
    /// <summary>Announces how many readings the training will take.</summary>
    void Plan(int readings);

    /// <summary>A reading that is certain to belong to this pattern.</summary>
    Reading Measure(byte[] states);

    /// <summary>Called often while the training computes.</summary>
    void Checkpoint();
}
