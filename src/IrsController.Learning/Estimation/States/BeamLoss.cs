using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// What a beam loses if its states are chosen by a wrong table, where the paths have every phase alike.
/// </summary>
internal static class BeamLoss
{
    /// <summary>Phases of the paths, three degrees apart. A prime, so that none is a tie of ideal states.</summary>
    private const int Phases = 127;

    public static double Db(StateTable chosenBy, StateTable truth, int controls) =>
        Math.Max(0, Decibels.FromPower(Power(truth, truth, controls) / Power(chosenBy, truth, controls)));

    private static double Power(StateTable chosenBy, StateTable truth, int controls)
    {
        var sum = Complex.Zero;
        for (var i = 0; i < Phases; i++)
        {
            var phasor = Complex.FromPolarCoordinates(1, Math.Tau * (i + 0.25) / Phases);
            sum += truth[chosenBy.Toward(phasor)] * Complex.Conjugate(phasor);
        }

        // A beam that fails altogether is still as strong as a random pattern.
        var randomPower = truth.Values.ToArray().Average(state => state.Power()) / controls;
        return Math.Max((sum / Phases).Power(), randomPower);
    }
}
