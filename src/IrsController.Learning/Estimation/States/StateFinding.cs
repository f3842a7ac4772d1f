using IrsController.Beamforming;

namespace IrsController.Learning.Estimation.States;

/// <summary>What readings showed of the states.</summary>
/// <param name="Measured">Aligned to the table in force. Null where the readings cannot tell.</param>
/// <param name="Learnt">The same, if it contradicts the table in force, and the channels go with it. Else null.</param>
/// <param name="CostDb">What a beam loses if its states are chosen by the table in force instead.</param>
public sealed record StateFinding(StateTable? Measured, StateTable? Learnt, double CostDb)
{
    public static StateFinding None { get; } = new(null, null, 0);

    /// <summary>Where the readings do not contradict the table in force.</summary>
    internal static StateFinding Agreeing(StatePosterior? posterior) =>
        posterior is { IsPrecise: true } ? new(posterior.Mean, null, 0) : None;
}
