using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;

namespace IrsController.Learning.Training;

/// <param name="Earlier">The pattern in force before the training, which is kept if nothing measures better.</param>
public sealed record TrainingJob(
    SurfaceModel Surface,
    TrainingSettings Settings,
    SolverSettings Solver,
    double SnrDb,
    byte[] Earlier
)
{
    /// <summary>The readings are powers, not complex responses.</summary>
    public bool PowerOnly { get; init; }

    /// <summary>The receivers that each reading is parted into. Null for a sounder that names none.</summary>
    public ReceiverSet? Receivers { get; init; }

    /// <summary>The earlier pattern was trained or chosen, so only one that measures better may replace it.</summary>
    public bool DefendsEarlier { get; init; }

    public double NoisePowerDbm { get; init; } = new LinkSettings().NoisePowerDbm;

    public Goal Goal => new(Solver.Objective, SnrDb, Solver.PowerAllocation, NoisePowerDbm);

    public IReadOnlyList<double> Weights => [.. Receivers?.All.Select(receiver => receiver.Weight) ?? [1]];

    /// <summary>The simplest case: one receiver, to be made stronger.</summary>
    public bool RaisesOneLink => Goal.RaisesOneLink(Solver.Objective, Weights);

    public bool Raises => Weights.Any(weight => Goal.Direction(weight) > 0);

    public bool Suppresses => Weights.Any(weight => Goal.Direction(weight) < 0);
}
