using IrsController.Beamforming;

namespace IrsController.Formats.Calibration;

/// <summary>One state's reflection, in the units of a calibration table.</summary>
public sealed record StateListing(int State, double MagnitudeDb, double PhaseDeg)
{
    public static StateListing[] Of(StateTable table) =>
        [
            .. Enumerable
                .Range(0, table.Count)
                .Select(state => new StateListing(
                    state,
                    Decibels.FromPower(table[state].Power()),
                    double.RadiansToDegrees(table[state].Phase)
                )),
        ];

    /// <summary>Every state in turn, for a sentence.</summary>
    public static string Describe(StateTable table) =>
        string.Join(", ", Of(table).Select(each => $"{each.MagnitudeDb:0.0} dB at {each.PhaseDeg:0} degrees"));
}
