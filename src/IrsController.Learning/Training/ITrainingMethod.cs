using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;

namespace IrsController.Learning.Training;

/// <summary>One way to learn a link. Each may build on what those before it learnt.</summary>
internal interface ITrainingMethod
{
    /// <returns>Null if it has nothing to add.</returns>
    Lesson? Learn(TrainingRun run, Lesson? before);
}

/// <summary>What a method learnt. Its channel and patterns are per control.</summary>
/// <param name="NoiseDb">The standard deviation of one reading of the proposal.</param>
internal sealed record Lesson(string Method, Channel Channel, byte[] Proposal, double PredictedDb, double NoiseDb)
{
    public Algorithm? Algorithm { get; init; }

    /// <summary>
    /// How far below the best pattern the proposal is expected to be. Null if the readings cannot say.
    /// </summary>
    public double? ShortfallDb { get; init; }

    /// <summary>What another pattern should read.</summary>
    public Func<byte[], double?> ExpectedDb { get; init; } = _ => null;

    public bool MetTolerance { get; init; }

    public double? HeldOutErrorDb { get; init; }

    public IReadOnlyList<int>? SuspectControls { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}
