using IrsController.Beamforming;

namespace IrsController.Formats.Calibration;

/// <summary>Measured states as a table that <see cref="CalibrationTable"/> reads.</summary>
public static class StateTableWriter
{
    private const int Version = 1;

    public static string Text(IEnumerable<(double Magnitude, double PhaseDeg)> states, bool simulated)
    {
        var rows = states.Select(
            (state, number) =>
                $"{number},{Decibels.FromPower(state.Magnitude * state.Magnitude):F2},{state.PhaseDeg:F1}\n"
        );
        return $"# irsctl state table version {Version}: {(simulated ? "simulated" : "measured over the air")}\n"
            + $"state,magnitude_db,phase_deg\n{string.Concat(rows)}";
    }
}
