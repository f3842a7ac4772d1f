using IrsController.Beamforming.Solvers;

namespace IrsController.Beamforming.Training;

/// <param name="Earlier">The pattern in force before the training, which is kept if nothing measures better.</param>
internal sealed record TrainingJob(
    SurfaceModel Surface,
    TrainingSettings Settings,
    SolverSettings Solver,
    double SnrDb,
    byte[] Earlier
);

/// <summary>The bench that a training works on. Any call may throw to abandon the training.</summary>
internal interface ITrainingBench
{
    /// <summary>Announces how many readings the training will take.</summary>
    void Plan(int readings);

    /// <summary>A reading that is certain to belong to this pattern.</summary>
    Reading Measure(byte[] states);

    /// <summary>Called often while the training computes.</summary>
    void Checkpoint();
}

/// <param name="PredictedDb">What the model expected of its proposal.</param>
/// <param name="ProposedDb">What that proposal measured.</param>
/// <param name="MeasuredDb">What <paramref name="States"/> measured: the proposal, or a pattern that beat it.</param>
internal sealed record TrainingResult(
    byte[] States,
    string Method,
    Algorithm? Algorithm,
    int Readings,
    int Controls,
    double? PredictedDb,
    double ProposedDb,
    double EarlierDb,
    double MeasuredDb,
    double? SpectralEfficiency,
    double? HeldOutErrorDb,
    bool KeptEarlier,
    IReadOnlyList<string> Notes
);
