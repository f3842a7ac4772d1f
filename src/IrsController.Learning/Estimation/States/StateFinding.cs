using IrsController.Beamforming;

namespace IrsController.Learning.Estimation.States;

/// <summary>What readings showed of the states.</summary>
/// <param name="Measured">Aligned to the table in force. Null where the readings cannot tell.</param>
/// <param name="Learnt">
/// The table that the channels go with, or null if that is the one in force. It is <paramref name="Measured"/>, unless
/// it is too rough to count as that.
/// </param>
/// <param name="CostDb">What a beam loses if its states are chosen by the table in force instead.</param>
public sealed record StateFinding(StateTable? Measured, StateTable? Learnt, double CostDb)
{
    public static StateFinding None { get; } = new(null, null, 0);

    /// <summary>Where the readings do not contradict the table in force.</summary>
    internal static StateFinding Agreeing(StatePosterior? posterior) =>
        posterior is { IsPrecise: true } ? new(posterior.Mean, null, 0) : None;
}
